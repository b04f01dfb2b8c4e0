//! Reads the velocity at each cell's foot on the interface.

use super::array::{Array, Order};
use super::kernels::feet::{Column, Feet, Near, SPAN};
use super::lanes::Real;
use super::slots::mixture;
use super::{Block, InterfaceArrays};
use crate::Face;
use crate::model::feet::FOOT_REACH;

impl<T: Real> Block<T> {
    /// The stored coordinate that stands for one near the block along an axis, and whether it is its
    /// mirror image in a slip face. At any other face, it is the last cell.
    #[inline(always)]
    pub(super) fn stand_in(&self, axis: usize, at: isize) -> (isize, bool) {
        let along = &self.grid.axes[axis];
        let stored = along.stored();
        let last = at.clamp(stored.start, stored.end - 1);
        match along.beyond(at) {
            None if along.wraps() => (at.rem_euclid(along.own as isize), false),
            Some(side) if matches!(self.terrain.faces[axis][side], Face::Slip) => {
                let image = 2 * last - at + [-1, 1][side];
                (image.clamp(stored.start, stored.end - 1), true)
            }
            _ => (last, false),
        }
    }

    /// Those of the cells that the own chunks' feet may lie between.
    fn columns(&self, flow: &Array<T>) -> Vec<Column> {
        let (axis, planes) = (
            &self.grid.axes[0],
            self.shape(mixture::COUNT, Order::Planes),
        );
        let end = axis.own.next_multiple_of(self.kernels.lanes) + FOOT_REACH;
        let column = |x| {
            let (x, is_mirrored) = self.stand_in(0, x);
            Column {
                record: flow.shape.offset(0, x) as u32,
                share: planes.offset(mixture::SHARE, x) as u32,
                mirrored: is_mirrored.into(),
                solid: (x - axis.stored().start) as u32,
            }
        };
        (-(FOOT_REACH as isize)..end as isize).map(column).collect()
    }
}

impl<T: Real> InterfaceArrays<T> {
    /// Starts the medium's records with `u_foot - u`, in a marker's mixed chunks. The surface must
    /// hold that marker's normals, and the flow's records other ranks' cells.
    pub(super) fn find_feet(&mut self, block: &Block<T>, flow: &Array<T>, marker: usize) {
        let Some(feet) = self.medium.as_mut().filter(|_| block.laws.has_feet()) else {
            return;
        };
        let (grid, marker) = (&block.grid, &self.markers[marker]);
        let [ambient, drop] = block.laws.mixture.viscosity;
        let mixture = self.mixture.as_ref().filter(|_| ambient != drop);
        let columns = &block.columns(flow);
        let rows = if grid.dimension == 2 { 1 } else { SPAN };
        block.for_own_lines(feet, |number, [row, layer], mut feet| {
            let mixed = marker.mixed.line(number);
            if mixed.is_empty() {
                return;
            }
            let near = |[row, layer]: [isize; 2]| {
                let [(row, in_row), (layer, in_layer)] =
                    [block.stand_in(1, row), block.stand_in(2, layer)];
                let line = grid.line_of([0, row, layer]);
                Near {
                    mirrored: u32::from(in_row) << 1 | u32::from(in_layer) << (grid.dimension - 1),
                    flow: flow.line(line).values,
                    shares: mixture.map_or(&[], |planes| planes.line(line).values),
                    solids: block.terrain.stored_solids(line),
                }
            };
            let mut lines = [near([row, layer]); SPAN * SPAN];
            for (index, line) in lines[..SPAN * rows].iter_mut().enumerate() {
                let across = (index % rows) as isize - (rows / 2) as isize;
                *line = near([
                    row + across,
                    layer + (index / rows) as isize - FOOT_REACH as isize,
                ]);
            }
            for chunks in mixed.runs(block.own_chunks()) {
                let job = Feet {
                    lines: &lines,
                    flow: flow.line(number),
                    level: marker.level.line(number),
                    surface: self.surface.line(number),
                    feet: feet.reborrow(),
                    columns,
                    chunks,
                };
                (block.kernels.feet)(&block.laws, job);
            }
        });
    }
}
