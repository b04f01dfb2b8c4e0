//! The populations that walls send back.
//!
//! A cell reads each arriving population from the place that it comes from. Where that is a wall, a
//! *link* first copies there the population that the wall returns, so the kernels know no walls.

use super::terrain::{Terrain, moved};
use crate::Face;
use crate::grid::{Grid, Place};
use crate::kernels::TableShape;
use crate::kernels::views::{group_lines, group_of, line_length, line_origin};

/// Where a pushed population is, seen from the row that is about to read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub group: u8,
    pub row: i8,
    pub layer: i8,
    pub offset: u32,
}

impl Spot {
    /// Population `q` of the cell that is `shift` away from cell `x`.
    pub fn new(grid: &Grid, shape: &TableShape, q: usize, x: isize, shift: [i32; 3]) -> Self {
        let line = group_lines(shape.velocities, grid.dimension).0[q];
        let first = line * line_length(grid.lanes) + line_origin(grid.lanes);
        let [layer, row] = group_of(shape.velocities[q], grid.dimension);
        Self {
            group: (3 * layer + row) as u8,
            row: shift[1] as i8,
            layer: shift[2] as i8,
            offset: (first as isize + x + shift[0] as isize) as u32,
        }
    }

    fn along(self, cells: u16) -> Self {
        Self {
            offset: self.offset + u32::from(cells),
            ..self
        }
    }
}

/// The same link in consecutive cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub to: Spot,
    pub from: Spot,
    pub first_cell: i16,
    pub cells: u16,
    /// What a sliding wall adds, per unit of density.
    pub addend: f64,
}

/// A scalar's diagonal link that a solid touches, and that is taken along the axes instead.
///
/// A scalar's sharpening flux travels on the axes alone, and its diffusion on the diagonals too.
/// Cutting only diagonals would upset their balance, and drive phase along a stepped wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detour {
    pub to: Spot,
    /// The cell's own population into the box of cells that the link spans.
    pub own: Spot,
    /// Those of its fluid neighbours along the axes into that box. Each is exchanged for `own`.
    pub neighbours: [Option<Spot>; 3],
}

#[derive(Debug, Default)]
pub(crate) struct Links {
    pub runs: Vec<Run>,
    /// Populations of two fluid cells that a diagonal wall parts. Each is wanted by its own cell
    /// later, so they are swapped before the row reads, and again after.
    pub swaps: Vec<[Spot; 2]>,
    /// These also overwrite populations that other cells want, which must be put back.
    pub detours: Vec<Detour>,
}

/// What a face does to a population that crosses it.
enum Crossing {
    Bounces,
    Mirrors,
    /// The outside is a copy of the inside.
    Passes,
}

impl Links {
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.swaps.is_empty() && self.detours.is_empty()
    }

    pub fn of_flow(
        terrain: &Terrain,
        grid: &Grid,
        shape: &TableShape,
        cells: &[(isize, Place)],
    ) -> Self {
        let crossing = |face: &Face| match face {
            Face::Slip => Crossing::Mirrors,
            Face::Outlet(_) => Crossing::Passes,
            _ => Crossing::Bounces,
        };
        Self::new(terrain, grid, shape, cells, crossing, false)
    }

    pub fn of_scalar(
        terrain: &Terrain,
        grid: &Grid,
        shape: &TableShape,
        cells: &[(isize, Place)],
    ) -> Self {
        Self::new(terrain, grid, shape, cells, |_| Crossing::Mirrors, true)
    }

    fn new(
        terrain: &Terrain,
        grid: &Grid,
        shape: &TableShape,
        cells: &[(isize, Place)],
        crossing: fn(&Face) -> Crossing,
        takes_detours: bool,
    ) -> Self {
        let index = |e: [i32; 3]| {
            shape
                .velocities
                .iter()
                .position(|&v| v == grid.reorder(e))
                .expect("stencils are symmetric")
        };
        let mut links = Self::default();
        for (q, &velocity) in shape.velocities.iter().enumerate().skip(1) {
            let e = grid.reorder(velocity);
            let backwards = e.map(|component| -component);
            for &(x, place) in cells {
                let origin = moved(place, e, -1);
                let (mut shift, mut image, mut bounces, mut addend) = (backwards, e, false, 0.0);
                for (axis, _, face) in terrain.faces_crossed(origin) {
                    shift[axis] = 0;
                    match crossing(face) {
                        Crossing::Bounces => {
                            bounces = true;
                            let along: f64 = (0..3)
                                .map(|a| f64::from(velocity[a]) * face.velocity()[a])
                                .sum();
                            addend += 2.0 * shape.weights[q] * along;
                        }
                        Crossing::Mirrors => image[axis] *= -1,
                        Crossing::Passes => {}
                    }
                }
                bounces |= !terrain.joined(place, moved(place, shift, 1));
                let to = Spot::new(grid, shape, q, x, backwards);
                if takes_detours && shift == backwards && terrain.has_solid_between(place, origin) {
                    let ways = [0, 1, 2].map(|axis| {
                        let (mut shift, mut image) = ([0; 3], backwards);
                        (shift[axis], image[axis]) = (-e[axis], e[axis]);
                        (e[axis] != 0 && !terrain.is_solid(moved(place, shift, 1)))
                            .then_some((image, shift))
                    });
                    let mut open = ways.into_iter().flatten();
                    match (open.next(), open.next()) {
                        // Beside a flat wall the detour is a plain copy: a bounce, or a mirror image.
                        (way, None) if terrain.is_solid(origin) => {
                            (image, shift) = way.unwrap_or((backwards, [0; 3]));
                            bounces = false;
                        }
                        _ => {
                            let spot =
                                |(image, shift)| Spot::new(grid, shape, index(image), x, shift);
                            links.detours.push(Detour {
                                to,
                                own: spot((backwards, [0; 3])),
                                neighbours: ways.map(|way| way.map(spot)),
                            });
                            continue;
                        }
                    }
                } else if !bounces && shift == backwards {
                    continue;
                }
                let (source, shift) = if bounces {
                    (backwards, [0; 3])
                } else {
                    (image, shift)
                };
                let from = Spot::new(grid, shape, index(source), x, shift);
                if terrain.is_fluid(origin) {
                    links.swaps.push([to, from]);
                } else {
                    links.add_copy(to, from, x, addend);
                }
            }
        }
        links.runs.shrink_to_fit();
        links
    }

    /// Lengthens the last run by cell `x`, or starts one.
    fn add_copy(&mut self, to: Spot, from: Spot, x: isize, addend: f64) {
        let next = |run: &Run| {
            (
                run.to.along(run.cells),
                run.from.along(run.cells),
                run.addend,
            )
        };
        match self.runs.last_mut() {
            Some(run) if next(run) == (to, from, addend) => run.cells += 1,
            _ => self.runs.push(Run {
                to,
                from,
                first_cell: x as i16,
                cells: 1,
                addend,
            }),
        }
    }
}
