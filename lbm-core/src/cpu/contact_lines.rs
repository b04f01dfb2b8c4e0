//! The contact angle in each cell beside a wall. Each marker has its own, since the two sides of a
//! film that meets a wall advance and recede at once.

use rayon::prelude::*;

use super::array::chunk_of;
use super::chunks::ChunkSet;
use super::kernels::stencil::Stencilled;
use super::lanes::Real;
use super::slots::level;
use super::{Block, Marker};
use crate::geometry::{Border, Line, Surface};
use crate::lattices::Slots;
use crate::model::Carried;
use crate::model::contact_line::{Passing, Pinned, trusted_share, unresolved_scales, young};
use crate::model::{coverage, nearness};
use crate::vector::{add, dot, length};

/// A task takes this many lines at least, since most have no cell near an interface.
const LEAST_LINES: usize = 64;

/// What a cell of a line's border holds.
pub(crate) struct WallCell<T> {
    /// The cosine, less that of a slack spring. Only this is state; the rest follows.
    pub stretch: T,
    pub(super) cosine: f64,
    last_depth: f64,
    /// Of a clean interface.
    clean: Pinned,
    scales: f64,
}

/// What a contact line takes along when its drop changes markers.
pub(crate) struct Spring<T>(T, f64);

impl<T: Real> WallCell<T> {
    /// Leaves the cell as one far from any interface, at the depth `far`.
    pub fn lift(&mut self, far: f64) -> Spring<T> {
        Spring(
            std::mem::take(&mut self.stretch),
            std::mem::replace(&mut self.last_depth, far),
        )
    }

    /// The deeper of the two keeps its spring.
    pub fn set_down(&mut self, Spring(stretch, last_depth): Spring<T>) {
        if last_depth > self.last_depth {
            (self.stretch, self.last_depth) = (stretch, last_depth);
        }
    }
}

impl<T: Real> Block<T> {
    /// For each stored line, in the order of its border.
    pub(super) fn wall_cells(&self) -> Vec<Vec<WallCell<T>>> {
        let of_line = |number: usize| {
            let line = self.grid.place_of_line(number);
            let cell = |border: &Border| {
                let clean = self.pinned(line, border, 0.0, 1.0);
                let scales = |&(surface, share): &(Surface, f64)| {
                    share * unresolved_scales(self.terrain.wetting(surface))
                };
                WallCell {
                    stretch: T::default(),
                    cosine: clean.middle(),
                    last_depth: self.laws.phase.far,
                    scales: border.surfaces.iter().map(scales).sum(),
                    clean,
                }
            };
            match self.grid.owns_line(line) {
                true => self.walls.line(number).border.iter().map(cell).collect(),
                false => Vec::new(),
            }
        };
        (0..self.grid.lines).into_par_iter().map(of_line).collect()
    }

    /// The places along a line of the cells that have a [`WallCell`].
    pub fn border_of(&self, line: usize) -> impl Iterator<Item = usize> {
        (self.walls.line(line).border.iter()).map(|border| border.x as usize)
    }

    /// The static angles in a cell, at a coverage and at a tension over the clean one.
    fn pinned(&self, [row, layer]: Line, border: &Border, coverage: f64, tension: f64) -> Pinned {
        let (centre, contact) = (self.grid.centre([border.x, row, layer]), &border.contact);
        let point = (self.terrain).within_box(add(centre, -contact.height, contact.normal));
        let mut cosines = [0.0; 2];
        for &(surface, share) in &border.surfaces {
            for (sum, angle) in cosines
                .iter_mut()
                .zip(self.terrain.wetting(surface).angles())
            {
                let degrees = angle.at(point, coverage).clamp(0.0, 180.0);
                // Unlike the cosine, this is exactly 0 at a right angle.
                let cosine = (90.0 - degrees).to_radians().sin();
                *sum += share * young(cosine, if angle.knows_coverage() { 1.0 } else { tension });
            }
        }
        // Young's law may carry one angle past the other, if only that one follows it.
        Pinned {
            advancing: cosines[0].min(cosines[1]).clamp(-1.0, 1.0),
            receding: cosines[0].max(cosines[1]).clamp(-1.0, 1.0),
        }
    }

