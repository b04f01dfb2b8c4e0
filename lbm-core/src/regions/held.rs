//! What regions hold outside the lattice, and so take off the jump that the links bear.

use super::sums;
use crate::cpu::{BandCell, Block, InterfaceArrays, Real, Region};
use crate::geometry::Line;
use crate::model::depth::hat;
use crate::model::outlet::blended;
use crate::vector::add;

/// Keeps the mean finite in a drop that is about to vanish.
const LEAST_AREA: f64 = 1e-9;

/// The jump at a cell's foot: that of tension, less that of the hydrostatic pressure. Far from every
/// region, there is neither a uniform jump to blend into nor a hydrostatic one.
#[inline(always)]
fn jump<T: Real>(
    block: &Block<T>,
    line @ [row, layer]: Line,
    cell: &BandCell,
    drop: Option<&Region>,
) -> f64 {
    let blend = block.blends.along()[cell.x as usize].max(block.blends.across(line));
    let capillary = blended(cell.jump, drop.map_or(0.0, |drop| drop.jump.now), blend);
    let foot = add(block.grid.centre([cell.x, row, layer]), -cell.depth, cell.n);
    capillary - drop.map_or(0.0, |_| block.laws.body_force.hydrostatic_jump(foot))
}

/// Turns the jumps of a marker's tension into those that the links bear. Collective.
pub(crate) fn hold<T: Real>(block: &Block<T>, interface: &mut InterfaceArrays<T>, marker: usize) {
    if block.laws.has_junctions() {
        let drops = &interface.markers[marker].drops;
        let totals = sums(block, drops, |number, line, xs, region| {
            let [mut area, mut sum] = [0.0; 2];
            interface.for_band(block, marker, (number, xs), |cell| {
                if hat(cell.depth) > 0.0 {
                    area += hat(cell.depth);
                    sum += hat(cell.depth) * jump(block, line, &cell, Some(&drops.members[region]));
                }
            });
            [area, sum]
        });
        // Any value near the mean serves. Rounded, it does not depend on the order of the ranks' sums.
        let means =
            (totals.iter()).map(|[area, sum]| f64::from((sum / (area + LEAST_AREA)) as f32));
        interface.markers[marker].drops.means = means.collect();
    } else if !block.laws.blends {
        return;
    }
    interface.change_jumps(block, marker, |[drops, pockets], (number, line), cell| {
        let [drop, pocket] = [drops, pockets].map(|all| all.territory.region_at(number, cell.x));
        jump(block, line, &cell, drop.map(|drop| &drops.members[drop]))
            - drop.map_or(0.0, |drop| drops.pressure(drop))
            + pocket.map_or(0.0, |pocket| pockets.pressure(pocket))
    });
}
