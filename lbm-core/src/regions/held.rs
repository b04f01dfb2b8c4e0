//! What regions hold outside the lattice, and so take off the jump that the links bear.

use super::sums;
use crate::cpu::{Block, InterfaceArrays, Real};
use crate::model::outlet::blended;

/// Keeps the mean finite in a drop that is about to vanish.
const LEAST_AREA: f64 = 1e-9;

/// Turns the jumps of a marker's tension into those that the links bear. Collective.
pub(crate) fn hold<T: Real>(block: &Block<T>, interface: &mut InterfaceArrays<T>, marker: usize) {
    if block.laws.blends {
        // Far from every region, there is no uniform jump to blend into.
        interface.blend_jumps(block, marker, |drop, jump, blend| {
            blended(jump, drop.map_or(0.0, |drop| drop.jump.now), blend)
        });
    }
    if !block.laws.has_junctions() {
        return;
    }
    if block.laws.body_force.has_hydrostatic_jump() {
        interface.weigh_jumps(block, marker);
    }
    let totals = sums(block, &interface.markers[marker].drops, |line, _, xs, _| {
        interface.sum_jumps(block, marker, line, xs)
    });
    // Any value near the mean serves. Rounded, it does not depend on the order of the ranks' sums.
    let held = |[area, sum]: &[f64; 2]| block.laws.bubbles.care * sum / (area + LEAST_AREA);
    let means = totals.iter().map(|total| f64::from(held(total) as f32));
    interface.markers[marker].drops.means = means.collect();
    interface.relieve_jumps(block, marker);
}
