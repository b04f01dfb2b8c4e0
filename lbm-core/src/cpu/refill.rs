//! Gives each light cell that heavy fluid is entering that fluid's velocity and pressure, and calms
//! the band where it outruns the lattice.

use rayon::prelude::*;

use super::array::{Array, chunk_of, least_lines};
use super::feet::sign;
use super::lanes::Real;
use super::slots::mixture;
use super::walls::Closed;
use super::{Block, FlowArrays, InterfaceArrays};
use crate::geometry::{Place, moved};
use crate::model::junction::{REFILLED, calmed_share, continued, crushing, refilled_share};

/// The first slots of a record: the velocity, and then `p`.
type Motion = [f64; 4];

/// How far from a cell they are read.
const REACH: usize = 2;

impl<T: Real> InterfaceArrays<T> {
    /// Collective.
    pub fn refill(&self, block: &Block<T>, flow: &mut FlowArrays<T>) {
        let (grid, fluids) = (&block.grid, block.laws.mixture);
        let Some((planes, extent)) = self.mixture.as_ref().zip(block.refill_extent()) else {
            return;
        };
        block.exchange(&mut flow.records, extent, |_| {});
        let most = REFILLED * fluids.contrast();
        let records = &flow.records;
        let in_line = |index: usize| {
            let (number, [row, layer]) =
                (grid.own_line_number(index), grid.place_of_own_line(index));
            let [last, now] =
                [mixture::LAST_SHARE, mixture::SHARE].map(|slot| planes.line(number).plane(slot));
            let (depths, record) = (
                planes.line(number).plane(mixture::DEPTH),
                records.line(number),
            );
            let cells = block.cells_of(self.band.line(number)).flatten();
            cells.filter_map(move |x| {
                let [last, now] = [last, now].map(|shares| fluids.density::<f64>(shares[x].into()));
                let is_refilled = last < now && now < most;
                let square = (0..grid.dimension).map(|axis| record.get(axis, x as isize).powi(2));
                let calmed = calmed_share(square.sum(), depths[x].into(), fluids.contrast());
                (is_refilled || calmed > 0.0).then(|| {
                    let means = block.mean_motions([records, planes], [x as isize, row, layer]);
                    let refilled = refilled_share(last, now, fluids.contrast());
                    (number, x as isize, [refilled, calmed], means)
                })
            })
        };
        let lines = (0..grid.own_lines()).into_par_iter();
        let changes: Vec<_> = (lines.with_min_len(least_lines(grid.axes[0].own)))
            .flat_map_iter(in_line)
            .collect();
        for (line, x, [refilled, calmed], [onward, plain]) in changes {
            let mut record = flow.records.line_mut(line);
            for slot in 0..=grid.dimension {
                let own = record.read().get(slot, x);
                let gap = match slot < grid.dimension {
                    true => onward[slot] - own,
                    false => crushing(onward[slot] - own),
                };
                let value = own + refilled * gap;
                record.set(slot, x, value + calmed * (plain[slot] - value));
            }
        }
    }
}

impl<T: Real> Block<T> {
    /// The slots and the depth of other ranks' cells that refilling reads. Fluids that are much alike
    /// have no cell light enough for it.
    pub fn refill_extent(&self) -> Option<[usize; 2]> {
        let refills = self.laws.has_junctions() && REFILLED * self.laws.mixture.contrast() > 1.0;
        refills.then_some([self.grid.dimension + 1, REACH])
    }

    /// The last density and the motion of a fluid cell near the block, or of its image in a slip face.
    #[inline(always)]
    fn motion(&self, [records, planes]: [&Array<T>; 2], place: Place) -> Option<(f64, Motion)> {
        let (mut cell, mut signs) = (place, [1.0; 3]);
        for axis in 0..3 {
            if !(0..self.grid.axes[axis].own as isize).contains(&place[axis]) {
                let (at, is_image) = self.stand_in(axis, place[axis]);
                if !is_image && self.grid.axes[axis].beyond(place[axis]).is_some() {
                    return None;
                }
                (cell[axis], signs[axis]) = (at, sign(is_image));
            }
        }
        if self.terrain.is_solid(cell) {
            return None;
        }
        let (line, signs, mut motion) =
            (self.grid.line_of(cell), self.grid.reorder(signs), [0.0; 4]);
        let records = records.line(line);
        for axis in 0..self.grid.dimension {
            motion[axis] = signs[axis] * records.get(axis, cell[0]);
        }
        motion[self.grid.dimension] = records.get(self.grid.dimension, cell[0]);
        let share = planes.line(line).get(mixture::LAST_SHARE, cell[0]);
        Some((self.laws.mixture.density(share), motion))
    }

    /// The means over a cell and its open neighbours, weighted by their last mass: of their continued
    /// motions, and of their own.
    fn mean_motions(&self, arrays: [&Array<T>; 2], place: Place) -> [Motion; 2] {
        let (lanes, table, x) = (self.kernels.lanes, self.laws.flow_table(), place[0]);
        let closed = Closed::of(
            &self.walls.line(self.grid.line_of(place)).closed,
            chunk_of(x, lanes),
        );
        let ([mut onward, mut plain], mut total) = ([Motion::default(); 2], 0.0);
        for (q, (&e, weight)) in table.velocities.iter().zip(table.weights).enumerate() {
            let [next, beyond] = [1, 2].map(|cells| moved(place, self.grid.reorder(e), cells));
            // A link straight into a mirror returns too, but the cell's image lies beyond it.
            let is_mirrored =
                |axis: usize| next[axis] == place[axis] || self.stand_in(axis, next[axis]).1;
            let is_closed = closed
                .is_some_and(|closed| closed.lanes[q] >> (x as usize % lanes) & 1 == 1)
                && !(0..3).all(is_mirrored);
            let Some((density, near)) = self.motion(arrays, next).filter(|_| !is_closed) else {
                continue;
            };
            let (behind_density, behind) = self.motion(arrays, beyond).unwrap_or((density, near));
            for slot in 0..=self.grid.dimension {
                plain[slot] += weight * density * near[slot];
                onward[slot] += weight
                    * density
                    * continued(near[slot], behind[slot], [density, behind_density]);
            }
            total += weight * density;
        }
        [onward, plain].map(|sums| sums.map(|sum| sum / total))
    }
}
