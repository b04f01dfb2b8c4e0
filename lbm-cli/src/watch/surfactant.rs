//! Surfactant that is out of its bounds in some place, but not so far that the run has diverged.

use lbm_core::measure::Body;
use lbm_core::{Fields, Setup};
use serde::{Deserialize, Serialize};

use super::drops::LEAST_RADIUS;
use super::{Sign, Signs, lasts};
use crate::number::rounded;
use crate::results::columns::Observation;
use crate::team::Team;

const TOLERANCE: f64 = 0.05;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Surfactant {
    /// The step since which every look has found a coverage out of bounds.
    strayed_since: Option<u64>,
    /// The same for a negative concentration.
    negative_since: Option<u64>,
}

/// How far the concentration is below 0, as a share of the greatest. Collective.
pub fn undershoot(team: &Team, fields: &Fields) -> f64 {
    let Some(bulk) = &fields.bulk else {
        return 0.0;
    };
    let widen = |[below, above]: [f64; 2], [low, high]: [f64; 2]| [below.min(low), above.max(high)];
    let own = bulk.iter().map(|&value| [value; 2]).fold([0.0; 2], widen);
    let [least, greatest] = team.gather(&own).into_iter().fold([0.0; 2], widen);
    -least / greatest.max(f64::MIN_POSITIVE)
}

impl Surfactant {
    pub fn look(&mut self, setup: &Setup, now: &Observation) -> Signs {
        let mut signs = self.look_at_coverage(setup, now);
        if lasts(
            &mut self.negative_since,
            now.step,
            now.undershoot > TOLERANCE,
        ) {
            let warning = format!(
                "at step {} the concentration is below 0 by {}% of its greatest value; refine the \
                 grid, so that it resolves the solution's fronts and layers",
                now.step,
                rounded(100.0 * now.undershoot, 2),
            );
            signs.push((Sign::Concentration, warning));
        }
        signs
    }

    fn look_at_coverage(&mut self, setup: &Setup, now: &Observation) -> Signs {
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
