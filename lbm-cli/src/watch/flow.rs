//! A flow that is too fast for its causes, or striped.

use lbm_cases::Case;
use lbm_core::Setup;
use serde::{Deserialize, Serialize};

use super::{Sign, Signs, lasts};
use crate::number::rounded;
use crate::results::columns::Observation;

/// Gas that a closing gap squeezes out is a few times faster than any estimate.
const MOST_OVER_ESTIMATE: f64 = 8.0;
/// The share of the greatest speed, found or estimated, that stripes may have.
const MOST_STRIPES: f64 = 0.1;
/// In lattice units. Anything slower may be round-off in single precision.
const LEAST_SPEED: f64 = 1e-5;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Flow {
    /// The step since which every look has found it too fast.
    fast_since: Option<u64>,
    /// The same for stripes.
    striped_since: Option<u64>,
}

impl Flow {
    pub fn look(&mut self, case: &Case, setup: &Setup, now: &Observation) -> Signs {
        let mut signs = Signs::new();
        if matches!(setup.flow, lbm_core::Flow::Prescribed(_)) {
            return signs;
        }
        let (step, unit) = (now.step, case.units().velocity());
        let (speed, estimate) = (
            now.measurement.totals.max_speed,
            case.expected_speed() / unit,
        );
        let is_fast = estimate > 0.0 && speed > (MOST_OVER_ESTIMATE * estimate).max(LEAST_SPEED);
        if lasts(&mut self.fast_since, step, is_fast) {
            let warning = format!(
                "at step {step} the greatest speed is {}, which is {} times the highest that the \
                 case gives or suggests, and may be a false current; halve run.time_step or refine \
                 the grid, and see whether it stays",
                rounded(speed * unit, 3),
                rounded(speed / estimate, 2),
            );
            signs.push((Sign::Speed, warning));
        }
        let is_striped = now.stripes > (MOST_STRIPES * speed.max(estimate)).max(LEAST_SPEED);
        if lasts(&mut self.striped_since, step, is_striped) {
            let warning = format!(
                "at step {step} the velocity has stripes two cells long, of {}% of the greatest \
                 speed, which are not physical; halve run.time_step, or refine the grid",
                rounded(100.0 * now.stripes / speed, 2),
            );
            signs.push((Sign::Stripes, warning));
        }
        signs
    }
}
