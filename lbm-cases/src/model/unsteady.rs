//! What a velocity that depends on time does after step 0.
//!
//! The time step may not depend on the length of the run, nor on the units. So the velocity is
//! watched for a time of its own: a few times what it takes to cross the box.

use lbm_core::Vector;

use crate::error::{Checked, Key};
use crate::formula::not_finite;
use crate::grid::{golden_share, length};
use crate::model::{Boundary, Domain, Model, Velocity};
use crate::wording::rounded;

const POINTS: usize = 256;
const CROSSINGS: f64 = 4.0;

pub(crate) struct Watch {
    /// How long the velocity is watched.
    pub horizon: f64,
    /// The highest speed in that time, and when it comes.
    pub speed: f64,
    pub peak_time: f64,
}

impl Watch {
    /// `velocity` takes the number of a sample, which stands for a place, and a time.
    pub fn new(domain: &Domain, velocity: &dyn Fn(usize, f64) -> Vector) -> Self {
        // Bisection on the logarithm of the time, over any plausible system of units.
        let side = domain.sides().fold(0.0, f64::max);
        let (mut short, mut long) = (1e-30_f64, 1e30_f64);
        for _ in 0..60 {
            let middle = (short * long).sqrt();
            if middle * Self::sampled(middle, 8, velocity).speed < side {
                short = middle;
            } else {
                long = middle;
            }
        }
        Self::until(CROSSINGS * long, velocity)
    }

    pub fn until(horizon: f64, velocity: &dyn Fn(usize, f64) -> Vector) -> Self {
        Self::sampled(horizon, 128, velocity)
    }

    fn sampled(horizon: f64, times: usize, velocity: &dyn Fn(usize, f64) -> Vector) -> Self {
        let (mut speed, mut peak_time) = (0.0, 0.0);
        for sample in 0..times * POINTS {
            let time = horizon * golden_share(sample);
            let found = length(velocity(sample, time));
            if found.is_finite() && found > speed {
                (speed, peak_time) = (found, time);
            }
        }
        Self {
            horizon,
            speed,
            peak_time,
        }
    }
}

/// Gives each wall whose velocity changes the one that it has at its fastest.
pub(crate) fn find_wall_peaks(model: &mut Model) -> Checked<()> {
    for face in model.boundaries.iter_mut().flatten() {
        if let Boundary::Wall {
            velocity,
            motion: Some(motion),
            key,
            ..
        } = face
        {
            check_wall_run(motion, &key.child("velocity"), 0.0)?;
            let at = |_, time| motion.at([0.0; 3], time);
            let watch = Watch::new(&model.domain, &at);
            let peak = at(0, watch.peak_time);
            // Which half of a swing is the faster is a matter of round-off, so a wall that turns back
            // is given the sense in which it first moves fast.
            let along = |time| (0..3).map(|i| at(0, time)[i] * peak[i]).sum::<f64>();
            let times = (0..64 * POINTS).map(|sample| watch.horizon * golden_share(sample).powi(4));
            let fast = times.filter(|&time| along(time).abs() > watch.speed.powi(2) / 2.0);
            let sense = fast
                .reduce(f64::min)
                .map_or(1.0, |time| along(time).signum());
            *velocity = peak.map(|u| sense * u + 0.0);
        }
    }
    Ok(())
}

/// A wall's highest speed in a run of this duration, all through which it must be finite.
pub(crate) fn check_wall_run(motion: &Velocity, key: &Key, duration: f64) -> Checked<f64> {
    let times = (0..64 * POINTS).map(|sample| duration * golden_share(sample));
    times.chain([duration]).try_fold(0.0, |fastest, time| {
        let velocity = motion.at([0.0; 3], time);
        let Some(axis) = velocity.iter().position(|u| !u.is_finite()) else {
            return Ok(length(velocity).max(fastest));
        };
        let when = format!(" at t = {}", rounded(time));
        Err(not_finite(&key.child(axis), velocity[axis], &when))
    })
}

/// A prescribed flow that depends on time.
pub(crate) struct UnsteadyFlow<'a> {
    model: &'a Model,
    pub watch: Watch,
}

impl<'a> UnsteadyFlow<'a> {
    pub fn of(model: &'a Model) -> Option<Self> {
        model.flow.velocity.is_unsteady().then(|| Self {
            model,
            watch: Watch::new(&model.domain, &|sample, time| velocity(model, sample, time)),
        })
    }

    /// The most steps, up to 16, over which the velocity is linear in time to 1e-4 of the speed.
    pub fn refresh_every(&self, time_step: f64) -> u64 {
        let is_linear_over = |&steps: &u64| {
            let half = steps as f64 * time_step / 2.0;
            (0..32 * POINTS).all(|sample| {
                let time = self.watch.horizon * golden_share(sample);
                let [a, b, c] =
                    [0.0, 1.0, 2.0].map(|i| velocity(self.model, sample, time + i * half));
                length([0, 1, 2].map(|i| (a[i] + c[i]) / 2.0 - b[i])) <= 1e-4 * self.watch.speed
            })
        };
        [16, 8, 4, 2].into_iter().find(is_linear_over).unwrap_or(1)
    }

    /// The highest speed in a run of this duration, all through which the velocity must be finite.
    pub fn check_run(&self, duration: f64) -> Checked<f64> {
        let samples = (0..256 * POINTS).map(|sample| (sample, duration * golden_share(sample)));
        let mut fastest = 0.0_f64;
        for (sample, time) in samples.chain((0..POINTS).map(|sample| (sample, duration))) {
            let velocity = velocity(self.model, sample, time);
            if let Some(axis) = velocity.iter().position(|u| !u.is_finite()) {
                let place = self.model.domain.place(point(self.model, sample));
                let key = Key::from("flow.velocity").child(axis);
                let place = format!("{place}, t = {}", rounded(time));
                return Err(not_finite(&key, velocity[axis], &place));
            }
            fastest = fastest.max(length(velocity));
        }
        Ok(fastest)
    }
}

/// The centre of a cell.
fn point(model: &Model, sample: usize) -> Vector {
    model.domain.scattered(sample).map(|x| x.floor() + 0.5)
}

fn velocity(model: &Model, sample: usize, time: f64) -> Vector {
    (model.flow.velocity).at(model.domain.position(point(model, sample)), time)
}
