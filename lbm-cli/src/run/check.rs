//! Whether a simulation has diverged.

use lbm_core::measure::check_surfactant;
use lbm_core::{Divergence, Fields, Simulation};

use crate::team::Team;

/// Gives the fields if it had to copy them, so that a measurement need not do so again. Collective.
pub fn check(team: &Team, simulation: &Simulation) -> Result<Option<Fields>, Divergence> {
    simulation.check()?;
    let setup = simulation.setup();
    if setup.surfactant.is_none() {
        return Ok(None);
    }
    let fields = simulation.fields();
    let step = simulation.step();
    simulation.on_threads(|| check_surfactant(setup, step, &fields, &**team.ranks()))?;
    Ok(Some(fields))
}