    /// Renews one of a marker's cells.
    fn turn_angle(
        &self,
        (number, line): (usize, Line),
        (border, cell): (&Border, &mut WallCell<T>),
        marker: &Marker<T>,
        interval: Option<[u64; 2]>,
    ) {
        let (laws, x, levels) = (&self.laws, border.x, marker.level.line(number));
        let depth = levels.get(level::DEPTH, x);
        let last_depth = std::mem::replace(&mut cell.last_depth, depth);
        let change = level::tension(laws).map_or(0.0, |slot| levels.get(slot, x));
        let knows_coverage = |&(surface, _): &(Surface, f64)| {
            (self.terrain.wetting(surface).angles().iter()).any(|angle| angle.knows_coverage())
        };
        let pinned = marker
            .scalar(Carried::Surfactant)
            .map_or(cell.clean, |amounts| {
                let [c, phi] =
                    [amounts, marker.phase()].map(|array| array.line(number).get(Slots::VALUE, x));
                let tension = match level::tension(laws) {
                    Some(_) => laws
                        .tension
                        .relative(laws.tension_change(phi, c * trusted_share(phi))),
                    None => 1.0,
                };
                match border.surfaces.iter().any(knows_coverage) {
                    true => self.pinned(line, border, coverage(c, phi), tension),
                    false => Pinned {
                        advancing: young(cell.clean.advancing, tension),
                        receding: young(cell.clean.receding, tension),
                    },
                }
            });
        let near = nearness(depth);
        if let Some((lines, [start, end])) = laws.contact_lines.as_ref().zip(interval) {
            let mut stretch = 0.0;
            if near > 0.0 && nearness(last_depth) > 0.0 {
                let around = Stencilled::new(&marker.level, &self.grid, line);
                let (contact, table) = (&border.contact, &laws.tables.flow);
                let slope = contact.along_wall(match self.grid.dimension {
                    2 => contact.gradient(table, around.patch::<2>(level::DEPTH, x)),
                    _ => contact.gradient(table, around.patch::<3>(level::DEPTH, x)),
                });
                let (steps, middle) = ((end - start) as f64, (start + end) as f64 / 2.0);
                let carried = |&(surface, share): &(Surface, f64)| {
                    share * steps * dot(self.terrain.velocity_of(surface, middle), slope)
                };
                let passing = Passing {
                    rise: depth - last_depth + border.surfaces.iter().map(carried).sum::<f64>(),
                    sine: length(slope).min(1.0),
                    tension: laws.tension.jump(change, 1.0),
                    scales: cell.scales,
                    steps,
                };
                let cosine = (pinned.middle() + cell.stretch.into()).clamp(-1.0, 1.0);
                stretch = lines.turned(cosine, pinned, &passing) - pinned.middle();
            }
            cell.stretch = T::of(stretch);
        }
        cell.cosine = (pinned.middle() + near * cell.stretch.into()).clamp(-1.0, 1.0);
    }
}

impl<T: Real> Marker<T> {
    /// Renews the angles in some chunks, from its level. The `interval` is the first and the
    /// last step of that through which the interface has just moved, if it has.
    pub(super) fn turn_angles(
        &mut self,
        block: &Block<T>,
        changed: &ChunkSet,
        interval: Option<[u64; 2]>,
    ) {
        if !block.terrain.has_bounds() {
            return;
        }
        let mut all = std::mem::take(&mut self.wall_cells);
        let lines = all.par_iter_mut().with_min_len(LEAST_LINES);
        lines.enumerate().for_each(|(number, cells)| {
            let chunks = changed.line(number);
            if cells.is_empty() || chunks.is_empty() {
                return;
            }
            let line = block.grid.place_of_line(number);
            for (border, cell) in block.walls.line(number).border.iter().zip(cells) {
                if chunks.contains(chunk_of(border.x, block.kernels.lanes)) {
                    block.turn_angle((number, line), (border, cell), self, interval);
                }
            }
        });
        self.wall_cells = all;
    }
}
