//! The pressure jump of each drop that nears an outlet.

use super::sums;
use crate::cpu::{Block, InterfaceArrays, Real};
use crate::model::depth::hat;
use crate::model::outlet::jump_weight;

/// With less weighted interface than this, a drop keeps its jump.
const LEAST_WEIGHT: f64 = 0.1;

/// Collective.
pub(crate) fn measure_jumps<T: Real>(block: &Block<T>, interface: &mut InterfaceArrays<T>) {
    let (blends, along) = (&block.blends, block.blends.along());
    for marker in 0..interface.markers.len() {
        let reach = |_, line, xs: std::ops::Range<usize>, _| {
            [along[xs.start] + along[xs.end - 1] + blends.across(line)]
        };
        let nearness = sums(block, &interface.markers[marker].drops, reach);
        if nearness.iter().all(|near| near[0] == 0.0) {
            continue;
        }
        interface.turn_to(block, marker);
        let drops = &interface.markers[marker].drops;
        let totals = sums(block, drops, |number, line, xs, region| {
            if nearness[region][0] == 0.0 {
                return [0.0; 2];
            }
            let is_free = drops.members[region].is_fed == 0;
            let [mut total, mut sum] = [0.0; 2];
            interface.for_band(block, marker, (number, xs), |cell| {
                let facing = (0..3)
                    .filter(|&axis| blends.axes[axis])
                    .map(|axis| cell.n[axis].abs());
                let blend = along[cell.x as usize].max(blends.across(line));
                let weight =
                    hat(cell.depth) * jump_weight(blend, facing.fold(0.0, f64::max), is_free);
                total += weight;
                sum += weight * cell.jump;
            });
            [total, sum]
        });
        for (region, [weight, sum]) in interface.markers[marker]
            .drops
            .members
            .iter_mut()
            .zip(totals)
        {
            if weight > LEAST_WEIGHT {
                region.jump.measure(sum / weight);
            }
        }
    }
}
