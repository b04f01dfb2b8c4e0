//! The limits on the time step that come from faces whose formulas swing in time.

use super::Limit;
use crate::error::Key;
use crate::model::Model;
use crate::model::unsteady::Watch;
use crate::survey::Survey;
use crate::survey::timetable::fastest_swing;

/// The phase `k L` by which a swing moves on while sound crosses the box. The flow at the far end
/// errs by about half of its square.
const PHASE_IN_A_CROSSING: [f64; 2] = [0.12, 0.4];
/// The phase by which a wall's swing moves on in a step, and in one of the interface.
const PHASE_IN_A_STEP: [f64; 2] = [0.01, 0.1];
const PHASE_IN_AN_INTERVAL: f64 = 0.05;

pub(super) fn limits(model: &Model, survey: &Survey) -> Vec<Limit> {
    let mut limits = Vec::new();
    let mut pushes: Vec<(f64, Key)> = Vec::new();
    for (motion, key) in model.wall_motions() {
        let watch = Watch::new(&model.domain, &|_, time| motion.at([0.0; 3], time));
        let swing = fastest_swing(&motion.0, &[[0.0; 3]], watch.horizon);
        let mut limit = Limit::new("swing of a wall", "", swing, PHASE_IN_A_STEP);
        limit.key = key.clone();
        limits.push(limit.per_interval(PHASE_IN_AN_INTERVAL));
        // A wall makes sound only if it drags the fluid against something.
        let is_blocked =
            |axis: usize| !model.periodic()[axis] && motion.0[axis].as_constant() != Some(0.0);
        if (0..3).any(is_blocked) {
            pushes.push((swing, key));
        }
    }
    pushes.extend((survey.feeds.iter()).map(|feed| (feed.swing, feed.inlet.speed_key())));
    pushes.extend((survey.pressures.0.iter()).map(|face| (face.swing, face.key.clone())));
    if let Some((swing, key)) = pushes.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let crossing = 3.0_f64.sqrt() * model.domain.cells.into_iter().max().unwrap_or(1) as f64;
        let name = "swing while sound crosses the box";
        let mut limit = Limit::new(name, "", swing * crossing, PHASE_IN_A_CROSSING);
        limit.key = key;
        limits.push(limit);
    }
    limits
}
