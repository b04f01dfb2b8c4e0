//! Drops and layers that an outlet must leave as they are.

use anyhow::{Context, Result, ensure};

use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{heights, in_column, largest};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

pub fn jobs(size: Size) -> Vec<Job> {
    let balanced = |name, density| Job::new(name, move |trial| balance(trial, density, size));
    let mut jobs = vec![
        balanced("light-drop", 999),
        Job::new("drop-in-wind", blow_out),
        Job::new("layers", move |trial| {
            layers(trial, size.pick("run.time=0.2", ""))
        }),
    ];
    if size == Size::Full {
        jobs.extend([
            balanced("heavy-drop", 1001),
            Job::new("constriction", coverage),
        ]);
    }
    jobs
}

fn balance(trial: &Trial, density: u32, size: Size) -> Result<()> {
    let shorter = size.pick("L=6 run.time=0.004", "");
    let settings = format!("fluids.drop.density={density} {shorter}");
    let mut run = trial.start("validation/light_drop", &settings)?;
    let first = run.reach(0.0)?.measurement.totals.drop_volume;
    let (mut imbalances, mut at_inlet) = (Vec::new(), Vec::new());
    for share in evenly(1.0, 40) {
        let look = run.reach(share)?;
        let passage = run.simulation.passage();
        let gone = passage.outflow.drop_volume - passage.inflow.drop_volume;
        imbalances.push((look.measurement.totals.drop_volume + gone) / first - 1.0);
        at_inlet.push(in_column(&look.fields, &look.fields.phase, 0));
    }
    trial.find(
        "share that the outflow does not account for",
        largest(imbalances),
        run.conservation(),
    )?;
    trial.find(
        "share of the drop fluid that stays",
        run.reach(1.0)?.measurement.totals.drop_volume / first,
        run.negligible(1e-7, 1e-3),
    )?;
    trial.find(
        "largest phase at the inlet",
        largest(at_inlet),
        run.negligible(1e-10, 1e-6),
    )
}

fn blow_out(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/drop_in_wind", "")?;
    let ([wind], units) = (run.parameters(["U"])?, run.case.units());
    let first = run.reach(0.0)?.drop()?.volume;
    let mut speeds = Vec::new();
    for share in evenly(1.0, 140) {
        let look = run.reach(share)?;
        let drop = look.drop()?;
        speeds.push([1e3 * run.time(), drop.velocity[0] * units.velocity() / wind]);
        if drop.volume < first / 2.0 {
            let change = largest(speeds.iter().map(|point| point[1] - 1.0));
            let panel = Panel::chart("a drop in a wind", "milliseconds", "speed over the wind's");
            trial.plot(&panel, "", Style::Trend, speeds.into_iter().step_by(2));
            let quantity = "largest change of speed until half is out";
            return trial.find(quantity, change, Target::Below(0.1));
        }
    }
    anyhow::bail!("half of the drop never left")
}

fn coverage(trial: &Trial) -> Result<()> {
    let mut run = trial.start("constriction", "passes=0.8")?;
    let first = run.reach(0.0)?.drop()?.volume;
    let (mut before, mut leaving) = (None, Vec::new());
    let panel = Panel::chart("past a constriction", "place in cells", "greatest coverage");
    for share in evenly(1.0, 200) {
        let look = run.reach(share)?;
        let (fields, drop) = (&look.fields, look.drop()?);
        if drop.volume < first / 10.0 {
            break;
        }
        let point = [drop.center[0], drop.coverage_max];
        trial.plot(&panel, "", Style::Reference, [point]);
        let near_outlet = fields.cells[0] - 4 * fields.interface_width as usize;
        if leaving.is_empty() && in_column(fields, &fields.phase, near_outlet) < 0.5 {
            before = Some(drop.coverage_max);
        } else {
            leaving.push([drop.volume / first, drop.coverage_max]);
        }
    }
    let left = run.simulation.passage().outflow.drop_volume;
    ensure!(left > first / 2.0, "the drop did not leave");
    let before = before.context("the drop starts at the outlet")?;
    for (share, inside, target) in [
        ("half", 0.5, Target::Below(1.1)),
        ("nine tenths", 0.1, Target::None),
    ] {
        let until = leaving.iter().filter(|look| look[0] >= inside);
        let quantity = format!("greatest coverage until {share} of it is out, over that before");
        trial.find(
            quantity,
            largest(until.map(|look| look[1])) / before,
            target,
        )?;
    }
    Ok(())
}

fn layers(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/stratified_flow", settings)?;
    let level = run.setup().cells[1] as f64 / 2.0;
    let mut changes = Vec::new();
    for share in evenly(1.0, 40) {
        let heights = heights(&run.reach(share)?.fields)?;
        changes.extend(heights.iter().map(|height| height / level - 1.0));
    }
    trial.find(
        "largest change of the level, at any place and time",
        largest(changes),
        Target::Below(0.02),
    )
}
