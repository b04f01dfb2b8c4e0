//! Flows along an interface between very unequal viscosities.

use std::f64::consts::PI;

use anyhow::Result;

use super::{Job, Size, evenly, order};
use crate::validate::finding::Target;
use crate::validate::probe::fit_line;
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

pub fn in_air(_: Size) -> Vec<Job> {
    vec![
        Job::new("viscous-drop", round_up),
        Job::new("falling-film", fall),
    ]
}

fn round_up(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/viscous_drop_in_air", "")?;
    let [radius] = run.parameters(["R"])?;
    let (flow, units) = (run.flow()?, run.case.units());
    let ratio = flow.drop.viscosity / flow.ambient.viscosity;
    let capillary_rate = flow.tension / (flow.ambient.viscosity * radius / units.length());
    // Taylor's rate for creeping flow.
    let exact = capillary_rate / units.time() * 40.0 * (ratio + 1.0)
        / ((2.0 * ratio + 3.0) * (19.0 * ratio + 16.0));
    let mut series = Vec::new();
    for share in evenly(0.75, 30) {
        let deformation = run.reach(0.25 + share)?.drop()?.deformation;
        series.push([run.time(), deformation.ln()]);
    }
    let [_, slope] = fit_line(&series);
    trial.find(
        "decay of the deformation, per second",
        -slope,
        Target::Relative(exact, 0.03),
    )
}

fn fall(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/falling_film", "")?;
    let ([depth, cells], units) = (run.parameters(["h", "n"])?, run.case.units());
    let fields = run.reach(1.0)?.fields;
    let speed = |y: usize| fields.velocity[0][fields.index([0, y, 0])] * units.velocity();
    let rows = 0..fields.cells[1];
    let flux = |y| fields.phase[fields.index([0, y, 0])] * speed(y) * units.length();
    // Nusselt's film, with the case's densities, gravity and viscosity.
    let surface = (998.0 - 1.2) * 9.81 * depth * depth / (2.0 * 1e-3);
    let height = |y: usize| (y as f64 + 0.5) / cells;
    let panel = Panel::chart("a falling film", "height in depths", "m/s");
    let exact = |y| surface * (1.0 - (1.0 - height(y)).max(0.0).powi(2));
    trial.plot(
        &panel,
        "",
        Style::Measured,
        rows.clone().map(|y| [height(y), speed(y)]),
    );
    trial.plot(
        &panel,
        "",
        Style::Reference,
        rows.clone().map(|y| [height(y), exact(y)]),
    );
    let air = speed((2.5 * cells) as usize);
    trial.find(
        "speed of the air, in m/s",
        air,
        Target::Relative(surface, 0.03),
    )?;
    let target = Target::Relative(2.0 / 3.0 * surface * depth, 0.03);
    trial.find("flow rate, in m^2/s", rows.map(flux).sum(), target)
}

pub fn swimming(size: Size) -> Vec<Job> {
    let mut jobs = vec![Job::new("unbiased", swim_alike)];
    if size == Size::Quick {
        return jobs;
    }
    for ratio in [0.1, 1.0, 3.0, 10.0, 20.0] {
        jobs.push(Job::new(format!("ratio-{ratio}"), move |trial| {
            swim(trial, &format!("ratio={ratio}"), 16).map(drop)
        }));
    }
    for ratio in [0.1, 10.0] {
        jobs.push(Job::new(format!("finer-{ratio}"), move |trial| {
            // Near walls and an early end would each take 2% off the travel.
            let settings = format!("ratio={ratio} room=8 coast=8");
            let coarse = swim(trial, &settings, 16)?;
            let fine = swim(trial, &settings, 24)?;
            trial.find("error at 24 cells", fine, Target::Below(coarse))?;
            let order = order([16.0, coarse], [24.0, fine]);
            trial.find(
                "order of the error, from 16 to 24 cells",
                order,
                Target::AtLeast(1.0),
            )
        }));
    }
    jobs
}

/// A viscous drop shows a net force of a thousandth of its Marangoni stress. Such a force would come from
/// where its equator lies between the cells, or from what an interval does to its profile.
fn swim_alike(trial: &Trial) -> Result<()> {
    let first = travel(trial, "n=12")?;
    for (change, settings) in [
        ("a radius half a cell longer", "drops.0.radius=R*12.5/12"),
        (
            "an interval of 4 steps",
            "interface.every=4 interface.mobility=1/24",
        ),
    ] {
        let ratio = travel(trial, &format!("n=12 {settings}"))? / first;
        trial.find(
            format!("travel with {change}, over the first"),
            ratio,
            Target::Relative(1.0, 0.05),
        )?;
    }
    trial.find(
        "travel over the exact one, at 12 cells",
        first,
        Target::Relative(1.0, 0.12),
    )
}

/// Returns the size of the relative error.
fn swim(trial: &Trial, settings: &str, cells: u32) -> Result<f64> {
    let share = travel(trial, &format!("{settings} n={cells}"))?;
    let quantity = format!("travel over the exact one, at {cells} cells");
    trial.find(quantity, share, Target::Relative(1.0, 0.12))?;
    Ok((share - 1.0).abs())
}

/// Over the exact one.
fn travel(trial: &Trial, settings: &str) -> Result<f64> {
    let mut run = trial.start("validation/swimming_drop", settings)?;
    let [mean, amplitude] = run.parameters(["G0", "G1"])?;
    let start = run.reach(0.0)?;
    let radius = (0.75 / PI * start.drop()?.volume).cbrt();
    let travel = run.reach(1.0)?.drop()?.center[0] - start.drop()?.center[0];
    Ok(travel / (radius * amplitude / (3.0 * mean)))
}
