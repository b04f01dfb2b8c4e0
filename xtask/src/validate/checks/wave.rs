//! Capillary waves, against the solutions of Prosperetti and of Lucassen.

use std::f64::consts::TAU;

use anyhow::{Result, bail};
use lbm_cases::exact::{capillary_wave_amplitude, capillary_wave_frequency, laden_wave_damping};

use super::{Job, Size, converges, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{amplitude, largest, mean};
use crate::validate::record::{Panel, Point, Style};
use crate::validate::trial::Trial;

/// The name, the settings, and the file that tabulates the solution.
const PAIRS: [[&str; 3]; 2] = [
    ["equal-fluids", "", "capillary_wave.csv"],
    [
        "air-water",
        "upper_density=0.0012 upper_viscosity=mu*0.018/1.003",
        "capillary_wave_air_water.csv",
    ],
];

pub fn jobs(size: Size) -> Vec<Job> {
    let grids = size.pick(&[32, 64][..], &[32, 64, 128]);
    let job = |pair: [&'static str; 3]| {
        Job::new(pair[0], move |trial| {
            let mut errors = Vec::new();
            for &cells in grids {
                let error = ring(trial, pair, cells, grids.last() == Some(&cells))?;
                let target = if cells >= 64 {
                    Target::Below(if cells == 64 { 0.02 } else { 0.015 })
                } else {
                    Target::None
                };
                trial.find(
                    format!("error at {cells} cells a wavelength"),
                    error,
                    target,
                )?;
                errors.push([f64::from(cells), error]);
            }
            let panel = Panel::logarithmic("convergence", "cells a wavelength", "error");
            converges(trial, "order of the error", &panel, pair[0], &errors, 0.5)
        })
    };
    PAIRS.map(job).into()
}

/// The root mean square of the error in the amplitude's magnitude, over the first amplitude.
fn ring(trial: &Trial, [name, settings, file]: [&str; 3], cells: u32, shown: bool) -> Result<f64> {
    let mut run = trial.start(
        "validation/capillary_wave",
        &format!("n={cells} {settings}"),
    )?;
    let [first] = run.parameters(["amplitude"])?;
    let wavenumber = TAU / f64::from(cells);
    let (fluids, tension) = run
        .flow()
        .map(|flow| ([flow.ambient, flow.drop], flow.tension))?;
    let omega = capillary_wave_frequency(fluids, tension, wavenumber);
    let exact = |tau: f64| capillary_wave_amplitude(fluids, tension, wavenumber, tau / omega);
    let mut series = Vec::new();
    for share in evenly(1.0, 200) {
        let height =
            amplitude(&run.reach(share)?.fields, cells.into())? * run.case.units().length();
        let tau = omega * run.simulation.step() as f64;
        series.push([tau, height / first, exact(tau)]);
    }
    if shown {
        let panel = Panel::chart(name, "time in 1 / omega", "amplitude over the first");
        let label = format!("{cells} cells");
        trial.plot(
            &panel,
            &label,
            Style::Measured,
            series.iter().step_by(3).map(|p| [p[0], p[1]]),
        );
        trial.plot(
            &panel,
            &label,
            Style::Reference,
            series.iter().map(|p| [p[0], p[2]]),
        );
        if let Some(rows) = trial.reference::<2>(file)? {
            let gap = largest(
                rows.iter()
                    .map(|&[tau, size]| exact(tau).abs() - size / first),
            );
            trial.find_outside(
                "our exact solution less the tabulated one",
                gap,
                Target::Below(1e-3),
            )?;
        }
    }
    Ok(mean(series.iter().map(|p| (p[1].abs() - p[2].abs()).powi(2))).sqrt())
}

pub fn laden(_: Size) -> Vec<Job> {
    let job = |stiffness: f64| {
        Job::new(format!("elasticity-{stiffness}"), move |trial| {
            damp(trial, stiffness)
        })
    };
    [0.05, 0.1, 0.2, 0.4, 1.0].map(job).into()
}

fn damp(trial: &Trial, stiffness: f64) -> Result<()> {
    let mut run = trial.start("validation/laden_wave", &format!("stiffness={stiffness}"))?;
    let [cells, k, tension, omega] = run.parameters(["n", "k", "sigma", "omega"])?;
    let fluids = run.flow().map(|flow| [flow.ambient, flow.drop])?;
    let exact = |share: f64| laden_wave_damping(fluids, tension, share * tension, k) / omega;
    let mut series = Vec::new();
    for share in evenly(1.0, 190) {
        let height = amplitude(&run.reach(share)?.fields, cells)?;
        series.push([omega * run.time(), height]);
    }
    // The first swing still holds other modes. A swing, unlike a peak, ignores a slow drift.
    let turns: Vec<_> = series[10..].windows(3).filter_map(turning_point).collect();
    let [_, a, b, c, d, ..] = turns[..] else {
        bail!("the wave turned only {} times", turns.len());
    };
    let rate = 2.0 * ((b[1] - a[1]) / (d[1] - c[1])).ln() / (c[0] + d[0] - a[0] - b[0]);
    let panel = Panel::chart("damping", "elasticity over tension", "rate over omega");
    trial.plot(&panel, "", Style::Measured, [[stiffness, rate]]);
    if stiffness == 1.0 {
        trial.plot(
            &panel,
            "",
            Style::Reference,
            evenly(1.0, 80).map(|e| [e, exact(e)]),
        );
    }
    let target = Target::Relative(exact(stiffness), 0.1);
    trial.find("rate of damping, over omega", rate, target)
}

/// The vertex of the parabola through three evenly spaced points, if the middle one is an extreme.
fn turning_point(points: &[Point]) -> Option<Point> {
    let ([_, a], [time, b], [next, c]) = (points[0], points[1], points[2]);
    let shift = (a - c) / (2.0 * (a - 2.0 * b + c));
    ((b - a) * (c - b) < 0.0).then(|| [time + shift * (next - time), b - shift * (a - c) / 4.0])
}
