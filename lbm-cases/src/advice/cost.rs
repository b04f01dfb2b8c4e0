//! How long a run takes, to within a factor of about two.

use std::num::NonZero;

use lbm_core::Precision;

use crate::lattice::Plan;

/// Seconds of one CPU for one cell in one step of the flow, in `f64`: in 2D, and in 3D.
const FLOW_STEP: [f64; 2] = [5e-9, 16e-9];
/// The same for a step of the interface.
const INTERFACE_STEP: [f64; 2] = [30e-9, 50e-9];
/// How many times longer the flow's step takes between unequal fluids.
const UNEQUAL_FLUIDS: f64 = 2.5;
/// How many times longer everything takes with films, whose markers overlap.
const FILMS: f64 = 4.0;
/// The CPUs wait for each other in every step, for as long as one takes for this many cells.
const WAITING_CELLS: f64 = 5000.0;

/// The seconds that this many steps of the case take on this many CPUs.
pub(super) fn wall_time(plan: &Plan, steps: f64, cpus: usize) -> f64 {
    let (model, cells) = (&plan.model, plan.model.domain.cell_count() as f64);
    let cost = |costs: [f64; 2]| costs[model.domain.dimension() - 2];
    let flow = match model.flow.dynamics {
        Some(fluids) if fluids.ambient != fluids.drop => UNEQUAL_FLUIDS * cost(FLOW_STEP),
        Some(_) => cost(FLOW_STEP),
        None => 0.0,
    };
    let interface =
        (plan.method.clock.as_ref()).map_or(0.0, |clock| cost(INTERFACE_STEP) / clock.every as f64);
    let precision = match plan.setup.precision {
        Precision::F32 => 0.5,
        _ => 1.0,
    };
    let films = if model.films.is_some() { FILMS } else { 1.0 };
    let cells_in_turn = cells.min(cells / cpus as f64 + WAITING_CELLS);
    cells_in_turn * steps * (flow + interface) * films * precision
}

/// Those of this machine, or one for each rank if that is more.
pub(super) fn cpus(plan: &Plan) -> usize {
    let here = std::thread::available_parallelism().map_or(1, NonZero::get);
    here.max(plan.launch.ranks)
}

/// A duration to two digits, in the unit that suits it.
pub(super) fn spoken(seconds: f64) -> String {
    let units = [
        (365.25 * 86400.0, "years"),
        (86400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
    ];
    let fitting = units.into_iter().find(|unit| seconds >= 2.0 * unit.0);
    let (length, unit) = fitting.unwrap_or((1.0, "seconds"));
    let count = (seconds / length).max(0.1);
    let count = format!("{count:.1e}").parse().unwrap_or(count);
    format!("{} {unit}", crate::wording::exact(count))
}
