//! The sound that is leaving through each face that sets the pressure.

use super::flow::share_at;
use super::{OpenFace, OpenFaces};
use crate::cpu::lanes::Real;
use crate::cpu::{Block, FlowArrays, InterfaceArrays};
use crate::geometry::{Grid, Place, places};
use crate::model::faces;
use crate::ranks::gather;

/// Sums over a face are taken in these units, so that they do not depend on how it is cut.
const FIXED_POINT: f64 = (1u64 << 50) as f64;

fn fixed(term: f64) -> i128 {
    i128::from((term * FIXED_POINT) as i64)
}

/// The layer of the box next to a face, up to a plane of cells, whose compression shows sound.
pub(super) struct Layer {
    axis: usize,
    inward: i32,
    /// The plane's coordinate in the whole grid.
    plane: usize,
    /// The block's own fluid cells in it.
    cells: Vec<Place>,
}

impl Layer {
    pub fn new<T: Real>(block: &Block<T>, face: &OpenFace) -> Self {
        let (axis, inward) = (face.geometry.axis, face.geometry.inward);
        let along = block.grid.axes[axis];
        let depth = faces::listening_depth(along.whole);
        let plane = if inward > 0 {
            depth
        } else {
            along.whole - 1 - depth
        };
        let mut ranges = block.grid.axes.map(|axis| 0..axis.own as isize);
        let own = ranges[axis].find(|&at| along.global(at) == plane);
        ranges[axis] = own.map_or(0..0, |at| at..at + 1);
        Self {
            cells: (places(ranges).filter(|&place| block.terrain.is_fluid(place))).collect(),
            axis,
            inward,
            plane,
        }
    }

    /// The share of a cell that lies in it.
    fn share(&self, grid: &Grid, place: Place) -> f64 {
        let beyond = grid.axes[self.axis].global(place[self.axis]) as f64 - self.plane as f64;
        (0.5 - f64::from(self.inward) * beyond).clamp(0.0, 1.0)
    }
}

impl OpenFaces {
    /// The volume that a step takes out of the block's part of a layer, or else of the whole box.
    fn loss<T: Real>(&self, block: &Block<T>, flow: &FlowArrays<T>, layer: Option<&Layer>) -> i128 {
        let grid = &block.grid;
        let mut loss = 0;
        for face in &self.faces {
            let speed = face.crossing_speed(grid, flow);
            for (place, cell) in face.own_cells(grid) {
                let share = layer.map_or(1.0, |layer| layer.share(grid, place));
                loss -= fixed(share * cell.area * speed(place, cell));
            }
        }
        if let Some(layer) = layer {
            let component = grid.reorder([0, 1, 2])[layer.axis];
            for &place @ [x, row, height] in &layer.cells {
                let speed = (flow.velocity(grid.line_of(place))).get(component, grid.dimension, x);
                loss += fixed(f64::from(layer.inward) * block.weight([row, height]) * speed);
            }
        }
        loss
    }

    /// Sets the wave of each face that sets the pressure, and moves its mean speeds on. Collective.
    pub(super) fn listen<T: Real>(
        &mut self,
        block: &Block<T>,
        flow: &FlowArrays<T>,
        interface: Option<&InterfaceArrays<T>>,
    ) {
        let (grid, laws, table) = (&block.grid, &block.laws, &block.laws.tables.flow);
        for number in 0..self.faces.len() {
            if !self.faces[number].face.sets_pressure() {
                continue;
            }
            let loss = self.loss(block, flow, self.faces[number].layer.as_ref());
            let face = &mut self.faces[number];
            let speed = face.crossing_speed(grid, flow);
            let length = grid.axes[face.geometry.axis].whole;
            let [mut surge, mut softness] = [0; 2];
            for (place, cell) in face.own_cells_mut(grid) {
                let speed = speed(place, cell);
                let phi = share_at(interface, grid.line_of(place), place[0]);
                let mean = &mut cell.memory.mean_speed;
                surge += fixed(cell.area * (*mean - speed));
                softness += fixed(cell.area / laws.mixture.density(phi));
                *mean = faces::settled_speed(table, *mean, speed, length);
            }
            let blocks = gather(&*block.ranks, &[[surge, loss, softness]]).concat();
            let [surge, loss, softness] =
                [0, 1, 2].map(|term| blocks.iter().map(|sums| sums[term]).sum::<i128>() as f64);
            face.wave = faces::leaving_wave(table, [surge, loss], softness.max(1.0));
        }
    }
}
