//! Coverage that is out of its bounds in some place, but not so far that the run has diverged.

use lbm_core::Setup;
use lbm_core::measure::Body;
use serde::{Deserialize, Serialize};

use super::drops::LEAST_RADIUS;
use super::{Sign, Signs, lasts};
use crate::number::rounded;
use crate::results::columns::Observation;

const TOLERANCE: f64 = 0.05;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Coverage {
    /// The step since which every look has found it so.
    strayed_since: Option<u64>,
}

impl Coverage {
    pub fn look(&mut self, setup: &Setup, now: &Observation) -> Signs {
        let (Some(interface), Some(_)) = (&setup.interface, &setup.surfactant) else {
            return Signs::new();
        };
        let saturates = setup.surfactant_saturates();
        let strayed = (now.measurement.drops.iter())
            .filter(|drop| Body::of(setup).radius(drop.volume) >= LEAST_RADIUS * interface.width)
            .flat_map(|drop| [drop.coverage_min, drop.coverage_max])
            .find(|&coverage| coverage < -TOLERANCE || saturates && coverage > 1.0 + TOLERANCE);
        let is_lasting = lasts(&mut self.strayed_since, now.step, strayed.is_some());
        let warning = |coverage| {
            let warning = format!(
                "at step {} a drop has a coverage of {}, which is outside 0 to 1; refine the grid, \
                 so that it resolves where the surfactant gathers",
                now.step,
                rounded(coverage, 3),
            );
            (Sign::Coverage, warning)
        };
        Signs::from_iter(strayed.filter(|_| is_lasting).map(warning))
    }
}
