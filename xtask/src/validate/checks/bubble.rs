//! The rising bubbles of Hysing et al. (2009) and Adelsberger et al. (2014).

use anyhow::Result;

use super::{Job, Size, evenly, order};
use crate::validate::finding::Target;
use crate::validate::probe::{interpolate, largest};
use crate::validate::record::{Panel, Point, Style};
use crate::validate::trial::Trial;

/// A case of Hysing et al., with the headline values of their group 3 on its finest grid.
struct Benchmark {
    number: u32,
    settings: &'static str,
    last_centroid: f64,
    /// The time and the velocity.
    first_peak: Point,
    /// The time and the circularity. In case 2 the groups do not agree on it.
    least_circularity: Option<Point>,
    velocity_tolerance: f64,
    centroid_tolerance: Option<f64>,
}

const CASE_1: Benchmark = Benchmark {
    number: 1,
    settings: "",
    last_centroid: 1.0818,
    first_peak: [0.92, 0.2417],
    least_circularity: Some([1.9, 0.9013]),
    velocity_tolerance: 0.003,
    centroid_tolerance: Some(0.003),
};

const COARSE_CASE_1: Benchmark = Benchmark {
    least_circularity: None,
    velocity_tolerance: 0.0025,
    centroid_tolerance: None,
    ..CASE_1
};

const CASE_2: Benchmark = Benchmark {
    number: 2,
    settings: "gas_density=1 gas_viscosity=0.1 tension=1.96",
    last_centroid: 1.1377,
    first_peak: [0.73, 0.2502],
    least_circularity: None,
    velocity_tolerance: 0.02,
    centroid_tolerance: Some(0.02),
};

pub fn jobs(size: Size) -> Vec<Job> {
    let mut jobs = vec![
        Job::new("case-1", |trial| rise(trial, &CASE_1, 128).map(drop)),
        Job::new("case-2", move |trial| {
            let coarse = rise(trial, &CASE_2, 128)?;
            if size == Size::Quick {
                return Ok(());
            }
            for ((name, coarse), (_, fine)) in coarse.into_iter().zip(rise(trial, &CASE_2, 256)?) {
                let quantity = format!("order of the error in {name}");
                let order = order([128.0, coarse], [256.0, fine]);
                trial.find(quantity, order, Target::AtLeast(0.0))?;
            }
            Ok(())
        }),
    ];
    if size == Size::Full {
        jobs.push(Job::new("case-1-coarse", |trial| {
            rise(trial, &COARSE_CASE_1, 64).map(drop)
        }));
    }
    jobs.push(Job::new("3d", move |trial| rise_3d(trial, size)));
    jobs
}

/// The highest velocity before the second peak of case 2.
fn first_peak(velocity: &[Point]) -> f64 {
    largest(velocity.iter().filter(|p| p[0] <= 1.2).map(|p| p[1]))
}

