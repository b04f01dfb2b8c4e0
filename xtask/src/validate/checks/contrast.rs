//! Flows along an interface between very unequal viscosities.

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

/// The walls, four radii away, slow the drop by about this share. A smaller error need not fall.
const WALLS: f64 = 0.025;

pub fn swimming(_: Size) -> Vec<Job> {
    let mut jobs = Vec::new();
    for ratio in [0.1, 1.0, 3.0, 10.0, 20.0] {
        jobs.push(Job::new(format!("ratio-{ratio}"), move |trial| {
            swim(trial, ratio, 16).map(drop)
        }));
    }
    for ratio in [0.1, 10.0] {
        jobs.push(Job::new(format!("finer-{ratio}"), move |trial| {
            let coarse = swim(trial, ratio, 16)?;
            let fine = swim(trial, ratio, 24)?;
            trial.find("error at 24 cells", fine, Target::Below(coarse.max(WALLS)))?;
            let order = order([16.0, coarse], [24.0, fine]);
            trial.find(
                "order of the error, from 16 to 24 cells",
                order,
                Target::None,
            )
        }));
    }
    jobs
}

/// Returns the size of the relative error.
fn swim(trial: &Trial, ratio: f64, cells: u32) -> Result<f64> {
    let settings = format!("ratio={ratio} n={cells}");
    let mut run = trial.start("validation/swimming_drop", &settings)?;
    let [mean, amplitude] = run.parameters(["G0", "G1"])?;
    let start = run.reach(0.0)?.drop()?.center[0];
    let travel = (run.reach(1.0)?.drop()?.center[0] - start) / f64::from(cells);
    let exact = amplitude / (3.0 * mean);
    let quantity = format!("travel in radii, at {cells} cells");
    trial.find(quantity, travel, Target::Relative(exact, 0.12))?;
    Ok((travel / exact - 1.0).abs())
}
