//! When to write results, and when to stop.

use crate::lattice::Plan;
use crate::survey::timetable::last_change;

/// How often one kind of result is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interval {
    /// The case leaves it to the program.
    Default,
    /// Never.
    Off,
    /// Once in this many steps, at least 1.
    Every(u64),
}

/// The `[output]` table, in steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// Rows of the history.
    pub history: Interval,
    /// Files of fields.
    pub fields: Interval,
    /// Pictures.
    pub pictures: Interval,
    /// Checkpoints.
    pub checkpoint: Interval,
}

/// A run is steady once shape and speed change by less than `tolerance` per `time_scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Steady {
    /// The value of `run.steady`, a share.
    pub tolerance: f64,
    /// In steps: the capillary time `mu R / sigma` or, with one fluid, the viscous time of the
    /// narrowest side.
    pub time_scale: f64,
    /// The step before which it is not looked for, as a formula of a face has yet to change, or a
    /// film to break.
    pub earliest: u64,
}

impl Output {
    pub(crate) fn of(plan: &Plan) -> Self {
        let [history, fields, pictures, checkpoint] =
            plan.model.run.intervals.map(|time| match time {
                None => Interval::Default,
                Some(0.0) => Interval::Off,
                Some(time) => Interval::Every(plan.units.steps_in(time)),
            });
        Self {
            history,
            fields,
            pictures,
            checkpoint,
        }
    }
}

impl Steady {
    pub(crate) fn of(plan: &Plan) -> Option<Self> {
        let dynamics = plan.model.flow.dynamics?;
        let fluid = dynamics.ambient;
        let narrowest = plan.model.domain.sides().fold(f64::INFINITY, f64::min);
        let time = match plan.radius() {
            Some(radius) if dynamics.tension > 0.0 => fluid.viscosity * radius / dynamics.tension,
            _ => narrowest * narrowest * fluid.density / fluid.viscosity,
        };
        let tolerance = plan.model.run.steady?;
        let duration = plan.steps as f64 * plan.units.time();
        let settled = last_change(&plan.model, &plan.survey.space, duration, tolerance);
        Some(Self {
            tolerance,
            earliest: plan
                .units
                .steps_in(settled + wait_for_films(plan, duration)),
            time_scale: time / plan.units.time(),
        })
    }
}

/// Drops that rest against each other look steady until their film breaks. Twice its lifetime leaves
/// it time to thin first. A film that outlasts the run is not waited for.
fn wait_for_films(plan: &Plan, duration: f64) -> f64 {
    let laws = plan.model.films.iter().flat_map(|films| &films.lifetime);
    let lifetimes = laws.flat_map(|law| law.over_coverages());
    let due = lifetimes
        .filter(|&(coverage, time)| coverage <= plan.survey.start.coverage && time < duration);
    due.fold(0.0, |longest, (_, time)| longest.max(2.0 * time))
}
