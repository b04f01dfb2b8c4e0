//! How fast the formulas of the faces swing in time, and when they stop changing.

use std::f64::consts::PI;

use lbm_core::Vector;

use crate::formula::{Formula, Variable};
use crate::grid::golden_share;
use crate::model::{Boundary, Face, Model};
use crate::survey::Space;

const SAMPLES: usize = 4096;
/// A swing is a rise or a fall by this share of the whole range.
const LEAST_SWING: f64 = 0.05;
/// Swings that are fewer samples apart are looked at again, more closely.
const RESOLVED: f64 = 64.0;
/// No step resolves a jump. A ramp counts less and less as it gets shorter than this share of the time
/// that it is watched for.
const JUMP: f64 = 0.005;
/// A range under this share of the values is round-off.
const ROUND_OFF: f64 = 1e-9;

/// The least and the greatest of the finite values.
fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
    (values.filter(|value| value.is_finite())).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// Some of the points: the one at which a formula changes most until `horizon`, and a few others.
fn telling_points(formula: &Formula, points: &[Vector], horizon: f64) -> Vec<Vector> {
    let range = |point: Vector| {
        let times = (0..16).map(|sample| horizon * golden_share(sample));
        let [least, most] = extremes(times.map(|time| formula.at(point, time)));
        most - least
    };
    let scattered = |sample| points[(golden_share(sample) * points.len() as f64) as usize];
    let ranges = (0..points.len().min(1024)).map(|sample| (range(scattered(sample)), sample));
    let widest = ranges.max_by(|a, b| a.0.total_cmp(&b.0));
    let samples = (widest.map(|widest| widest.1).into_iter()).chain(1..points.len().min(4));
    samples.map(scattered).collect()
}

/// How fast some formulas change, as rates in the user's units.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pace {
    /// The angular frequency of the fastest swing; 0 if they only rise or only fall.
    pub swing: f64,
    /// One over the time that the steepest rise or fall takes, faded out as that becomes a jump.
    pub ramp: f64,
}

impl Pace {
    /// At these points, and until `horizon`.
    pub fn of(formulas: &[Formula], points: &[Vector], horizon: f64) -> Self {
        let mut pace = Self::default();
        for formula in formulas.iter().filter(|f| f.uses(Variable::Time)) {
            for point in telling_points(formula, points, horizon) {
                let signal = |time| formula.at(point, time);
                // The second look finds a short pulse at the start.
                for horizon in [horizon, horizon / RESOLVED] {
                    let swing = half_period(&signal, horizon).map_or(0.0, |time| PI / time);
                    pace.swing = pace.swing.max(swing);
                }
                pace.ramp = pace.ramp.max(ramp(&signal, horizon));
            }
        }
        pace
    }
}

/// The times and the finite values of a signal over a stretch.
fn sampled(signal: &dyn Fn(f64) -> f64, start: f64, length: f64) -> Vec<[f64; 2]> {
    // The jitter keeps a period that the samples miss from passing for a long one.
    let share = |sample: usize| (sample as f64 + golden_share(sample * sample)) / SAMPLES as f64;
    let times = (0..SAMPLES).map(|sample| start + length * share(sample));
    let samples = times.map(|time| [time, signal(time)]);
    Vec::from_iter(samples.filter(|sample| sample[1].is_finite()))
}

/// The least change that is a swing.
fn threshold(samples: &[[f64; 2]]) -> f64 {
    let [least, most] = extremes(samples.iter().map(|sample| sample[1]));
    (LEAST_SWING * (most - least)).max(ROUND_OFF * most.abs())
}

fn ramp(signal: &dyn Fn(f64) -> f64, horizon: f64) -> f64 {
    let samples = sampled(signal, 0.0, horizon);
    let [starts, ends] = [0.1, 0.9].map(|done| swing_times(&samples, threshold(&samples), done));
    let rate = |(start, end): (f64, f64)| {
        // A jump lies between two samples, wherever those are.
        let time = ((end - start) / 0.8 - 2.0 * horizon / SAMPLES as f64).max(0.0);
        time / (time.powi(2) + (JUMP * horizon).powi(2))
    };
    starts.into_iter().zip(ends).map(rate).fold(0.0, f64::max)
}

/// The shortest time from the middle of a swing to that of the next.
fn half_period(signal: &dyn Fn(f64) -> f64, horizon: f64) -> Option<f64> {
    let mut samples = sampled(signal, 0.0, horizon);
    let threshold = threshold(&samples);
    let (mut length, mut found) = (horizon, None);
    for _ in 0..16 {
        let middles = swing_times(&samples, threshold, 0.5);
        // The first and the last swing may be cut short, so they count only where there are few.
        let cut = usize::from(middles.len() > 3);
        let gaps = middles[cut..middles.len() - cut]
            .windows(2)
            .map(|pair| (pair[1] - pair[0], pair[0]));
        let Some((gap, start)) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        found = Some(gap).filter(|&gap| gap > 0.0).or(found);
        let spacing = length / SAMPLES as f64;
        if gap >= RESOLVED * spacing {
            break;
        }
        length = 8.0 * (gap + spacing);
        samples = sampled(signal, (start - length / 2.0).max(0.0), length);
    }
    found
}

