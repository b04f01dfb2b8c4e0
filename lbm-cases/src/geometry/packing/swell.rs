//! Balls that overlap lose what their planes cut off. They swell until each has its volume again.

use std::f64::consts::TAU;

use lbm_core::Vector;
use rayon::prelude::*;

use super::free_space::{FreeSpace, Margins};
use crate::geometry::sphere::{Sphere, cut, neighbours};
use crate::geometry::spheres::Spheres;
use crate::grid::centre;

const MOST_SWELLING: f64 = 1.5;
/// The shares by which the fill may be off, and the volume of one drop.
const FILL_ERROR: f64 = 5e-4;
const VOLUME_ERROR: f64 = 0.25;
/// The phase is summed at about this many places.
const SAMPLES: usize = 1 << 17;

/// The balls as they are drawn, if their phases can be made to sum to this volume.
pub(super) fn swell(
    balls: &[Sphere],
    volume: f64,
    space: &FreeSpace,
    margins: Margins,
) -> Option<Vec<Sphere>> {
    let (dimension, rays) = (space.room.dimension, rays(space.room.dimension));
    let neighbours = neighbours(balls, space.room, MOST_SWELLING);
    let largest = |ball: &Sphere| (MOST_SWELLING * ball.radius).min(space.largest_radius());
    let mut swollen = balls.to_vec();
    for ball in &mut swollen {
        ball.walls = space.walls(ball.center, largest(ball), margins);
    }
    // Each ball aims at this many times its own volume, which makes up for the diffuse profile.
    let mut aim = 1.0;
    for round in 0..10 {
        let mut worst = 0.0_f64;
        for _ in 0..if round == 0 { 60 } else { 30 } {
            crate::interrupt::heed();
            cut(&mut swollen, &neighbours);
            let grow = |(drawn, ball): (&mut Sphere, &Sphere)| {
                let lack = aim - share_of_volume(drawn, ball.radius, &rays, dimension);
                let radius = drawn.radius + ball.radius * lack / dimension as f64;
                drawn.radius = radius.min(largest(ball)).max(ball.radius / 2.0);
                lack.abs()
            };
            let lacks = swollen.par_iter_mut().zip(balls).with_min_len(64).map(grow);
            worst = lacks.reduce(|| 0.0, f64::max);
        }
        if worst > VOLUME_ERROR {
            return None;
        }
        // Without films, drops that overlap are one.
        match space.model.films {
            Some(_) => cut(&mut swollen, &neighbours),
            None => swollen.iter_mut().for_each(|ball| ball.films.clear()),
        }
        let shortfall = volume / total_phase(&swollen, space);
        if (shortfall - 1.0).abs() < FILL_ERROR {
            return Some(swollen);
        }
        aim *= shortfall;
    }
    None
}

/// Directions that cover a circle or a sphere evenly.
fn rays(dimension: usize) -> Vec<Vector> {
    let count = if dimension == 2 { 64 } else { 192 };
    let ray = |index| {
        let share = (f64::from(index) + 0.5) / f64::from(count);
        let (turns, z) = match dimension {
            2 => (share, 0.0),
            _ => (crate::grid::golden_share(index as usize), 2.0 * share - 1.0),
        };
        let ((sin, cos), across) = (libm::sincos(TAU * turns), (1.0 - z * z).sqrt());
        [across * cos, across * sin, z]
    };
    (0..count).map(ray).collect()
}

/// The volume that its planes leave a ball, over that of a whole one of this radius.
fn share_of_volume(ball: &Sphere, radius: f64, rays: &[Vector], dimension: usize) -> f64 {
    let along = |&ray: &Vector| {
        let mut reach = ball.radius;
        for plane in ball.films.iter().chain(&ball.walls) {
            let (slope, height) = (plane.along(ray), plane.height.max(0.0));
            if slope * reach > height {
                reach = height / slope;
            }
        }
        (0..dimension).map(|_| reach / radius).product::<f64>()
    };
    rays.iter().map(along).sum::<f64>() / rays.len() as f64
}

/// The volume of drop fluid that the solver will start with.
fn total_phase(balls: &[Sphere], space: &FreeSpace) -> f64 {
    let (domain, width) = (&space.model.domain, space.width);
    let spheres = Spheres::new(balls.to_vec(), space.room, width, Some(2.5 * width));
    let ([nx, ny, _], cells) = (domain.cells, domain.cell_count());
    let phase = |sample: usize| {
        let cell = match cells <= SAMPLES {
            true => [sample % nx, sample / nx % ny, sample / nx / ny],
            false => domain.scattered(sample).map(|x| x as usize),
        };
        let near = spheres.within(domain.in_plane(centre(cell)), 2.5 * width);
        let phases = near.map(|near| 1.0 / (1.0 + libm::exp(4.0 * near.1 / width)));
        match space.model.films {
            _ if space.is_solid(cell) => 0.0,
            Some(_) => phases.sum(),
            None => phases.fold(0.0, f64::max),
        }
    };
    // Summed in order, so that no thread count changes the bits.
    let phases: Vec<f64> = (0..cells.min(SAMPLES)).into_par_iter().map(phase).collect();
    phases.iter().sum::<f64>() * cells as f64 / phases.len() as f64
}
