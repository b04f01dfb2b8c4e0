//! Surfactants with their real constants.

use std::f64::consts::PI;

use anyhow::{Context, Result};
use lbm_cases::exact::{bath_coverage, langmuir_tension};
use lbm_core::Fields;

use super::uptake::solution;
use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{fit_line, height, largest};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

pub fn jobs(size: Size) -> Vec<Job> {
    let mut jobs = vec![
        Job::new("oil-drop", |trial| take_up(trial, "oil_in_triton")),
        Job::new("uniform", move |trial| {
            stay_uniform(trial, size.pick("n=24 run.time=a/U", ""))
        }),
        Job::new("micelles", |trial| level_off(trial, "")),
    ];
    if size == Size::Full {
        jobs.extend([
            Job::new("micelles-from-clean", |trial| {
                level_off(trial, "G=0 flow.relaxation_time=0.05 run.time=10")
            }),
            Job::new("resting-bubble", |trial| take_up(trial, "bubble_in_triton")),
            Job::new("front", front),
            Job::new("saturation", saturate),
            Job::new("emulsion", |trial| {
                keep_coverage(trial, "emulsion_in_equilibrium", 0.5)
            }),
            Job::new("starting-bubble", |trial| {
                keep_coverage(trial, "triton_bubble_start", 0.938)
            }),
            Job::new("rising-bubble", rise),
            Job::new("pendant-drop", hang),
        ]);
    }
    jobs
}

fn take_up(trial: &Trial, file: &str) -> Result<()> {
    let mut run = trial.start(&format!("validation/{file}"), "")?;
    let look = run.reach(1.0)?;
    let radius = (0.75 / PI * look.drop()?.volume).cbrt();
    let exact = solution(&run)?.sphere_coverage(radius, f64::INFINITY, look.step as f64);
    trial.find(
        "coverage",
        look.drop()?.coverage_mean,
        Target::Relative(exact, 0.15),
    )
}

/// In each cell of the ambient fluid, as a share of that which is fed or given.
fn concentrations(fields: &Fields, given: f64) -> impl Iterator<Item = f64> {
    let cells = fields.bulk.iter().flatten().zip(&fields.phase);
    (cells.filter(|(_, phase)| **phase < 0.01)).map(move |(b, phase)| b / (1.0 - phase) / given)
}

fn stay_uniform(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/uniform_solute", settings)?;
    let (fields, given) = (run.reach(1.0)?.fields, solution(&run)?.concentration);
    let error = largest(concentrations(&fields, given).map(|share| share - 1.0));
    trial.find(
        "largest error in the concentration",
        error,
        Target::Below(0.01),
    )?;
    let cells = fields.bulk.iter().flatten().zip(&fields.phase);
    let inside = largest((cells.filter(|(_, phase)| **phase > 0.999)).map(|(b, _)| b / given));
    trial.find("most solute in the drop", inside, Target::Negligible(0.002))
}

fn front(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/solute_front", "")?;
    let (fields, fed) = (run.reach(1.0)?.fields, 1.0 / run.case.units().bulk());
    let least = concentrations(&fields, fed).fold(f64::INFINITY, f64::min);
    trial.find("least concentration", least, Target::Negligible(1e-12))?;
    let most = largest(concentrations(&fields, fed));
    trial.find("greatest concentration", most, Target::Relative(1.0, 0.01))
}

fn saturate(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/strong_adsorption", "")?;
    let (look, given) = (run.reach(1.0)?, solution(&run)?);
    let (drop, totals) = (look.drop()?, &look.measurement.totals);
    let saturation = given.capacity * drop.area / (totals.fluid_volume - drop.volume);
    let exact = bath_coverage(
        given.adsorption / given.desorption,
        given.concentration,
        saturation,
    );
    trial.find(
        "least coverage",
        drop.coverage_min,
        Target::Relative(exact, 0.02),
    )?;
    trial.find(
        "greatest coverage",
        drop.coverage_max,
        Target::Relative(exact, 0.02),
    )
}

fn keep_coverage(trial: &Trial, file: &str, coverage: f64) -> Result<()> {
    let look = trial.start(&format!("validation/{file}"), "")?.reach(1.0)?;
    let found = look.measurement.totals.coverage_mean;
    trial.find("mean coverage", found, Target::Relative(coverage, 0.02))
}