/// The time at which each rise and each fall by more than `threshold` has this share `done`.
fn swing_times(samples: &[[f64; 2]], threshold: f64, done: f64) -> Vec<f64> {
    let value = |index: usize| samples[index][1];
    let mut turns = Vec::new();
    let [mut lowest, mut highest] = [0; 2];
    let mut is_rising = None;
    for index in 0..samples.len() {
        if value(index) < value(lowest) {
            lowest = index;
        }
        if value(index) > value(highest) {
            highest = index;
        }
        if is_rising != Some(true) && value(index) - value(lowest) > threshold {
            turns.push(lowest);
            is_rising = Some(true);
            highest = index;
        } else if is_rising != Some(false) && value(highest) - value(index) > threshold {
            turns.push(highest);
            is_rising = Some(false);
            lowest = index;
        }
    }
    turns.extend(is_rising.map(|is_rising| if is_rising { highest } else { lowest }));
    let time = |turns: &[usize]| {
        let level = value(turns[0]) + done * (value(turns[1]) - value(turns[0]));
        samples[turns[0]..=turns[1]].windows(2).find_map(|pair| {
            let share = (level - pair[0][1]) / (pair[1][1] - pair[0][1]);
            ((0.0..=1.0).contains(&share)).then(|| pair[0][0] + share * (pair[1][0] - pair[0][0]))
        })
    };
    turns.windows(2).filter_map(time).collect()
}

/// The time from which every formula of every face stays at its value at the end of the run, to
/// within `tolerance` of its range.
pub(crate) fn last_change(model: &Model, space: &Space, duration: f64, tolerance: f64) -> f64 {
    let mut last = 0.0_f64;
    for face in Face::all() {
        let formulas = formulas(model.boundary(face));
        for formula in formulas.into_iter().filter(|f| f.uses(Variable::Time)) {
            let point = |cell| model.domain.position(face.point(cell, &model.domain));
            let points = Vec::from_iter(space.cells_at(face).map(point));
            for point in telling_points(formula, &points, duration) {
                // A run that waits to be steady may be given far more time than it needs.
                let shares = (0..4 * SAMPLES).map(golden_share);
                let times = shares.flat_map(|share| [share, share.powi(6)].map(|s| s * duration));
                let samples = Vec::from_iter(times.map(|time| [time, formula.at(point, time)]));
                let [least, most] = extremes(samples.iter().map(|sample| sample[1]));
                let allowed = (tolerance.min(0.5) * (most - least)).max(ROUND_OFF * most.abs());
                let end = formula.at(point, duration);
                let differing = samples
                    .iter()
                    .filter(|sample| (sample[1] - end).abs() > allowed);
                last = differing.fold(last, |last, sample| last.max(sample[0]));
            }
        }
    }
    last
}

fn formulas(face: &Boundary) -> Vec<&Formula> {
    match face {
        Boundary::Wall { motion, .. } => motion.iter().flat_map(|motion| &motion.0).collect(),
        Boundary::Inlet(inlet) => (inlet.velocity.0.iter().chain(&inlet.pressure))
            .chain([&inlet.phase, &inlet.bulk_concentration])
            .collect(),
        Boundary::Outlet { pressure, .. } => vec![pressure],
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_found_however_many_of_them_there_are() {
        for periods in [1.3, 40.0, 4096.0, 8192.0, 1e7] {
            let wave = |time: f64| (2.0 * PI * periods * time).sin();
            let ripple = |time: f64| 1e5 + wave(time);
            let square = |time: f64| wave(time).signum();
            for signal in [&wave as &dyn Fn(f64) -> f64, &ripple, &square] {
                let found = 2.0 * periods * half_period(signal, 1.0).unwrap();
                assert!(found > 0.8 && found < 1.02, "{periods}: {found}");
            }
        }
    }

    #[test]
    fn a_ramp_has_the_rate_of_its_rise_and_a_jump_none() {
        assert!((ramp(&|time| time.clamp(0.2, 0.3), 1.0) / 10.0 - 1.0).abs() < 0.01);
        assert_eq!(ramp(&|time| (time - 0.5).signum(), 1.0), 0.0);
    }

    #[test]
    fn a_pulse_swings_and_a_ramp_or_a_jump_does_not() {
        let pulse = |time: f64| f64::from((0.3..0.301).contains(&time));
        assert!((half_period(&pulse, 1.0).unwrap() / 0.001 - 1.0).abs() < 0.01);
        assert_eq!(half_period(&|time| time.min(0.01), 1.0), None);
        assert_eq!(half_period(&|time| (time - 0.5).signum(), 1.0), None);
        assert_eq!(half_period(&|time| time.sin().hypot(time.cos()), 1.0), None);
        assert_eq!(half_period(&|_| f64::NAN, 1.0), None);
    }
}
