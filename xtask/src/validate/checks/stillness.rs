//! Air and water that nothing drives stay at rest.

use anyhow::Result;

use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{centres, distance, largest};
use crate::validate::trial::Trial;

pub fn jobs(_: Size) -> Vec<Job> {
    let mut jobs = vec![
        Job::new("pure-drop", stay_pure),
        // The drop starts as half a disc, and has sagged and rung down by the last tenth.
        Job::new("puddle", |trial| {
            stay_still(trial, "puddle", "", 0.9, 0.005)
        }),
    ];
    jobs.extend([0.2, 0.5, 0.8, 0.94].map(|coverage| {
        Job::new(format!("soapy-{coverage}"), move |trial| {
            let settings = format!("drops.coverage={coverage}");
            stay_still(trial, "soapy_bubble_at_rest", &settings, 0.0, 0.03)
        })
    }));
    jobs
}

fn stay_pure(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/water_drop_at_rest", "")?;
    let radius = run.parameters(["R"])?[0] / run.case.units().length();
    let mut air = Vec::new();
    for share in evenly(1.0, 50) {
        let fields = run.reach(share)?.fields;
        let cells = centres(&fields).zip(&fields.phase);
        let core = cells.filter(|(cell, _)| distance(*cell, [0.0; 3]) < radius / 2.0);
        air.extend(core.map(|(_, phase)| 1.0 - phase));
    }
    let quantity = "largest share of air within half the radius";
    trial.find(quantity, largest(air), Target::Negligible(0.005))
}

/// Holds the speed under `limit`, from the share `start` of the run on.
fn stay_still(trial: &Trial, file: &str, settings: &str, start: f64, limit: f64) -> Result<()> {
    let mut run = trial.start(&format!("validation/{file}"), settings)?;
    let mut speeds = Vec::new();
    for share in evenly(1.0 - start, 50) {
        speeds.push(run.reach(start + share)?.measurement.totals.max_speed);
    }
    let speed = largest(speeds) * run.case.units().velocity();
    trial.find("greatest speed, in m/s", speed, Target::Below(limit))
}
