//! Pushing balls apart.

use std::array::from_fn;

use lbm_core::Vector;
use rayon::prelude::*;

use super::free_space::{FreeSpace, Margins};
use crate::geometry::bins::{Bins, Room};
use crate::geometry::{Sphere, length};

/// Balls are pushed this much further apart than they must be, so that the pushing comes to an end.
const SLACK: f64 = 0.25;
/// The share of its last move that a ball repeats, which lets a crowd spread far sooner.
const MOMENTUM: f64 = 0.9;
/// The share of an overlap by which it speeds a ball up.
const STIFFNESS: f64 = 0.2;
/// The balls are jammed if this many rounds do not take a twentieth off their overlaps.
const PATIENCE: usize = 100;
/// Balls this much further apart are kept in view, so that the search need seldom be repeated.
const SKIN: f64 = 6.0;

/// What the others and the obstacles do to one ball.
#[derive(Default)]
struct Push {
    force: Vector,
    /// The sum of the squared overlaps.
    energy: f64,
    is_too_near: bool,
    /// How far the ball may move. A centre that jumped into an obstacle would not be pushed out.
    leeway: f64,
}

impl Push {
    fn add(&mut self, overlap: f64, away: Vector) {
        let depth = (overlap + SLACK).max(0.0);
        self.force = from_fn(|axis| self.force[axis] + depth * away[axis]);
        self.energy += depth * depth;
        self.is_too_near |= overlap > 0.0;
    }
}

/// Whether every ball ends clear of the others and of the obstacles. If not, they end with their
/// overlaps evened out.
pub(super) fn push_apart(balls: &mut [Sphere], space: &FreeSpace, margins: Margins) -> bool {
    let room = space.room;
    let mut moves = vec![[0.0; 3]; balls.len()];
    let mut last_energy = f64::INFINITY;
    let (mut near, mut listed_at) = (Vec::new(), Vec::new());
    for round in 1.. {
        crate::interrupt::heed();
        let has_moved =
            |(ball, &place): (&Sphere, &Vector)| length(room.way(place, ball.center)) > SKIN / 2.0;
        if round == 1 || balls.iter().zip(&listed_at).any(has_moved) {
            near = rivals(balls, room, margins);
            listed_at = balls.iter().map(|ball| ball.center).collect();
        }
        let pushes = pushes(balls, &near, space, margins);
        if !pushes.iter().any(|push| push.is_too_near) {
            return true;
        }
        if round % PATIENCE == 0 {
            let energy = pushes.iter().map(|push| push.energy).sum();
            if energy >= 0.95 * last_energy {
                break;
            }
            last_energy = energy;
        }
        for ((ball, last), push) in balls.iter_mut().zip(&mut moves).zip(pushes) {
            let step: Vector = from_fn(|i| MOMENTUM * last[i] + STIFFNESS * push.force[i]);
            let is_pushed_back = (0..3).map(|i| step[i] * push.force[i]).sum::<f64>() < 0.0;
            let scale = if is_pushed_back { 0.5 } else { 1.0 };
            *last = step.map(|part| part * (push.leeway / length(step).max(1e-9)).min(scale));
            ball.center = from_fn(|axis| match ball.center[axis] + last[axis] {
                x if room.periodic[axis] => x.rem_euclid(room.sides[axis]),
                x => x,
            });
        }
    }
    false
}

/// For each ball, those that it may push before any has moved by half of `SKIN`.
fn rivals(balls: &[Sphere], room: Room, margins: Margins) -> Vec<Vec<usize>> {
    let largest = balls.iter().map(|ball| ball.radius).fold(0.0, f64::max);
    let gap = margins.to_drops + SLACK + SKIN;
    let bins = Bins::new(
        room,
        2.0 * largest + gap,
        balls.iter().map(|ball| ball.center),
    );
    let of = |(index, ball): (usize, &Sphere)| {
        let is_near = |&other: &usize| {
            let apart = length(room.way(balls[other].center, ball.center));
            other != index && apart < ball.radius + balls[other].radius + gap
        };
        bins.near(ball.center).filter(is_near).collect()
    };
    balls.iter().enumerate().map(of).collect()
}

fn pushes(
    balls: &[Sphere],
    rivals: &[Vec<usize>],
    space: &FreeSpace,
    margins: Margins,
) -> Vec<Push> {
    let push_on = |(index, ball): (usize, &Sphere)| {
        let mut push = Push {
            leeway: ball.radius,
            ..Push::default()
        };
        if let Some(wall) = space.nearest_bound(ball.center, margins) {
            // A wall pushes as the ball's mirror image would.
            push.add(
                2.0 * (ball.radius - wall.height),
                wall.normal.map(|part| -part),
            );
            push.leeway = ((wall.height + margins.to_walls) / 2.0).clamp(0.0, ball.radius);
        }
        for &other in &rivals[index] {
            let way = space.room.way(balls[other].center, ball.center);
            let overlap = ball.radius + balls[other].radius + margins.to_drops - length(way);
            push.add(overlap, way.map(|part| part / length(way).max(1e-9)));
        }
        push
    };
    balls
        .par_iter()
        .with_min_len(256)
        .enumerate()
        .map(push_on)
        .collect()
}
