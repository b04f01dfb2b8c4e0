//! A small change of a case makes a small change of its answers, wherever it is made.

use anyhow::{Context, Result};

use super::{Job, Size, evenly};
use crate::validate::finding::{Target, rounded};
use crate::validate::probe::{largest, mean};
use crate::validate::record::{Panel, Style};
use crate::validate::trial::Trial;

const TOLERANCE: f64 = 0.003;
/// The intervals that a sweep starts with. They are even, so that its middle is among the values.
const INTERVALS: u32 = 32;
/// An interval is halved at most this often. What is smooth in it has then all but vanished.
const HALVINGS: i32 = 4;

const SURFACTANT: &str = "surfactant.diffusivity=0.05 surfactant.elasticity=0.3";
const BUBBLE: &str = "density_ratio=0.01 viscosity_ratio=0.02";

/// Two means over a run, which the step at which a look falls does not move.
type Answers = [f64; 2];

/// A case file, and what is asked of it.
#[derive(Clone, Copy)]
struct Subject {
    names: [&'static str; 2],
    run: fn(&Trial, &str) -> Result<Answers>,
}

const ELLIPSE: Subject = Subject {
    names: ["deformation", "travel"],
    run: |trial, settings| {
        let mut run = trial.start("validation/carried_ellipse", settings)?;
        let start = run.reach(0.0)?.drop()?.center[0];
        over_time(|share| {
            let look = run.reach(share)?;
            let drop = look.drop()?;
            Ok([drop.deformation, drop.center[0] - start])
        })
    },
};

const SESSILE: Subject = Subject {
    names: ["centre along the wall", "centre above it"],
    run: |trial, settings| {
        let mut run = trial.start("validation/spreading_drop", settings)?;
        over_time(|share| {
            let [x, y, _] = run.reach(share)?.drop()?.center;
            Ok([x, y])
        })
    },
};

fn over_time(mut look: impl FnMut(f64) -> Result<Answers>) -> Result<Answers> {
    // Steps of the golden ratio keep the looks from falling in time with the interface's clock.
    let share = |i: u32| (f64::from(i) + (0.618_034 * f64::from(i)).fract()) / 100.0;
    let looks: Vec<_> = (0..100).map(|i| look(share(i))).collect::<Result<_>>()?;
    Ok([0, 1].map(|i| mean(looks.iter().map(|look| look[i]))))
}

pub fn jobs(_: Size) -> Vec<Job> {
    let mut jobs = Vec::new();
    // Each `@` in the settings stands for the swept value.
    let mut add = |name: String, subject, axis: &'static str, range, settings: String| {
        let title = name.clone();
        jobs.push(Job::new(name, move |trial| {
            let panel = Panel::chart(&title, axis, "answer over the first");
            sweep(trial, subject, &panel, range, &settings)
        }));
    };
    let laden = format!("{SURFACTANT} drops.coverage=0.5");
    for (kind, surfactant) in [("clean", ""), ("laden", &laden)] {
        for (name, decades, ratios) in [
            ("density", 2.0, "density_ratio=10^(@)"),
            ("viscosity", 3.0, "viscosity_ratio=10^(@)"),
            (
                "both",
                3.0,
                "density_ratio=10^(@) viscosity_ratio=10^(@*2/3)",
            ),
        ] {
            let settings = format!("{ratios} {surfactant}");
            let range = [-decades, decades];
            add(
                format!("{name}-{kind}"),
                ELLIPSE,
                "log10 ratio",
                range,
                settings,
            );
        }
    }
    for (kind, fluids, ratio) in [("drop", "", 1.0), ("bubble", BUBBLE, 0.01)] {
        let settings = format!("{fluids} {laden} surfactant.elasticity=@");
        add(
            format!("elasticity-{kind}"),
            ELLIPSE,
            "elasticity",
            [0.0, 0.6],
            settings,
        );
        let settings = format!("ratio={ratio} angle=@");
        add(
            format!("angle-{kind}"),
            SESSILE,
            "degrees",
            [40.0, 140.0],
            settings,
        );
    }
    for (kind, fluids) in [("drop", ""), ("bubble", BUBBLE)] {
        jobs.push(Job::new(format!("far-{kind}"), move |trial| {
            add_idle_things(trial, fluids)
        }));
    }
    jobs
}

