//! Surfactant on a drop that a prescribed flow turns or stretches.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use lbm_cases::exact::mode_decay_rate;

use super::{Job, Size, converges, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{coverage, coverage_around, largest};
use crate::validate::record::{Panel, Point, Style};
use crate::validate::trial::Trial;

/// Angle in radians, measured coverage and exact coverage.
type Profile = Vec<[f64; 3]>;

pub fn jobs(size: Size) -> Vec<Job> {
    // On coarser grids, the stretched drop's tip is sharper than the interface is wide.
    let grids = size.pick(&[128, 192][..], &[128, 256, 512]);
    vec![
        Job::new("rotation", move |trial| {
            refine(trial, grids, ["rotated"], 0.8, rotate)
        }),
        Job::new("vortex", move |trial| {
            refine(trial, grids, ["stretched", "returned"], 1.0, stretch)
        }),
    ]
}

/// Runs on each grid, and compares the profile of each stage.
fn refine<const N: usize>(
    trial: &Trial,
    grids: &[u32],
    stages: [&str; N],
    least_order: f64,
    run: fn(&Trial, u32) -> Result<[Profile; N]>,
) -> Result<()> {
    let profiles: Vec<_> = grids
        .iter()
        .map(|&cells| run(trial, cells))
        .collect::<Result<_>>()?;
    for (index, stage) in stages.into_iter().enumerate() {
        let panel = Panel::chart(stage, "angle on the circle, in degrees", "coverage");
        let exact = profiles[0][index].iter().map(|p| [p[0].to_degrees(), p[2]]);
        trial.plot(&panel, "exact", Style::Reference, exact);
        let mut errors = Vec::new();
        for (cells, profile) in grids.iter().zip(profiles.iter().map(|all| &all[index])) {
            let error = largest(profile.iter().map(|p| p[1] - p[2]));
            trial.find(
                format!("{stage}: largest error in coverage, {cells} cells"),
                error,
                Target::None,
            )?;
            errors.push([f64::from(*cells), error]);
            let marks = profile.iter().step_by(4).map(|p| [p[0].to_degrees(), p[1]]);
            trial.plot(&panel, &format!("{cells} cells"), Style::Measured, marks);
        }
        let panel = Panel::logarithmic("convergence", "cells across", "largest error");
        converges(
            trial,
            &format!("{stage}: order of the error"),
            &panel,
            stage,
            &errors,
            least_order,
        )?;
    }
    Ok(())
}

fn rotate(trial: &Trial, cells: u32) -> Result<[Profile; 1]> {
    let mut run = trial.start("validation/rotation", &format!("n={cells}"))?;
    let [radius, orbit, diffusivity] = run.parameters(["R", "orbit", "Ds"])?;
    let (fields, time, scale) = (run.finish()?.fields, run.time(), f64::from(cells));
    let center = [time.cos(), time.sin()].map(|part| (0.5 + orbit * part) * scale);
    let amplitude = 0.4 * (-mode_decay_rate(2, 1, diffusivity, radius) * time).exp();
    let with_exact = |[angle, value]: Point| [angle, value, 0.5 - amplitude * (angle - time).cos()];
    let measured = coverage_around(&fields, center, radius * scale, 120)?;
    Ok([measured.into_iter().map(with_exact).collect()])
}

fn stretch(trial: &Trial, cells: u32) -> Result<[Profile; 2]> {
    let mut run = trial.start("validation/reversing_vortex", &format!("n={cells}"))?;
    let [radius, period] = run.parameters(["R", "period"])?;
    let mut profile = |share| -> Result<Profile> {
        let fields = run.reach(share)?.fields;
        // The vortex keeps its shape, so its strength only sets how long the steady one acts.
        let duration = period / PI * (PI * run.time() / period).sin();
        let marker = |angle: f64| {
            carried(
                [0.5 + radius * angle.cos(), 0.7 + radius * angle.sin()],
                duration,
            )
        };
        let row = |angle: f64| {
            let ([x, y], next) = (marker(angle), marker(angle + 1e-6));
            let stretch = (next[0] - x).hypot(next[1] - y) / (1e-6 * radius);
            let measured = coverage(&fields, [x, y, 0.0].map(|x| x * f64::from(cells)))?;
            Ok([angle, measured, (0.3 - 0.1 * angle.cos()) / stretch])
        };
        evenly(TAU, 120).map(row).collect()
    };
    Ok([profile(0.5)?, profile(1.0)?])
}

/// Where the steady vortex takes a point, by the midpoint rule.
fn carried(start: Point, duration: f64) -> Point {
    const STEPS: u32 = 1000;
    let step = duration / f64::from(STEPS);
    let swirl = |a: f64, b: f64| (PI * a).sin().powi(2) * (TAU * b).sin();
    let moved = |from: Point, [x, y]: Point, time: f64| {
        [from[0] + time * swirl(x, y), from[1] - time * swirl(y, x)]
    };
    (0..STEPS).fold(start, |point, _| {
        moved(point, moved(point, point, step / 2.0), step)
    })
}
