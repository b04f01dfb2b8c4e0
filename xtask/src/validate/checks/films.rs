//! Drops that touch and stay apart.

use anyhow::{Context, Result, bail, ensure};
use lbm_cases::exact::{border_radius, hexagon_modulus, intrinsic_viscosity};
use lbm_core::measure::SlidingWalls;
use lbm_core::ranks::Alone;
use lbm_core::{Fields, Marker};

use super::{Job, Size, evenly, invariance, keep_volumes};
use crate::validate::finding::Target;
use crate::validate::probe::{centres, distance, largest, mean, spread};
use crate::validate::trial::Trial;

pub fn contacts(size: Size) -> Vec<Job> {
    let mut jobs = vec![
        Job::new("pressed", move |trial| {
            press(trial, size.pick("run.steps=42000", ""))
        }),
        Job::new("lifetime", |trial| {
            [16, 32]
                .into_iter()
                .try_for_each(|radius| rupture(trial, radius))
        }),
        Job::new("one-drop", one_drop),
        Job::new("same-results", |trial| {
            let settings =
                "nx=96 ny=64 R=9 spread=0.05 drops.coverage=0.2 run.steps=1000 films.lifetime=700";
            invariance::same_results(trial, "dense_emulsion", settings)
        }),
    ];
    if size == Size::Full {
        jobs.extend([
            Job::new("hexagons", hexagons),
            Job::new("modulus", modulus),
            Job::new("air-foam", foam),
        ]);
    }
    jobs
}

pub fn emulsions(size: Size) -> Vec<Job> {
    let dense = move |trial: &Trial| {
        let settings = size.pick("nx=128 ny=96 strain=2", "nx=344 ny=288 R=16 strain=20");
        shear(trial, "dense_emulsion", settings, size.pick(20, 100))
    };
    let mut jobs = vec![Job::new("dense", dense)];
    if size == Size::Full {
        jobs.push(Job::new("dense-3d", |trial| {
            shear(trial, "validation/dense_emulsion_3d", "", 30)
        }));
        let job = |ratio| Job::new(format!("dilute-{ratio}"), move |t| dilute(t, ratio));
        jobs.extend([0.2, 1.0, 5.0].map(job));
    }
    jobs
}

fn foam(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/air_foam", "")?;
    let count = run.reach(0.0)?.measurement.drops.len();
    trial.find("bubbles at the start", count as f64, Target::AtLeast(8.0))?;
    let last = keep_volumes(trial, &mut run, 200, count, 0.01)?;
    trial.picture("a foam of air", &last.fields)
}

fn hexagons(trial: &Trial) -> Result<()> {
    let mut run = trial.start("validation/hexagons", "nx=246 ny=213")?;
    let [nx, ny, fill, tension] = run.parameters(["nx", "ny", "fill", "sigma"])?;
    let fields = keep_volumes(trial, &mut run, 50, 4, 0.01)?.fields;
    let around = |[x, y]: [f64; 2], reach: f64| {
        let cells = centres(&fields).zip(&fields.pressure);
        let near = cells.filter(|(cell, _)| distance(*cell, [x, y, 0.0]) < reach);
        mean(near.map(|(_, &pressure)| pressure))
    };
    // A drop's centre, and the middle of the border above it.
    let (x, y) = (5.0 * nx / 8.0, ny / 4.0);
    let deficit = around([x, y], 20.0) - around([x, y + ny / 3.0], 1.0);
    let exact = tension / border_radius(nx * ny / 4.0, fill);
    trial.picture("hexagons at 94%", &fields)?;
    let quantity = "pressure in a drop less that in a border";
    trial.find(quantity, deficit, Target::Relative(exact, 0.05))
}

/// Hexagons are isotropic, so a stretch along x by `e`, and along y by `-e`, gives a difference of
/// normal stresses of `4 G e`. Two opposite stretches cancel what the grid adds.
fn modulus(trial: &Trial) -> Result<()> {
    let stretch = |nx: u32, ny: u32| -> Result<[f64; 3]> {
        let settings = format!("nx={nx} ny={ny} run.steps=20000");
        let mut run = trial.start("validation/hexagons", &settings)?;
        let [factor, tension] = run.parameters(["sx", "sigma"])?;
        let look = run.finish()?;
        ensure!(look.measurement.drops.len() == 4, "drops have merged");
        let (fields, area) = (&look.fields, f64::from(nx * ny));
        let pull: f64 = fields.markers.iter().map(|m| alignment(fields, m)).sum();
        Ok([
            factor.ln(),
            tension * pull / area,
            hexagon_modulus(tension, area / 4.0),
        ])
    };
    let (wide, tall) = (stretch(170, 137)?, stretch(158, 147)?);
    trial.find(
        "shear modulus",
        (wide[1] - tall[1]) / (4.0 * (wide[0] - tall[0])),
        Target::Relative((wide[2] + tall[2]) / 2.0, 0.1),
    )
}

