//! Drops that rest, or come to rest.

use std::f64::consts::TAU;

use anyhow::{Context, Result, ensure};
use lbm_cases::exact::{langmuir_tension, pressure_jump};

use super::{Job, LATTICES_3D, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{self, largest, mean};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::{Run, Trial};

pub fn laplace(size: Size) -> Vec<Job> {
    let mut jobs = Vec::new();
    for lattice in ["D2Q9"].into_iter().chain(LATTICES_3D) {
        let kinds = [("clean", 0.0), ("laden", 0.5)];
        for &(kind, coverage) in size.pick(&kinds[1..], &kinds) {
            let (file, grid, tolerance) = match lattice {
                "D2Q9" => ("resting_drop", size.pick("R=24", "R=32"), 0.015),
                _ => (
                    "validation/resting_drop_3d",
                    size.pick("R=20 whole=0", "R=24"),
                    0.02,
                ),
            };
            let settings = format!("{grid} G={coverage} domain.lattice={lattice}");
            jobs.push(Job::new(format!("{lattice}-{kind}"), move |trial| {
                let mut run = trial.start(file, &settings)?;
                let [radius, clean, beta] = run.parameters(["R", "sigma", "beta"])?;
                let tension = clean * langmuir_tension(beta, coverage);
                let exact = pressure_jump(run.setup().lattice.dimension(), tension, radius);
                let whole = run.case.parameter("whole").unwrap_or(1.0);
                let jump = settled_jump(&mut run, [whole / 2.0; 3], radius)?;
                trial.find("pressure jump", jump, Target::Relative(exact, tolerance))
            }));
        }
    }
    jobs.push(Job::new("oil-drop", |trial| {
        let mut run = trial.start("oil_drop", "")?;
        let ([radius], units) = (run.parameters(["radius"])?, run.case.units());
        let jump = settled_jump(&mut run, [0.5; 3], radius / units.length())? * units.pressure();
        let target = Target::Relative(pressure_jump(2, 0.03, radius), 0.02);
        trial.find("pressure jump in pascals", jump, target)
    }));
    jobs
}

pub fn small_drops(_: Size) -> Vec<Job> {
    let mut jobs = Vec::new();
    // The file, its settings, the drop's centre as shares of the box, and the dimension of its body.
    for (name, file, shape, center, dimension) in [
        ("plane", "resting_drop", "box=5", [0.5, 0.5, 0.0], 2),
        ("axis", "validation/round_drop", "", [0.5, 0.0, 0.0], 3),
        ("3d", "validation/resting_drop_3d", "whole=0", [0.0; 3], 3),
    ] {
        for radius in [8, 16] {
            jobs.push(Job::new(format!("{name}-{radius}"), move |trial| {
                for ratio in [0.001, 0.1, 1.0, 10.0, 1000.0_f64] {
                    for (kind, coverage) in [("clean", 0.0), ("laden", 0.5)] {
                        let settings = format!(
                            "R={radius} {shape} G={coverage} {} run.steps={}",
                            fluids_at(ratio),
                            250 * radius
                        );
                        let mut run = trial.start(file, &settings)?;
                        let [radius, clean, beta] = run.parameters(["R", "sigma", "beta"])?;
                        let tension = clean * langmuir_tension(beta, coverage);
                        trial.find(
                            format!("{kind}, at a density ratio of {ratio}"),
                            settled_jump(&mut run, center, radius)?,
                            Target::Relative(pressure_jump(dimension, tension, radius), 0.005),
                        )?;
                    }
                }
                Ok(())
            }));
        }
    }
    jobs
}

/// Fluids of one kinematic viscosity, the heavier of which has a density of 1.
fn fluids_at(ratio: f64) -> String {
    let densities = [("ambient", 1.0 / ratio), ("drop", ratio)];
    let settings = densities.map(|(fluid, density)| {
        let density = density.min(1.0);
        format!("fluids.{fluid}.density={density} fluids.{fluid}.viscosity={density}*nu")
    });
    settings.join(" ")
}

/// The jump around a centre at these shares of the box. Sound still swings it by a third, which
/// a mean over the last half of the run takes out if its weight fades at both ends.
fn settled_jump(run: &mut Run, shares: [f64; 3], radius: f64) -> Result<f64> {
    let dimension = run.setup().lattice.dimension();
    let mut center = [0, 1, 2].map(|axis| shares[axis] * run.setup().cells[axis] as f64);
    center[dimension..].fill(0.0);
    let weighted = |share: f64| {
        let fields = run.reach(0.5 + share / 2.0)?.fields;
        Ok((1.0 - (TAU * share).cos()) * probe::pressure_jump(&fields, center, radius))
    };
    Ok(mean(
        evenly(1.0, 64)
            .skip(1)
            .map(weighted)
            .collect::<Result<Vec<_>>>()?,
    ))
}

/// The oil drop in micrometres, microseconds and picograms.
const MICROSCOPIC: &str = "radius=50 interface.tension=30 run.time=600 \
    fluids.ambient.density=0.998 fluids.ambient.viscosity=1 \
    fluids.drop.density=0.85 fluids.drop.viscosity=10";

pub fn units(size: Size) -> Vec<Job> {
    let cells = size.pick(48, 96);
    vec![Job::new("oil-drop", move |trial| {
        let history = |settings: &str, duration| {
            let mut run = trial.start("oil_drop", &format!("n={cells} {settings}"))?;
            let target = run.negligible(1e-8, 1e-3);
            dimensionless_history(&mut run, duration).map(|rows| (rows, target))
        };
        let (first, target) = history("", 0.6e-3)?;
        // Where the phase is nearly 1, its normals amplify rounding. The last run shows by how much.
        for (change, settings, duration) in [
            ("other units", MICROSCOPIC, 600.0),
            (
                "the tension's last digit",
                "interface.tension=0.030000000000000016",
                0.6e-3,
            ),
        ] {
            let (second, _) = history(settings, duration)?;
            let difference = |column: usize| {
                largest(
                    first
                        .iter()
                        .zip(&second)
                        .map(|(a, b)| a[column] - b[column]),
                ) / largest(first.iter().map(|row| row[column]))
            };
            let quantity = format!("largest difference made by {change}");
            trial.find(quantity, largest((0..4).map(difference)), target)?;
        }
        Ok(())
    })]
}

fn dimensionless_history(run: &mut Run, duration: f64) -> Result<Vec<[f64; 4]>> {
    let ([radius], units) = (run.parameters(["radius"])?, run.case.units());
    let row = |share| {
        let look = run.reach(share)?;
        let totals = &look.measurement.totals;
        Ok([
            run.time() / duration,
            look.drop()?.deformation,
            totals.drop_volume * units.volume() / (radius * radius),
            totals.max_speed * units.velocity() * duration / radius,
        ])
    };
    evenly(1.0, 20).map(row).collect()
}

pub fn fading(size: Size) -> Vec<Job> {
    let job = |(radius, gap): &(u32, u32)| {
        let settings = format!(
            "small={radius} gap={gap} run.steps={}",
            size.pick(10_000, 100_000)
        );
        Job::new(format!("radius-{radius}-gap-{gap}"), move |trial| {
            fade(trial, &settings)
        })
    };
    size.pick(&[(6, 12)][..], &[(6, 20), (6, 12), (3, 12), (10, 12)])
        .iter()
        .map(job)
        .collect()
}

fn fade(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/fading_drop", settings)?;
    let [radius, gap] = run.parameters(["small", "gap"])?;
    let mut volumes = Vec::new();
    for share in evenly(1.0, 20) {
        let drops = run.reach(share)?.measurement.drops;
        volumes.push([run.time(), drops.get(1).map_or(0.0, |drop| drop.volume)]);
    }
    let first = volumes[0][1];
    let loss = 1.0 - volumes.last().context("no volumes")?[1] / first;
    trial.find("volume lost, in per cent", 100.0 * loss, Target::None)?;
    let is_warned = (run.case.warnings().iter()).any(|text| text.contains("fade"));
    ensure!(is_warned || radius > 6.0, "nothing warned that it may fade");
    let panel = Panel::chart(
        "beside a drop of radius 30",
        "steps",
        "volume over the first",
    );
    let shares = volumes.iter().map(|&[time, volume]| [time, volume / first]);
    trial.plot(
        &panel,
        &format!("radius {radius}, gap {gap}"),
        Style::Trend,
        shares,
    );
    Ok(())
}
