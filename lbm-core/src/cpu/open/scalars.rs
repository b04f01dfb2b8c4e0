//! What open faces give the carried scalars.

use super::{OpenFaces, entering};
use crate::Face;
use crate::cpu::array::{Array, chunk_of};
use crate::cpu::chunks::ChunkSet;
use crate::cpu::lanes::Real;
use crate::cpu::links::Addresses;
use crate::cpu::rings::Populations;
use crate::cpu::slots::{Collided, volumes};
use crate::cpu::{Block, FlowArrays};
use crate::geometry::Line;
use crate::lattices::Slots;
use crate::model::{Carried, Interval, faces};

impl OpenFaces {
    /// Adds the chunks in which a marker may be fed.
    pub(in crate::cpu) fn wake<T: Real>(
        &self,
        block: &Block<T>,
        marker: usize,
        chunks: &mut ChunkSet,
    ) {
        let faces = self.faces.iter().filter(|_| marker < self.fed_markers);
        for (place, cell) in faces.flat_map(|face| face.own_cells(&block.grid)) {
            if cell.marker == Some(marker) && cell.feed.share != 0.0 {
                chunks.insert(
                    block.grid.line_of(place),
                    chunk_of(place[0], block.kernels.lanes),
                );
            }
        }
    }

    pub(in crate::cpu) fn measure_travel<T: Real>(
        &mut self,
        block: &Block<T>,
        flow: &FlowArrays<T>,
        interval: Interval,
    ) {
        for face in &mut self.faces {
            let speed = face.crossing_speed(&block.grid, flow);
            for (place, cell) in face.own_cells_mut(&block.grid) {
                cell.travel = interval.steps * speed(place, cell);
            }
        }
    }

    /// Sets and counts what this interval brings of a marker's scalar, given its records in the
    /// `active` chunks.
    pub(in crate::cpu) fn carry<T: Real>(
        &mut self,
        block: &Block<T>,
        (marker, carried): (usize, Carried),
        records: &Array<T>,
        active: &ChunkSet,
    ) {
        let grid = &block.grid;
        let slot =
            Collided::new(grid.dimension, &block.laws.scalar_table.slots).state + Slots::VALUE;
        for face in &mut self.faces {
            for (place @ [x, row, layer], cell) in face.own_cells_mut(grid) {
                let line = grid.line_of(place);
                let is_fed = cell.marker == Some(marker);
                cell.inflow = 0.0;
                if active.line(line).contains(chunk_of(x, block.kernels.lanes)) {
                    let inside = records.line(line).get(slot, x) / block.weight([row, layer]);
                    cell.inflow = cell.area
                        * faces::inflow(
                            cell.travel,
                            cell.feed.of(&block.laws, carried, is_fed),
                            inside,
                        );
                }
                if let Some(counted) = cell.memory.scalars.get_mut(carried as usize) {
                    *counted += cell.inflow;
                }
            }
        }
    }

    /// How far the flow moves through any of the block's cells on a face, in this interval.
    pub(in crate::cpu) fn farthest_travel(&self) -> f64 {
        let cells = self.faces.iter().flat_map(|face| &face.cells);
        cells.map(|cell| cell.travel.abs()).fold(0.0, f64::max)
    }

    /// Adds and counts what a `part` of this interval brings of a marker's solvent and its solute.
    pub(in crate::cpu) fn carry_solution<T: Real>(
        &mut self,
        block: &Block<T>,
        (marker, part): (usize, f64),
        volumes: &Array<T>,
        [solvent, amount]: [&mut Array<T>; 2],
    ) {
        for face in &mut self.faces {
            // What flows back in through an outlet has left there, unless the box moves on.
            let returns = matches!(face.face, Face::Outlet(_)) && !block.laws.box_moves;
            for (place @ [x, row, layer], cell) in face.own_cells_mut(&block.grid) {
                let line = block.grid.line_of(place);
                let inside = [volumes::SOLVENT, volumes::CONCENTRATION]
                    .map(|slot| volumes.line(line).get(slot, x));
                let is_fed = cell.marker == Some(marker);
                let outside = [
                    cell.feed.of(&block.laws, Carried::Solvent, is_fed),
                    if returns {
                        inside[1]
                    } else {
                        cell.feed.concentration
                    },
                ];
                let volume = part * cell.area * faces::inflow(cell.travel, outside[0], inside[0]);
                let dissolved = faces::inflow(volume, outside[1], inside[1]);
                cell.memory.scalars[Carried::Solute as usize] += dissolved;
                for (array, gain) in [(&mut *solvent, volume), (&mut *amount, dissolved)] {
                    let held = array.line(line).get(Slots::VALUE, x);
                    let gain = gain / block.weight([row, layer]);
                    array.line_mut(line).set(Slots::VALUE, x, held + gain);
                }
            }
        }
    }

    /// The inflow joins the population that comes straight through the face.
    pub(in crate::cpu) fn add_to_scalar<T: Real>(
        &self,
        buffer: &mut [T],
        populations: &Populations,
        addresses: &Addresses,
        line: Line,
    ) {
        for face in &self.faces {
            let mut cells = (face.geometry.within(addresses.strip.cells.clone(), line)).peekable();
            if cells.peek().is_none() {
                continue;
            }
            let table = addresses.table;
            let straightest = entering(table, addresses.dimension, &face.geometry)
                .min_by_key(|&q| table.velocities[q].iter().filter(|&&e| e != 0).count())
                .expect("a stencil moves along each axis");
            for (x, number) in cells {
                let population =
                    &mut buffer[addresses.arriving(x, straightest).locate(populations)];
                *population = *population + T::of(face.cells[number].inflow);
            }
        }
    }
}