/// The integral of `t_x^2 - t_y^2` along a marker's interfaces in a periodic plane, where `t` is
/// the tangent.
fn alignment(fields: &Fields, marker: &Marker) -> f64 {
    let ([nx, ny, _], phase) = (fields.cells, spread(fields, marker));
    // The logit is linear across an interface, so its differences are exact.
    let logit = |x: usize, y: usize| {
        let phase = phase[fields.index([x % nx, y % ny, 0])].clamp(1e-6, 1.0 - 1e-6);
        (phase / (1.0 - phase)).ln()
    };
    let term = |(i, &phase): (usize, &f64)| {
        let (x, y) = (i % nx + nx, i / nx + ny);
        let [gx, gy] = [
            logit(x + 1, y) - logit(x - 1, y),
            logit(x, y + 1) - logit(x, y - 1),
        ];
        phase * (1.0 - phase) * (gy * gy - gx * gx) / (2.0 * gx.hypot(gy)).max(1e-9)
    };
    phase.iter().enumerate().map(term).sum()
}

fn shear(trial: &Trial, file: &str, settings: &str, least: usize) -> Result<()> {
    let mut run = trial.start(file, settings)?;
    let [strain] = run.parameters(["strain"])?;
    let count = run.reach(0.0)?.measurement.drops.len();
    trial.find(
        "drops at the start",
        count as f64,
        Target::AtLeast(least as f64),
    )?;
    let last = keep_volumes(trial, &mut run, (25.0 * strain) as u32, count, 0.01)?;
    // Two flat profiles that overlap by half a cell add up to 1.125.
    let overlap = largest(last.fields.phase.iter().copied()) - 1.0;
    trial.find(
        "largest overlap of the markers at the end",
        overlap,
        Target::Negligible(0.125),
    )?;
    if last.fields.dimension == 2 {
        trial.picture(&format!("85% at a strain of {strain}"), &last.fields)?;
    }
    Ok(())
}

/// The drops take 5,000 steps to find their shapes.
fn press(trial: &Trial, settings: &str) -> Result<()> {
    let mut run = trial.start("validation/pressed_drops", settings)?;
    let first = run.reach(5000.0 / run.case.steps() as f64)?;
    let last = run.finish()?;
    let ([_, before], [_, after]) = (&first.measurement.drops[..], &last.measurement.drops[..])
    else {
        bail!("there are not two drops");
    };
    ensure!(film_thickness(&last.fields) < 1.0, "the drops do not touch");
    trial.find(
        format!(
            "share that the small drop loses in {} steps",
            last.step - first.step
        ),
        1.0 - after.volume / before.volume,
        Target::Negligible(1e-3),
    )
}

/// The ambient fluid along the line between the two centres.
fn film_thickness(fields: &Fields) -> f64 {
    fields.phase[..fields.cells[0]]
        .iter()
        .map(|phase| 1.0 - phase)
        .sum()
}

/// The drops touch from the start. The finer grid has the same drops, and four times the steps.
fn rupture(trial: &Trial, radius: u32) -> Result<()> {
    let scale = f64::from(radius) / 16.0;
    let settings = format!(
        "small={radius} large={radius} squeeze=0.9 T=4000*{scale}^2 interface.tension=0.005/{scale} \
         films.lifetime=T*coverage/G run.time=2*T"
    );
    let mut run = trial.start("validation/pressed_drops", &settings)?;
    let [lifetime] = run.parameters(["T"])?;
    for share in evenly(1.0, 200) {
        if run.reach(share)?.measurement.drops.len() < 2 {
            let quantity = format!("step at which drops of {radius} cells merge");
            return trial.find(quantity, run.time(), Target::Relative(lifetime, 0.1));
        }
    }
    bail!("drops of {radius} cells did not merge")
}

fn one_drop(trial: &Trial) -> Result<()> {
    let settings = "R=12 length=8 height=5 Ca=0.1 run.steps=300";
    let mut plain = trial.start("sheared_drop", settings)?;
    let marked = trial
        .start("sheared_drop", &format!("{settings} films={{}}"))?
        .finish()?;
    ensure!(!marked.fields.markers.is_empty(), "the case has no films");
    trial.find(
        "largest difference of the fields",
        invariance::difference(&marked.fields, &plain.finish()?.fields),
        plain.conservation(),
    )
}

/// One clean drop in each square of a sheared row.
fn dilute(trial: &Trial, ratio: f64) -> Result<()> {
    let settings = format!(
        "R=16 height=14 length=14 G=0 Ca=0.05 Re=0.05 nu={} fluids.drop.viscosity={ratio}*nu \
         run.time=25*R^2/nu",
        (0.75 / ratio).min(0.25)
    );
    let mut run = trial.start("sheared_drop", &settings)?;
    let [viscosity, rate, side] = run.parameters(["nu", "shear", "height"])?;
    let walls = SlidingWalls::of(run.setup()).context("no wall slides")?;
    let last = run.finish()?;
    let stress = walls.stress(&last.fields, last.step, &Alone);
    let fraction = std::f64::consts::PI / (side * side);
    trial.find(
        "rise in viscosity, over the fraction of drops",
        (stress / (viscosity * rate) - 1.0) / fraction,
        Target::Relative(intrinsic_viscosity(2, ratio), 0.1),
    )
}
