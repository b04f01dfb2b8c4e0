//! The starting pressure of two fluids of different densities.
//!
//! The light fluid is softer by the density ratio, so a pressure that is out of balance would crush it
//! and ring. The balanced one solves `div(grad P / rho) = div(F / rho)`, with no flux through any
//! face, and averages 0 in the light fluid.

use super::initial::visit;
use super::poisson::Padded;
use crate::cpu::{InterfaceArrays, Real};
use crate::engine::Engine;
use crate::geometry::Place;
use crate::regions;

/// A value for each of the block's own cells, and for those around it.
pub(super) fn shares(padded: &Padded, at: impl Fn(Place) -> f64 + Sync) -> Vec<f64> {
    let mut values = padded.own_array(|place, _| at(place));
    padded.fill_padding(&mut values);
    values
}

impl<T: Real> Engine<T> {
    /// By axis, the area over the density of each link from a fluid cell to the next.
    pub(super) fn conductances(&self, padded: &Padded, share: &[f64]) -> [Vec<f64>; 3] {
        let block = &self.block;
        let (grid, terrain, laws) = (&block.grid, &block.terrain, &block.laws);
        [0, 1, 2].map(|axis| {
            padded.array(|place, i| {
                let mut next = place;
                next[axis] += 1;
                let joined = (grid.owns(place) || grid.owns(next))
                    && terrain.is_fluid(place)
                    && terrain.is_fluid(next);
                let step = padded.strides[axis];
                if joined && step > 0 {
                    let area =
                        [place, next].map(|[_, row, layer]| block.weight([row, layer]) / 2.0);
                    (area[0] + area[1]) / laws.mixture.density((share[i] + share[i + step]) / 2.0)
                } else {
                    0.0
                }
            })
        })
    }

    /// Hands the pressure that the light fluid carries over to its regions. Collective.
    pub(super) fn hand_over_pressure(&mut self) {
        if let Some(interface) = self
            .interface
            .as_mut()
            .filter(|_| self.block.laws.bubbles.have_pressure())
        {
            regions::take_pressure(&self.block, &mut self.flow, interface);
            self.note_compression();
        }
    }

    /// Collective.
    pub(super) fn balance_pressure(&mut self) {
        let (Some(arrays), block) = (&mut self.interface, &self.block) else {
            return;
        };
        let (grid, terrain, laws) = (&block.grid, &block.terrain, &block.laws);
        let padded = Padded::new(grid, &block.halo, &*block.ranks);
        // By axis, the rise in pressure that the interfaces bear from each cell to the next.
        let mut rises = [0, 1, 2].map(|_| padded.array(|_, _| 0.0));
        let add_rises = |arrays: &mut InterfaceArrays<T>, marker: usize| {
            regions::hold(block, arrays, marker);
            let mut jump = padded.array(|_, _| 0.0);
            for number in grid.own_line_numbers() {
                let [row, layer] = grid.place_of_line(number);
                arrays.for_band(block, marker, (number, 0..grid.axes[0].own), |cell| {
                    jump[padded.index([cell.x, row, layer])] = cell.jump;
                });
            }
            padded.fill_padding(&mut jump);
            let marker = &arrays.markers[marker];
            let share = shares(&padded, |place| {
                marker.share(laws, grid.line_of(place), place[0])
            });
            for (rises, step) in rises.iter_mut().zip(padded.strides) {
                for (i, rise) in rises[..share.len() - step].iter_mut().enumerate() {
                    *rise += (jump[i] + jump[i + step]) / 2.0 * (share[i + step] - share[i]);
                }
            }
        };
        arrays.find_forces(block, None, add_rises);
        let drop = shares(&padded, |place| arrays.share(grid.line_of(place), place[0]));

        let conductance = self.conductances(&padded, &drop);
        let flux = |axis: usize, i: usize| {
            let share = (drop[i] + drop[i + padded.strides[axis]]) / 2.0;
            let weight = grid.reorder(laws.body_force.per_volume::<f64, 3>(share));
            conductance[axis][i] * (rises[axis][i] + weight[axis])
        };
        let source = padded.own_array(|_, i| {
            (0..3)
                .map(|axis| flux(axis, i - padded.strides[axis]) - flux(axis, i))
                .sum()
        });
        let pressure = padded.solve(&self.setup, &conductance, source);

        // With no light fluid at all, the mean is that of the heavy one.
        let lightness = |i: usize| {
            (2.0 * laws.bubbles.light_share(drop[i]) - 1.0)
                .max(0.0)
                .powi(2)
                + 1e-9
        };
        let weights = padded.own_array(|place, i| {
            if terrain.is_fluid(place) {
                lightness(i)
            } else {
                0.0
            }
        });
        let weighted = padded.sum(padded.own_array(|_, i| weights[i] * pressure[i]));
        let mean = weighted / padded.sum(weights);
        let Ok(()) = visit(block, [&mut self.flow.records], |place, lines| {
            let i = padded.index(place);
            let p = laws.bubbles.care * (pressure[i] - mean) / laws.pressure_unit(drop[i]);
            lines[0].set(block.footprint.flow.pressure(), place[0], p);
            Ok::<_, std::convert::Infallible>(())
        });
    }
}
