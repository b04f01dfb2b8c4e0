//! Contact lines that are pinned, that move, and that a surfactant pulls on.

use anyhow::{Context, Result};
use lbm_cases::exact::cox_angle;
use lbm_core::{Fields, Wetting};

use super::wetting::fit_circle;
use super::{Job, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{crossing, largest, outlines};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::{Run, Trial};

pub fn jobs(size: Size) -> Vec<Job> {
    let held = |name, file, settings| Job::new(name, move |trial| pinned(trial, file, settings));
    let mut jobs = vec![
        held("slug", "pinned_slug", size.pick("H=12", "")),
        Job::new("cox", move |trial| cox(trial, size)),
        Job::new("resting-at-120", |trial| {
            resting_meniscus(trial, "solids.0.contact_angle=120")
        }),
        Job::new("crowded", crowded_line),
    ];
    if size == Size::Full {
        jobs.extend([
            held("slug-in-a-tube", "pinned_plug", ""),
            held("drop", "pinned_drop", ""),
            held("drop-on-a-ramp", "pinned_drop", "tilt=20"),
            Job::new("resting-meniscus", |trial| resting_meniscus(trial, "")),
            Job::new("grid-slip", grid_slip),
            Job::new("cox-in-a-gas", cox_in_a_gas),
            Job::new("sliding", sliding),
            Job::new("soapy", soapy),
            Job::new("patterned", patterned),
        ]);
    }
    jobs
}

/// How far the centroid goes in the second half of a run, at 0.9 and at 1.1 of the threshold.
fn pinned(trial: &Trial, file: &str, settings: &str) -> Result<()> {
    let panel = Panel::chart(format!("{file} {settings}").trim(), "steps", "cells gone");
    for (share, target) in [(0.9, Target::Negligible(0.02)), (1.1, Target::AtLeast(0.5))] {
        let mut run = trial.start(
            &format!("validation/{file}"),
            &format!("k={share} {settings}"),
        )?;
        let mut places = Vec::new();
        for part in evenly(1.0, 20) {
            let x = run.reach(part)?.drop()?.center[0];
            places.push([run.time(), x]);
        }
        let quantity = format!("cells gone in the run's second half, at {share} of the threshold");
        trial.find(quantity, places[20][1] - places[10][1], target)?;
        let gone = places.iter().map(|&[time, x]| [time, x - places[0][1]]);
        trial.plot(
            &panel,
            &format!("{share} of the threshold"),
            Style::Trend,
            gone,
        );
    }
    Ok(())
}

/// Where a row of cells leaves the drop fluid.
fn front(fields: &Fields, row: usize) -> Result<f64> {
    let phase = |x| fields.phase[fields.index([x, row, 0])];
    (0..fields.cells[0] - 1)
        .find_map(|x| Some(x as f64 + 0.5 + crossing(phase(x), phase(x + 1))?))
        .context("a row has no meniscus")
}

/// The angle in radians of a steady meniscus, an eighth of the gap from the wall and without the
/// bend of a cap, and the distance from the line at which Cox's law should give it.
fn wedge(run: &mut Run) -> Result<[f64; 2]> {
    let fields = run.finish()?.fields;
    let [gap] = run.parameters(["H"])?;
    let row = fields.cells[1] / 4;
    let run_on = front(&fields, row)? - front(&fields, row - 1)?;
    let height = row as f64;
    let to_middle = 1.0 - 2.0 * height / gap;
    let angle = (-run_on / run_on.hypot(1.0) / to_middle).acos();
    // Each wall bends the meniscus as the logarithm of the distance from it.
    let level = gap * (height / (gap - height)).powf(1.0 / to_middle);
    Ok([angle, level / angle.sin()])
}

/// The measured angle and Cox's, in degrees.
fn moving_angles(trial: &Trial, settings: &str) -> Result<[f64; 2]> {
    let mut run = trial.start("validation/moving_meniscus", settings)?;
    let [angle, distance] = wedge(&mut run)?;
    let [capillary, rest, slip, ratio] = run.parameters(["Ca", "angle", "slip", "ratio"])?;
    let exact = cox_angle(
        rest.to_radians(),
        [1.0, ratio],
        capillary,
        (distance / slip).ln(),
    );
    Ok([angle, exact].map(f64::to_degrees))
}

fn cox(trial: &Trial, size: Size) -> Result<()> {
    let panel = Panel::chart("a meniscus in a slit", "Ca", "angle in degrees");
    for slip in size.pick(&[1e-5][..], &[1e-2, 1e-5]) {
        for capillary in size.pick(&[0.005][..], &[-0.003, 0.005, 0.015]) {
            let settings = format!("Ca={capillary} slip={slip} H={}", size.pick(16, 32));
            let [measured, exact] = moving_angles(trial, &settings)?;
            let quantity = format!("angle at Ca = {capillary}, with a slip of {slip} cells");
            trial.find(quantity, measured, Target::Absolute(exact, 3.0))?;
            let label = format!("slip {slip}");
            trial.plot(&panel, &label, Style::Measured, [[*capillary, measured]]);
            trial.plot(&panel, &label, Style::Reference, [[*capillary, exact]]);
        }
    }
    Ok(())
}

fn cox_in_a_gas(trial: &Trial) -> Result<()> {
    for (angle, capillary) in [(40, 0.003), (80, 0.02), (110, -0.02)] {
        let settings = format!("Ca={capillary} angle={angle} slip=1e-5 ratio=0.02");
        let [measured, exact] = moving_angles(trial, &settings)?;
        let quantity = format!("angle at Ca = {capillary}, from {angle} degrees at rest");
        trial.find(quantity, measured, Target::Absolute(exact, 3.0))?;
    }
    Ok(())
}

/// A line that has its static angle on the grid bends the meniscus as one with this slip length does.
fn grid_slip(trial: &Trial) -> Result<()> {
    for gap in [32, 64] {
        let settings = format!("H={gap} angle=90 slip={}", Wetting::GRID_SLIP);
        let mut run = trial.start("validation/moving_meniscus", &settings)?;
        let [angle, distance] = wedge(&mut run)?;
        let ([capillary], rest) = (run.parameters(["Ca"])?, 90_f64.to_radians());
        let scales = (angle - rest) / (cox_angle(rest, [1.0; 2], capillary, 1.0) - rest);
        let quantity = format!("ln of the grid's slip length, in a slit of {gap} cells");
        let target = Target::Absolute(Wetting::GRID_SLIP.ln(), 0.5);
        trial.find(quantity, distance.ln() - scales, target)?;
    }
    Ok(())
}

fn sliding(trial: &Trial) -> Result<()> {
    let panel = Panel::chart("a ridge slides", "seconds", "millimetres gone");
    let mut speeds = Vec::new();
    for cells in [12, 24, 48] {
        let mut run = trial.start("validation/sliding_speed", &format!("n={cells} T=0.1"))?;
        let millimetres = 1e3 * run.case.units().length();
        let mut places = Vec::new();
        for part in evenly(1.0, 10) {
            let x = run.reach(part)?.drop()?.center[0] * millimetres;
            places.push([run.time(), x]);
        }
        let gone = places.iter().map(|&[time, x]| [time, x - places[0][1]]);
        trial.plot(&panel, &format!("R = {cells}"), Style::Trend, gone);
        let speed = (places[10][1] - places[6][1]) / (places[10][0] - places[6][0]);
        trial.find(
            format!("mm/s at {cells} cells a radius"),
            speed,
            Target::None,
        )?;
        speeds.push(speed);
    }
    let least = speeds.iter().copied().fold(f64::INFINITY, f64::min);
    let spread = largest(speeds) / least - 1.0;
    trial.find(
        "the greatest speed over the least, less 1",
        spread,
        Target::Below(0.1),
    )
}

/// The angle in degrees of a cap on the lower face of an axis.
fn cap_angle(fields: &Fields, axis: usize) -> Result<f64> {
    let mut points = outlines(fields, &fields.phase)?.concat();
    points.retain(|&point| point[0].min(point[1]) > 1.5);
    let (centre, radius) = fit_circle(&points);
    Ok((-centre[axis] / radius).acos().to_degrees())
}

fn soapy(trial: &Trial) -> Result<()> {
    type Law = fn(f64) -> f64;
    let laws: [(&str, &str, Law); 2] = [
        ("Young's angle", "", |coverage| {
            (0.5 / (1.0 - 0.7 * coverage)).acos().to_degrees()
        }),
        (
            "an angle of 60 + 100 coverage",
            "boundaries.x_min.contact_angle=60+100*coverage",
            |coverage| 60.0 + 100.0 * coverage,
        ),
    ];
    for (quantity, settings, law) in laws {
        let mut run = trial.start("validation/soapy_sessile_drop", settings)?;
        let (first, last) = (run.reach(0.0)?, run.finish()?);
        let [coverage] = run.parameters(["G"])?;
        // The area of a cap of a given volume, over that of a hemisphere.
        let angle = cap_angle(&last.fields, 0)?;
        let cosine = angle.to_radians().cos();
        let area = (1.0 - cosine) * (2.0 / (2.0 - 3.0 * cosine + cosine.powi(3))).powf(2.0 / 3.0);
        trial.find(quantity, angle, Target::Absolute(law(coverage / area), 2.0))?;
        let [before, after] = [first, last].map(|look| look.measurement.totals.surfactant_mass);
        trial.find(
            "drift of surfactant",
            after / before - 1.0,
            run.conservation(),
        )?;
    }
    Ok(())
}

/// Close to saturation, a small error in coverage is a large one in Young's angle.
fn crowded_line(trial: &Trial) -> Result<()> {
    let settings = "clean=55 boundaries.x_min.contact_angle=68 drops.coverage=0.96 run.time=0.05";
    let fields = trial.start("soapy_drop", settings)?.finish()?.fields;
    let rim = fields.cells[1] * 4 / 5..fields.cells[1];
    let film = largest(rim.map(|y| fields.phase[fields.index([0, y, 0])]));
    trial.find(
        "greatest phase on the wall, far from the drop",
        film,
        Target::Negligible(1e-3),
    )
}

/// A drop leaves the part of a wall that shuns it, and takes the angle of the rest.
fn patterned(trial: &Trial) -> Result<()> {
    let settings = "R=12 width=9 nu=0.03 relaxation=3000 \
                    boundaries.y_min.contact_angle=90+30*tanh(x-width*R/2)";
    let mut run = trial.start("sessile_drop", settings)?;
    let last = run.finish()?;
    trial.picture("a wall of two angles", &last.fields)?;
    let angle = cap_angle(&last.fields, 1)?;
    trial.find(
        "angle on the side that it wets",
        angle,
        Target::Absolute(60.0, 2.0),
    )
}

fn resting_meniscus(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/resting_meniscus", settings)?;
    let fields = run.finish()?.fields;
    let speeds = (fields.velocity[0].iter().zip(&fields.velocity[1])).map(|(u, v)| u.hypot(*v));
    let speed = largest(speeds) * run.case.units().velocity();
    trial.find("greatest speed in m/s", speed, Target::Below(0.0029))
}
