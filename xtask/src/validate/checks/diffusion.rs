//! Surfactant that diffuses along a drop in a prescribed, uniform flow.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use lbm_cases::exact::mode_decay_rate;

use super::{Job, LATTICES_3D, Size, evenly};
use crate::validate::finding::Target;
use crate::validate::probe::{coverage, coverage_around, largest, mean};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

pub fn circle(size: Size) -> Vec<Job> {
    let radius = size.pick(32, 128);
    let job = |(name, diffusivity, travel)| {
        let settings = format!("R={radius} Ds={diffusivity} travel={travel}");
        Job::new(format!("{name}-{diffusivity}"), move |trial| {
            on_circle(trial, &settings, &format!("{name}, Ds = {diffusivity}"))
        })
    };
    let rows = [
        ("static", 0.2, 0),
        ("static", 0.1, 0),
        ("static", 0.05, 0),
        ("advected", 0.1, 1),
    ];
    rows.map(job).into()
}

pub fn on_circle(trial: &Trial, settings: &str, title: &str) -> Result<()> {
    let mut run = trial.start("surface_diffusion", settings)?;
    let [radius, diffusivity, speed] = run.parameters(["R", "Ds", "speed"])?;
    let panel = Panel::chart(title, "angle in degrees", "coverage");
    for share in [0.25, 0.5, 0.75, 1.0] {
        let fields = run.reach(share)?.fields;
        let decay = (-mode_decay_rate(2, 1, diffusivity, radius) * run.time()).exp();
        let exact = |angle: f64| (1.0 - decay * angle.cos()) / 2.0;
        let center = [2.0 * radius + speed * run.time(), 2.0 * radius];
        let measured = coverage_around(&fields, center, radius, 360)?;
        let error = largest(measured.iter().map(|&[angle, value]| value - exact(angle)));
        let label = format!("t* = {share}");
        trial.find(
            format!("largest error in coverage, {label}"),
            error,
            Target::Below(0.002),
        )?;
        let marks = measured
            .iter()
            .step_by(15)
            .map(|p| [p[0].to_degrees(), p[1]]);
        trial.plot(&panel, &label, Style::Measured, marks);
        let line = evenly(TAU, 60).map(|angle| [angle.to_degrees(), exact(angle)]);
        trial.plot(&panel, &label, Style::Reference, line);
    }
    Ok(())
}

pub fn sphere(size: Size) -> Vec<Job> {
    let grid = size.pick("R=14 Ds=1/6", "R=24 Ds=1/6");
    let motions = size.pick(
        &[("moving", 0.02)][..],
        &[("resting", 0.0), ("moving", 0.02)],
    );
    let mut jobs = Vec::new();
    for &lattice in size.pick(&LATTICES_3D[..1], &LATTICES_3D) {
        for &(motion, speed) in motions {
            let settings = format!("{grid} speed={speed} domain.lattice={lattice}");
            jobs.push(Job::new(format!("{lattice}-{motion}"), move |trial| {
                on_sphere(trial, &settings, &format!("{lattice}, {motion}"))
            }));
        }
    }
    jobs
}

fn on_sphere(trial: &Trial, settings: &str, title: &str) -> Result<()> {
    const POINTS: u32 = 2000;
    let mut run = trial.start("validation/sphere_diffusion", settings)?;
    let [radius, side, diffusivity, speed, first] =
        run.parameters(["R", "side", "Ds", "speed", "amplitude"])?;
    let panel = Panel::chart(title, "time in R^2 / (2 Ds)", "amplitude");
    let legendre = |mode, z: f64| if mode == 1 { z } else { 1.5 * z * z - 0.5 };
    for sixths in 0..=6 {
        let share = f64::from(sixths) / 6.0;
        let fields = run.reach(share)?.fields;
        let center = [2.0, 3.0, 6.0].map(|part| side / 2.0 + speed * part / 7.0 * run.time());
        // Points that spiral by the golden angle share the sphere's area equally.
        let sample = |i: u32| {
            let z = (2.0 * f64::from(i) + 1.0) / f64::from(POINTS) - 1.0;
            let (sin, cos) = (f64::from(i) * PI * (3.0 - 5_f64.sqrt())).sin_cos();
            let normal = [cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z];
            Ok([
                z,
                coverage(&fields, [0, 1, 2].map(|a| center[a] + radius * normal[a]))?,
            ])
        };
        let samples: Vec<_> = (0..POINTS).map(sample).collect::<Result<_>>()?;
        for (mode, decay_time_in_sixths) in [(1, 6), (2, 2)] {
            let projection = mean(samples.iter().map(|&[z, value]| value * legendre(mode, z)));
            let amplitude = f64::from(2 * mode + 1) * projection;
            let exact =
                |time: f64| first * (-mode_decay_rate(3, mode, diffusivity, radius) * time).exp();
            let label = format!("mode {mode}");
            trial.plot(&panel, &label, Style::Measured, [[share, amplitude]]);
            if sixths == decay_time_in_sixths {
                let target = Target::Relative(exact(run.time()), 0.02);
                trial.find(
                    format!("amplitude of {label} after its decay time"),
                    amplitude,
                    target,
                )?;
                let line = evenly(1.0, 30).map(|t| [t, exact(t * run.case.steps() as f64)]);
                trial.plot(&panel, &label, Style::Reference, line);
            }
        }
    }
    Ok(())
}
