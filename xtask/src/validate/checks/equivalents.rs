//! Two ways to write nearly one case give one answer.

use anyhow::{Result, bail};
use lbm_core::measure::{Measurement, ShearPlane};

use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::trial::Trial;

const TOLERANCE: f64 = 0.003;
/// A drop is measured as its centre passes this place, in widths of the channel.
const GATE: f64 = 8.5;

pub fn jobs(_: Size) -> Vec<Job> {
    vec![
        Job::new("unused-surfactant", |trial| {
            let idle = "surfactant.diffusivity=1e-9 surfactant.elasticity=0.2";
            same_drops(trial, "bubbles_at_junction", ["", idle])
        }),
        Job::new("density-ratio-5", |trial| {
            let densities = ["fluids.drop.density=199.9", "fluids.drop.density=200.1"];
            same_drops(trial, "light_drops_at_junction", densities)
        }),
        Job::new("swapped-fluids", swap),
    ]
}

fn same_drops(trial: &Trial, file: &str, [one, other]: [&str; 2]) -> Result<()> {
    let reference = second_drop(trial, file, one)?;
    let measured = second_drop(trial, file, other)?;
    let names = [
        "area of the second drop, in square widths",
        "milliseconds after the first",
    ];
    for (i, name) in names.into_iter().enumerate() {
        trial.find(name, measured[i], Target::Relative(reference[i], TOLERANCE))?;
    }
    Ok(())
}

/// The area of the second drop at a junction, and how long after the first it passes the gate.
fn second_drop(trial: &Trial, file: &str, settings: &str) -> Result<[f64; 2]> {
    let settings = format!("length=12 run.time=20*w/U {settings}");
    let mut run = trial.start(&format!("validation/{file}"), &settings)?;
    let [width] = run.parameters(["n"])?;
    let mut first_time = None;
    let mut before: Option<[f64; 3]> = None;
    for share in evenly(1.0, 400) {
        let look = run.reach(share)?;
        let drops = look.measurement.drops.iter();
        // Time, place past the gate, and area. A satellite does not count.
        let now = drops
            .map(|drop| {
                [
                    run.time(),
                    drop.center[0] / width - GATE,
                    drop.volume / width.powi(2),
                ]
            })
            .find(|&[_, place, area]| place.abs() < 0.5 && area > 0.2);
        if let (Some(a), Some(b)) = (before, now)
            && a[1] < 0.0
            && b[1] >= 0.0
        {
            let [time, _, area] = [0, 1, 2].map(|i| a[i] + (b[i] - a[i]) * a[1] / (a[1] - b[1]));
            if let Some(first) = first_time.replace(time) {
                return Ok([area, 1e3 * (time - first)]);
            }
        }
        before = now;
    }
    bail!("two drops did not pass the gate")
}

fn swap(trial: &Trial) -> Result<()> {
    let rise = |file: &str, is_swapped: bool| -> Result<[f64; 3]> {
        let mut run = trial.start(file, "n=64")?;
        let mut fields = run.reach(1.0)?.fields;
        if is_swapped {
            fields
                .phase
                .iter_mut()
                .for_each(|phase| *phase = 1.0 - *phase);
        }
        let drops = Measurement::of(&fields, ShearPlane::XY)?.drops;
        let [bubble] = &drops[..] else {
            bail!("there are {} bubbles, not 1", drops.len());
        };
        let height = bubble.center[1] * run.case.units().length();
        Ok([height - 0.5, bubble.deformation, run.case.steps() as f64])
    };
    let plain = rise("rising_bubble", false)?;
    let swapped = rise("validation/swapped_fluids", true)?;
    for (i, name) in ["rise", "deformation"].into_iter().enumerate() {
        trial.find(name, swapped[i], Target::Relative(plain[i], TOLERANCE))?;
    }
    trial.find(
        "steps, over those of the example",
        swapped[2] / plain[2],
        Target::AtMost(2.0),
    )
}
