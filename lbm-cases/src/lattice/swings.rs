//! The limits on the time step that come from faces whose formulas change in time.

use super::Limit;
use crate::error::Key;
use crate::model::Model;
use crate::model::unsteady::Watch;
use crate::survey::Survey;
use crate::survey::timetable::Pace;

/// The phase `k L` by which a swing moves on while sound crosses the box. The flow at the far end
/// errs by about half of its square.
const PHASE_IN_A_CROSSING: [f64; 2] = [0.12, 0.4];
/// The share of a ramp that passes in that time. A shorter one is a soft start, and gets no warning.
const RAMP_IN_A_CROSSING: [f64; 2] = [0.12, f64::INFINITY];
/// The phase by which a wall's swing moves on in a step, and in one of the interface.
const PHASE_IN_A_STEP: [f64; 2] = [0.01, 0.1];
const PHASE_IN_AN_INTERVAL: f64 = 0.05;

pub(super) fn limits(model: &Model, survey: &Survey) -> Vec<Limit> {
    let mut limits = Vec::new();
    let mut pushes: Vec<(Pace, Key)> = Vec::new();
    for (motion, key) in model.wall_motions() {
        let watch = Watch::new(&model.domain, &|_, time| motion.at([0.0; 3], time));
        let pace = Pace::of(&motion.0, &[[0.0; 3]], watch.horizon);
        let mut limit = Limit::new("swing of a wall", "", pace.swing, PHASE_IN_A_STEP);
        limit.key = key.clone();
        limits.push(limit.per_interval(PHASE_IN_AN_INTERVAL));
        // A wall makes sound only if it drags the fluid against something.
        let is_blocked =
            |axis: usize| !model.periodic()[axis] && motion.0[axis].as_constant() != Some(0.0);
        if (0..3).any(is_blocked) {
            pushes.push((pace, key));
        }
    }
    pushes.extend((survey.feeds.iter()).map(|feed| (feed.pace, feed.inlet.speed_key())));
    pushes.extend((survey.pressures.0.iter()).map(|face| (face.pace, face.key.clone())));
    let crossing = 3.0_f64.sqrt() * model.domain.cells.into_iter().max().unwrap_or(1) as f64;
    let mut add = |name, rate: fn(&Pace) -> f64, most| {
        let fastest = pushes
            .iter()
            .max_by(|a, b| rate(&a.0).total_cmp(&rate(&b.0)));
        limits.extend(fastest.map(|(pace, key)| {
            let mut limit = Limit::new(name, "", rate(pace) * crossing, most);
            limit.key = key.clone();
            limit
        }));
    };
    add(
        "swing while sound crosses the box",
        |pace| pace.swing,
        PHASE_IN_A_CROSSING,
    );
    add(
        "ramp while sound crosses the box",
        |pace| pace.ramp,
        RAMP_IN_A_CROSSING,
    );
    limits
}
