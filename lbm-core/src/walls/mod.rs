//! What the faces of the box and the solids do to each row.

mod border;
mod links;
mod open;
mod terrain;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use border::BorderCell;
pub(crate) use links::{Links, Spot};
pub(crate) use open::{Carried, Memory, Moment, OpenFaces};
use rayon::prelude::*;
pub(crate) use terrain::Terrain;

use crate::grid::{Grid, Row};
use crate::kernels::TableShapes;
use crate::kernels::views::{FluidLanes, MAX_CHUNKS};
use crate::physics::{Model, Physics};

pub(crate) struct RowWalls {
    pub flow: Links,
    /// These also serve the dissolved surfactant.
    pub phase: Arc<Links>,
    pub surfactant: Arc<Links>,
    /// The chunks that are not all solid, those of the halo included.
    pub chunks: u64,
    /// Each chunk's lanes that are fluid cells, and the chunks that have other lanes too.
    pub lanes: FluidLanes,
    pub partial: u64,
    /// The cells beside a solid or a wetting face.
    pub border: Vec<BorderCell>,
}

pub(crate) struct Walls {
    pub terrain: Terrain,
    /// Rows that are alike share one entry.
    rows: Vec<Arc<RowWalls>>,
    lines: usize,
}

impl Walls {
    pub fn new(terrain: Terrain, grid: &Grid, physics: &Physics, shapes: &TableShapes) -> Self {
        let row = |index: usize| Row {
            strip: index / grid.lines,
            line: index % grid.lines,
        };
        let build = |index| Arc::new(RowWalls::new(&terrain, grid, row(index), physics, shapes));
        let near_solids: Vec<_> = (0..grid.strips.len() * grid.lines)
            .into_par_iter()
            .map(|index| {
                terrain
                    .has_solid_near(grid, row(index))
                    .then(|| build(index))
            })
            .collect();
        let mut alike = HashMap::new();
        let shared = |(index, own): (usize, Option<Arc<RowWalls>>)| {
            own.unwrap_or_else(|| {
                let (Row { strip, line }, [_, rows, layers]) = (row(index), &grid.axes);
                let [row, layer] = grid.place_of_line(line);
                let faces =
                    [-1, 1].map(|side| (rows.beyond(row + side), layers.beyond(layer + side)));
                alike
                    .entry((strip, faces))
                    .or_insert_with(|| build(index))
                    .clone()
            })
        };
        let rows = near_solids.into_iter().enumerate().map(shared).collect();
        Self {
            terrain,
            rows,
            lines: grid.lines,
        }
    }

    #[inline]
    pub fn row(&self, row: Row) -> &RowWalls {
        &self.rows[row.strip * self.lines + row.line]
    }
}

impl RowWalls {
    #[inline]
    pub fn links(&self, carried: Carried) -> &Links {
        match carried {
            Carried::Surfactant => &self.surfactant,
            Carried::Phase | Carried::Bulk => &self.phase,
        }
    }

    fn new(
        terrain: &Terrain,
        grid: &Grid,
        Row { strip, line }: Row,
        physics: &Physics,
        shapes: &TableShapes,
    ) -> Self {
        let (strip, [row, layer]) = (&grid.strips[strip], grid.place_of_line(line));
        let place = |x: isize| [strip.start + x, row, layer];
        let mut lanes = [0; MAX_CHUNKS + 2];
        for x in (0..strip.width).filter(|&x| terrain.is_fluid(place(x as isize))) {
            lanes[x / grid.lanes + 1] |= 1 << (x % grid.lanes);
        }
        let mask = |has: &dyn Fn(u32) -> bool| {
            (1..=strip.chunks)
                .map(|chunk| u64::from(has(lanes[chunk])) << chunk)
                .sum::<u64>()
        };
        // A ragged chunk also holds cells of the halo.
        let chunks = mask(&|fluid| fluid != 0)
            | u64::from(strip.ragged) << strip.chunks
            | strip.halo_chunks();
        let partial = mask(&|fluid| fluid.count_ones() as usize != grid.lanes) & chunks;

        let bounded: Vec<_> = (-2..strip.width as isize + 2)
            .filter(|&x| strip.own && terrain.is_bounded(place(x)))
            .collect();
        let cells = |needed: bool, halo: isize| -> Vec<_> {
            let range = -halo..strip.width as isize + halo;
            bounded
                .iter()
                .filter(|x| needed && range.contains(x))
                .map(|&x| (x, place(x)))
                .collect()
        };
        let flow_cells = cells(
            physics.model != Model::Prescribed,
            isize::from(physics.needs_pressure_gradient()),
        );
        let flow = Links::of_flow(terrain, grid, &shapes.flow_of(physics.model), &flow_cells);
        let phase = Arc::new(Links::of_scalar(
            terrain,
            grid,
            &shapes.phase,
            &cells(physics.has_interface, 2),
        ));
        let surfactant = match shapes.surfactant.velocities == shapes.phase.velocities {
            true => phase.clone(),
            false => Arc::new(Links::of_scalar(
                terrain,
                grid,
                &shapes.surfactant,
                &cells(physics.has_interface, 1),
            )),
        };
        let border = (cells(physics.has_interface, 1).into_iter())
            .filter_map(|(x, place)| {
                BorderCell::new(terrain, grid, &shapes.flow, x, place, physics.phi_is_drop)
            })
            .collect();
        Self {
            flow,
            phase,
            surfactant,
            chunks,
            lanes,
            partial,
            border,
        }
    }
}
