//! Interfaces that move through a box with open faces.

use anyhow::Result;

use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{in_column, largest};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

pub fn rough_solids(size: Size) -> Vec<Job> {
    let job = |angle| {
        let settings = format!("angle={angle} U={}", size.pick(0.006, 0.003));
        Job::new(format!("{angle}-degrees"), move |trial| {
            invade(trial, &settings, angle)
        })
    };
    size.pick(vec![45], vec![45, 90, 135])
        .into_iter()
        .map(job)
        .collect()
}

fn invade(trial: &Trial, settings: &str, angle: u32) -> Result<()> {
    let mut run = trial.start("validation/rough_solids", settings)?;
    let [nx, ny, _] = run.setup().cells;

    let panel = Panel::picture(&format!("{angle} degrees"), [nx as f64, ny as f64]);
    let (mut ahead, mut front) = (Vec::new(), 0);
    for (frame, share) in evenly(1.0, 60).enumerate() {
        let fields = run.reach(share)?.fields;
        let peak = |x| in_column(&fields, &fields.phase, x);
        front = (0..nx).find(|&x| peak(x) < 0.5).unwrap_or(nx);
        ahead.extend((front + 3 * fields.interface_width as usize..nx).map(peak));
        if frame > 0 && frame % 20 == 0 {
            trial.draw(&panel, &fields, [0.0; 2])?;
        }
    }
    trial.find(
        "last place of the front, past every solid",
        front as f64,
        Target::AtLeast(56.0),
    )?;
    trial.find(
        "largest phase 3 W ahead of the front",
        largest(ahead),
        Target::Negligible(1e-3),
    )
}

pub fn outflow(size: Size) -> Vec<Job> {
    let settings = size.pick("R=12", "R=24");
    vec![Job::new("laden", move |trial| leave(trial, settings))]
}

fn leave(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/leaving_drop", settings)?;
    let first = run.reach(0.0)?.measurement.totals;
    let panel = Panel::chart("what is still inside", "steps", "share");
    let (mut at_inlet, mut imbalances, mut left) = (Vec::new(), Vec::new(), [1.0; 2]);
    let names = ["drop fluid", "surfactant"];
    for share in evenly(1.0, 50) {
        let look = run.reach(share)?;
        let (fields, now) = (&look.fields, &look.measurement.totals);
        let arrays = [&fields.phase].into_iter().chain(&fields.surfactant);
        at_inlet.extend(arrays.map(|values| in_column(fields, values, 0)));
        left = [
            now.drop_volume / first.drop_volume,
            now.surfactant_mass / first.surfactant_mass,
        ];
        let passage = run.simulation.passage();
        let (came, went) = (passage.inflow, passage.outflow);
        imbalances.extend([
            left[0] + (went.drop_volume - came.drop_volume) / first.drop_volume - 1.0,
            left[1] + (went.surfactant_mass - came.surfactant_mass) / first.surfactant_mass - 1.0,
        ]);
        for (name, left) in names.into_iter().zip(left) {
            trial.plot(&panel, name, Style::Trend, [[run.time(), left]]);
        }
    }
    for (name, left) in names.into_iter().zip(left) {
        trial.find(
            format!("share of the {name} that stays"),
            left,
            run.negligible(1e-7, 1e-3),
        )?;
    }
    trial.find(
        "largest phase or surfactant at the inlet",
        largest(at_inlet),
        run.negligible(1e-10, 1e-6),
    )?;
    trial.find(
        "share that the outflow does not account for",
        largest(imbalances),
        run.conservation(),
    )
}
