//! After a divergence: get the last good state back, and find where the trouble starts.
//!
//! Runs are deterministic, so that state is computed again from the latest checkpoint. Keeping a
//! copy instead would double the memory of every run, diverging or not.

use lbm_core::{Divergence, Simulation};

use super::driver::{Driver, Ending};
use super::{Signals, start};
use crate::failure::Result;
use crate::folder::CHECKPOINT;
use crate::results::Results;
use crate::results::summary::Status;
use crate::team::Team;

/// Writes the last good step as the run's last, and moves `divergence` to the first bad step.
/// `None` if there was no good step, or the user would not wait.
pub fn last_good_state(driver: &mut Driver, divergence: &mut Divergence) -> Result<Option<Ending>> {
    let Some(good) = driver.last_good.take() else {
        return Ok(None);
    };
    let job = driver.job;
    let (team, case, folder) = (job.team(), job.case, job.folder);
    let checkpoint =
        (team.ask(|| folder.holds(CHECKPOINT))).then(|| start::open_checkpoint(team, case, folder));
    let (mut simulation, _) = start::build(job, checkpoint.transpose()?)?;
    if simulation.step() < good.step {
        driver.progress.warn(format_args!(
            "the run has diverged by step {}. Going from step {} to step {} again, to keep the \
             last good state (Ctrl-C skips this)",
            divergence.step,
            simulation.step(),
            good.step,
        ));
    }
    while simulation.step() < good.step {
        if job.signals.raised() {
            return Ok(None);
        }
        driver
            .pace
            .advance_towards(team, &mut simulation, good.step);
    }
    driver.results = Results::rewind(case, folder, job.layout, good.step)?;
    // What has been reported is not to be reported again.
    let mut latest = std::mem::replace(&mut driver.memory, good.memory);
    latest
        .watch
        .rewind(std::mem::take(&mut driver.memory.watch));
    (driver.memory.floor_step, driver.memory.watch) = (latest.floor_step, latest.watch);
    let ending = driver.visit(&simulation, None, Some(Status::Diverged))?;
    pinpoint(team, &mut simulation, divergence, job.signals);
    Ok(ending)
}

/// By the time of a routine check, values that are not finite have spread over much of the box.
pub fn pinpoint(
    team: &Team,
    simulation: &mut Simulation,
    divergence: &mut Divergence,
    signals: &Signals,
) {
    while simulation.step() < divergence.step && !signals.raised() {
        simulation.advance(1);
        if let Err(first) = super::check(team, simulation) {
            *divergence = first;
        }
    }
}