/// Szyszkowski's tension at the critical micelle concentration, as reported and as the flow feels it.
fn level_off(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/bubble_above_cmc", settings)?;
    let exact = 72.8
        * langmuir_tension(
            8.314 * 293.0 * 2.91e-6 / 0.0728,
            0.23 / (0.23 + 0.033 / 50.0),
        );
    let (look, in_milli) = (run.reach(1.0)?, 72.8 / run.flow()?.tension);
    let (drop, fields) = (look.drop()?, &look.fields);
    trial.find(
        "tension in mN/m",
        in_milli
            * run
                .setup()
                .tension_at(drop.coverage_mean)
                .context("no tension")?,
        Target::Absolute(exact, 1.0),
    )?;
    let jump = fields.pressure[fields.cells[0] / 2] - fields.pressure[fields.pressure.len() - 1];
    let felt = in_milli * jump * (0.75 / PI * drop.volume).cbrt() / 2.0;
    trial.find(
        "the same from the jump in pressure",
        felt,
        Target::Absolute(exact, 1.0),
    )?;
    trial.find("greatest coverage", drop.coverage_max, Target::AtMost(1.0))
}

/// The speed of a rigid sphere, by the drag `24 (1 + 0.15 Re^0.687) / Re`.
fn rise(trial: &Trial) -> Result<()> {
    let mut run = trial.start("round_bubble", "")?;
    let (panel, unit) = (
        Panel::chart("a rising bubble", "s", "m/s"),
        run.case.units().velocity(),
    );
    let mut speed = 0.0;
    for share in evenly(1.0, 20) {
        speed = run.reach(share)?.drop()?.velocity[0] * unit;
        trial.plot(&panel, "", Style::Measured, [[run.time(), speed]]);
    }
    trial.plot(&panel, "", Style::Published, [[run.time(), 0.112]]);
    trial.find("speed in m/s", speed, Target::Relative(0.112, 0.1))
}

fn hang(trial: &Trial) -> Result<()> {
    let mut run = trial.start("pendant_drop_triton", "")?;
    let ([clean, radius], given) = (run.parameters(["sigma", "R"])?, solution(&run)?);
    let (elasticity, radius) = (
        8.314 * 293.0 * 2.91e-6 / clean,
        radius / run.case.units().length(),
    );
    let in_milli = 1e3 * clean / run.flow()?.tension;
    let panel = Panel::chart("a pendant drop", "s", "tension in mN/m");
    let (mut errors, mut misfits) = (Vec::new(), Vec::new());
    for share in evenly(1.0, 12).skip(1) {
        let look = run.reach(share)?;
        let coverage = given.sphere_coverage(radius, 0.0, look.step as f64);
        let exact = 1e3 * clean * langmuir_tension(elasticity, coverage);
        let tension = 1e3 * clean * langmuir_tension(elasticity, look.drop()?.coverage_mean);
        let flow = run.flow()?;
        let weight = (flow.drop.density - flow.ambient.density) * flow.gravity[0];
        let of_shape = in_milli * weight * squared_capillary_length(&look.fields, radius)?;
        trial.plot(&panel, "", Style::Measured, [[run.time(), tension]]);
        trial.plot(&panel, "", Style::Reference, [[run.time(), exact]]);
        trial.plot(
            &panel,
            "by its shape",
            Style::Trend,
            [[run.time(), of_shape]],
        );
        errors.push(tension - exact);
        misfits.push(of_shape / tension - 1.0);
    }
    trial.find(
        "largest error of the tension, in mN/m",
        largest(errors),
        Target::Below(1.0),
    )?;
    let quantity = "largest error of the tension that the shape gives";
    trial.find(quantity, largest(misfits), Target::Below(0.02))
}

/// `sigma` over the weight of a unit of volume, from a drop that hangs along x.
///
/// Young and Laplace's law, summed over the cap beyond a plane, is `2 sigma sin(a) / r = P + w (x + V / (pi r^2))`,
/// with the cap's volume `V`, its rim's radius `r` and its angle `a` there.
fn squared_capillary_length(fields: &Fields, radius: f64) -> Result<f64> {
    let on_axis = &fields.phase[..fields.cells[0]];
    let tip = (on_axis.iter().rposition(|&phase| phase > 0.5)).context("there is no drop")?;
    let square = |x: usize| height(fields, x).map(|r| r * r);
    // `r^2` is smooth through the tip, so a parabola gives the volume up to the first plane.
    let first = tip - (0.25 * radius) as usize;
    let [near, middle, far] = [square(first + 1)?, square(first)?, square(first - 1)?];
    let (slope, bend) = ((near - far) / 2.0, near - 2.0 * middle + far);
    let rest = 2.0 * middle / ((slope * slope - 2.0 * bend * middle).sqrt() - slope);
    let mut volume = rest * (middle + rest * (slope / 2.0 + rest * bend / 6.0));
    let mut points = Vec::new();
    for x in (radius as usize..first).rev() {
        let [below, here, above] = [square(x + 1)?, square(x)?, square(x - 1)?];
        volume += (5.0 * below + 8.0 * here - above) / 12.0;
        let curvature = 2.0 / (here + (below - above).powi(2) / 16.0).sqrt();
        points.push([x as f64 + volume / here, curvature]);
    }
    Ok(1.0 / fit_line(&points)[1])
}