fn add_idle_things(trial: &Trial, fluids: &str) -> Result<()> {
    let plain = (ELLIPSE.run)(trial, fluids)?;
    for (thing, settings) in [
        (
            "a solid as the far wall",
            "extra=4 solids=[{distance=\"5-y\"}]",
        ),
        (
            "an angle on the far wall",
            "boundaries.y_max.contact_angle=120",
        ),
        ("a surfactant that is not there", SURFACTANT),
    ] {
        let other = (ELLIPSE.run)(trial, &format!("{fluids} {settings}"))?;
        let change = largest([0, 1].map(|i| other[i] / plain[i] - 1.0));
        trial.find(
            format!("change by {thing}"),
            change,
            Target::Negligible(TOLERANCE),
        )?;
    }
    Ok(())
}

fn sweep(
    trial: &Trial,
    subject: Subject,
    panel: &Panel,
    range: [f64; 2],
    settings: &str,
) -> Result<()> {
    let samples = refined(range, |value| {
        let settings = settings.replace('@', &value.to_string());
        (subject.run)(trial, &settings).with_context(|| format!("with {settings}"))
    })?;
    for (i, name) in subject.names.into_iter().enumerate() {
        let first = samples[0].answers[i];
        let points = samples.iter().map(|s| [s.value, s.answers[i] / first]);
        trial.plot(panel, name, Style::Trend, points);
    }
    let (place, step) = largest_step(&samples);
    let mut quantity = String::from("largest step of an answer");
    if step >= TOLERANCE {
        quantity += &format!(", at {}", rounded(samples[place].value, 3));
    }
    trial.find(quantity, step, Target::Negligible(TOLERANCE))
}

struct Sample {
    value: f64,
    answers: Answers,
}

/// Samples a range, and then halves the interval with the largest step. A bend's step shrinks with
/// its interval, and a jump's does not.
fn refined(
    [from, to]: [f64; 2],
    mut answer: impl FnMut(f64) -> Result<Answers>,
) -> Result<Vec<Sample>> {
    let mut sample = |value| answer(value).map(|answers| Sample { value, answers });
    let values = evenly(to - from, INTERVALS).map(|part| from + part);
    let mut samples: Vec<_> = values.map(&mut sample).collect::<Result<_>>()?;
    let narrowest = (to - from) / f64::from(INTERVALS) / 2_f64.powi(HALVINGS);
    loop {
        let (place, step) = largest_step(&samples);
        let [left, right] = [place, place + 1].map(|i| samples[i].value);
        if step < TOLERANCE / 6.0 || right - left < 1.5 * narrowest {
            return Ok(samples);
        }
        samples.insert(place + 1, sample((left + right) / 2.0)?);
    }
}

/// The interval over which an answer departs most from the trend of the two nearest others, and
/// that departure as a share of the answer.
fn largest_step(samples: &[Sample]) -> (usize, f64) {
    let last = samples.len() - 2;
    let width = |i: usize| samples[i + 1].value - samples[i].value;
    let middle = |i: usize| samples[i].value + width(i) / 2.0;
    let step = |i: usize| {
        let (a, b) = match i {
            0 => (1, 2),
            _ if i == last => (i - 2, i - 1),
            _ => (i - 1, i + 1),
        };
        largest([0, 1].map(|k| {
            let slope =
                |i: usize| (samples[i + 1].answers[k] / samples[i].answers[k]).ln() / width(i);
            let along = (middle(i) - middle(a)) / (middle(b) - middle(a));
            (slope(i) - slope(a) - along * (slope(b) - slope(a))) * width(i)
        }))
    };
    let steps = (0..=last).map(|i| (i, step(i)));
    steps.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step_of(curve: impl Fn(f64) -> f64) -> (f64, f64) {
        let samples = refined([-3.0, 3.0], |x| Ok([1.0, curve(x)])).unwrap();
        let (place, step) = largest_step(&samples);
        (samples[place].value, step)
    }

    #[test]
    fn a_jump_is_found_on_a_steep_curve_and_a_bend_is_none() {
        let smooth = |x: f64| 2.0 + (2.0 * x).tanh();
        assert!(step_of(smooth).1 < TOLERANCE);
        assert!(step_of(|x| smooth(x) + 0.1 * (x - 0.4).abs()).1 < TOLERANCE);
        for edge in [-2.9, -1.0, 0.0, 0.3, 0.7, 2.5] {
            for factor in [0.995, 1.005] {
                let (place, step) = step_of(|x| smooth(x) * if x > edge { factor } else { 1.0 });
                assert!((place - edge).abs() < 0.02, "{place} is not {edge}");
                assert!((step - 0.005).abs() < 5e-4, "{step} at {edge}");
            }
        }
    }
}