/// Returns the size of each error, with its name.
fn rise(trial: &Trial, case: &Benchmark, cells: u32) -> Result<Vec<(&'static str, f64)>> {
    let mut run = trial.start("rising_bubble", &format!("n={cells} {}", case.settings))?;
    let units = run.case.units();
    let [mut circularity, mut centroid, mut velocity] = [const { Vec::new() }; 3];
    for share in evenly(1.0, 150) {
        let now = run.reach(share)?.measurement;
        let height = |vector: Option<[f64; 3]>| vector.map_or(f64::NAN, |vector| vector[1]);
        circularity.push([
            run.time(),
            now.drops.first().map_or(0.0, |drop| drop.roundness),
        ]);
        centroid.push([run.time(), height(now.totals.centroid) * units.length()]);
        velocity.push([run.time(), height(now.totals.velocity) * units.velocity()]);
    }
    let title = format!("case {}", case.number);
    let label = format!("{cells} cells");
    let panels = ["rise velocity", "centroid"].map(|y| Panel::chart(&title, "time", y));
    let tolerances = [Some(case.velocity_tolerance), case.centroid_tolerance];
    let mut errors = Vec::new();
    let headlines = [
        (
            "first peak of velocity",
            &velocity,
            first_peak(&velocity),
            case.first_peak,
        ),
        (
            "centroid at t = 3",
            &centroid,
            interpolate(&centroid, 3.0),
            [3.0, case.last_centroid],
        ),
    ];
    for (i, (name, series, value, published)) in headlines.into_iter().enumerate() {
        let panel = &panels[i];
        trial.plot(
            panel,
            &label,
            Style::Measured,
            series.iter().step_by(3).copied(),
        );
        trial.plot(panel, &label, Style::Published, [published]);
        let target = tolerances[i].map_or(Target::None, |amount| {
            Target::Absolute(published[1], amount)
        });
        trial.find(format!("{name}, {label}"), value, target)?;
        errors.push((name, (value - published[1]).abs()));
    }
    if let Some([_, published]) = case.least_circularity {
        let least = circularity.iter().map(|p| p[1]).fold(1.0, f64::min);
        trial.find(
            "least circularity",
            least,
            Target::Absolute(published, 0.002),
        )?;
    }
    let file = format!("rising_bubble_2d_case{}", case.number);
    if let Some(rows) = trial.reference::<4>(&format!("{file}.csv"))? {
        let columns = [("velocity", &velocity, 3), ("centroid", &centroid, 2)];
        for (i, (name, series, column)) in columns.into_iter().enumerate() {
            let published = rows.iter().map(|row| [row[0], row[column]]);
            let error = largest(
                published
                    .clone()
                    .map(|[t, value]| interpolate(series, t) - value),
            );
            let quantity = format!("largest error in {name} at any time, {label}");
            trial.find_outside(
                &quantity,
                error,
                tolerances[i].map_or(Target::None, Target::Below),
            )?;
            if cells == 128 {
                trial.plot(&panels[i], "Hysing et al.", Style::Outside, published);
            }
        }
    }
    if cells == 128 {
        let scale = f64::from(cells);
        let panel = Panel::picture(&format!("{title} at t = 3"), [scale, scale]);
        trial.draw(&panel, &run.reach(1.0)?.fields, [0.0, -scale / 2.0])?;
        if let Some(outline) = trial.reference::<2>(&format!("{file}_shape.csv"))? {
            let outline = outline.iter().map(|&[x, y]| [x * scale, (y - 0.5) * scale]);
            trial.plot(&panel, "", Style::Outside, outline);
        }
    }
    Ok(errors)
}

fn rise_3d(trial: &Trial, size: Size) -> Result<()> {
    const PEAK: f64 = 0.357;
    let mut run = trial.start("validation/rising_bubble_3d", size.pick("n=32", "n=64"))?;
    let units = run.case.units();
    let (mut velocity, mut centroid) = (Vec::new(), Vec::new());
    for share in evenly(1.0, 30) {
        let look = run.reach(share)?;
        velocity.push([run.time(), look.drop()?.velocity[2] * units.velocity()]);
        centroid.push([run.time(), look.drop()?.center[2] * units.length()]);
    }
    let slope = |p: &[Point]| [p[1][0], (p[2][1] - p[0][1]) / (p[2][0] - p[0][0])];
    let climb: Vec<_> = centroid.windows(3).map(slope).collect();
    let panel = Panel::chart("case 1 in 3D", "time", "rise velocity");
    let target = Target::Relative(PEAK, size.on_half_grid(0.03));
    for (label, series) in [
        ("mean velocity", velocity),
        ("speed of the centroid", climb),
    ] {
        trial.find(format!("peak {label}"), first_peak(&series), target)?;
        trial.plot(&panel, label, Style::Measured, series);
    }
    trial.plot(
        &panel,
        "published peak",
        Style::Reference,
        [[0.0, PEAK], [run.time(), PEAK]],
    );
    Ok(())
}
