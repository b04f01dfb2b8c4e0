//! The interface's shape in a cell beside a solid or a wetting face, where the contact angle acts.
//!
//! The wall hides some neighbours, so a quadric is fitted to the depths of the others. They tell
//! little of the curvature `k` across the contact line, and the angle tells the rest. A circle with
//! the normal `n`, at the depth `d` from a cell that is `h` above a wall with the normal `w` and the
//! curvature `k_w`, meets that wall at the angle `theta` if
//!
//! `cos theta - k_w d + (1 + k_w h) n . w + k (h + d cos theta + k_w (h^2 - d^2) / 2) = 0`
//!
//! So a cap with the right angle has the same jump in every cell, wherever the steps of the grid
//! lie. A wrong angle shows as curvature, which is Young's force on the line. Vectors here are
//! `[x, y, z]`.

use super::depth::Level;
use super::phase::FLAT;
use crate::Vector;
use crate::lattices::Table;
use crate::vector::{add, cross, dot, length};

/// The depths between which the curvature fades out of the fit. Further off, only a normal is needed.
const FADING: [f64; 2] = [3.5, 4.5];
/// The weight of the visible depths, over that of the angle. The right cap rests at any weight.
const TRUST: f64 = 3.0;
/// Keeps a curvature finite where the visible cells tell nothing of it.
const RIDGE: f64 = 0.01;
/// The least change in the misfit for a unit of curvature, which bounds Young's force where the
/// cell's foot lies inside the wall.
const LEAST_LEVER: f64 = 0.2;
/// A depth with less slope than this is no distance, but the ridge of a thin sheet.
const LEAST_SLOPE: f64 = 0.5;

/// The wall, as a cell beside it sees it.
#[derive(Clone, Debug)]
pub(crate) struct Contact {
    /// Bit `q` is set if the wall hides the neighbour along velocity `q`.
    pub hidden: u32,
    /// Into the fluid; 0 between surfaces that face each other.
    pub normal: Vector,
    /// Of the cell's centre above the true surface.
    pub height: f64,
    /// The gradient of the normal.
    pub bend: [Vector; 3],
    /// Turns the stencil's sum over the visible neighbours into the gradient that fits them best.
    pub fit: [Vector; 3],
}

/// How near the interface a cell is: 1 in the band, and 0 from a cell beyond it.
#[inline(always)]
pub(crate) fn nearness(depth: f64) -> f64 {
    ((FADING[1] - depth.abs()) / (FADING[1] - FADING[0])).clamp(0.0, 1.0)
}

fn scaled(vector: Vector, factor: f64) -> Vector {
    add([0.0; 3], factor, vector)
}

/// The interface in a cell beside a wall.
pub(crate) struct Wetted {
    pub n: Vector,
    /// Of the depth.
    pub slope: f64,
    /// Across the contact line and along it: the direction, and the curvature of the cell's level.
    bends: [(Vector, f64); 2],
}

impl Wetted {
    #[inline(always)]
    pub fn level<const D: usize>(&self, depth: f64) -> Level<f64, D> {
        let entry = |a: usize, b: usize| {
            let [(across, first), (along, second)] = self.bends;
            -first * across[a] * across[b] - second * along[a] * along[b]
        };
        let hessian = std::array::from_fn(|a| std::array::from_fn(|b| entry(a, b)));
        Level::with(depth, std::array::from_fn(|a| self.n[a]), hessian)
    }
}

/// What the visible depths tell of the curvature in one direction.
#[derive(Default)]
struct Evidence {
    /// What a unit of it adds to the fitted gradient.
    tilt: Vector,
    /// The best curvature is `sum / weight`.
    sum: f64,
    weight: f64,
}

impl Contact {
    /// Visits the visible neighbours, each with its weight in a gradient.
    #[inline(always)]
    fn for_visible(&self, table: &Table, mut visit: impl FnMut([i32; 3], f64)) {
        for q in 1..table.velocities.len() {
            if self.hidden >> q & 1 == 0 {
                visit(table.velocities[q], table.weights[q] / table.cs2);
            }
        }
    }

    #[inline(always)]
    fn fitted(&self, sum: Vector) -> Vector {
        let [x, y, z] = self.fit;
        [dot(x, sum), dot(y, sum), dot(z, sum)]
    }

    /// The gradient that fits the visible cells best, given the value at each offset.
    #[inline(always)]
    pub fn gradient(&self, table: &Table, at: impl Fn([i32; 3]) -> f64) -> Vector {
        let (own, mut sum) = (at([0; 3]), [0.0; 3]);
        self.for_visible(table, |e, weight| {
            sum = add(sum, weight * (at(e) - own), e.map(f64::from));
        });
        self.fitted(sum)
    }

    /// The part of a vector that lies along the wall.
    #[inline(always)]
    pub fn along_wall(&self, vector: Vector) -> Vector {
        add(vector, -dot(vector, self.normal), self.normal)
    }

    /// `rest` is what a plane leaves of the depth at an offset.
    #[inline(always)]
    fn evidence(&self, table: &Table, way: Vector, rest: impl Fn([i32; 3]) -> f64) -> Evidence {
        let (mut moment, mut found) = ([0.0; 3], Evidence::default());
        self.for_visible(table, |e, weight| {
            let sag = -dot(e.map(f64::from), way).powi(2) / 2.0;
            moment = add(moment, weight * sag, e.map(f64::from));
            found.sum += weight * sag * rest(e);
            found.weight += weight * sag * sag;
        });
        found.tilt = self.fitted(moment);
        found.weight -= dot(found.tilt, moment);
        found
    }

    /// From the depth at each visible offset, and the cosine of the contact angle.
    #[inline(always)]
    pub fn interface<const D: usize>(
        &self,
        table: &Table,
        at: impl Fn([i32; 3]) -> f64,
        cosine: f64,
    ) -> Wetted {
        let (depth, gradient) = (at([0; 3]), self.gradient(table, &at));
        let slope = length(gradient);
        let mut n = scaled(gradient, 1.0 / (slope + FLAT));
        let near = nearness(depth);
        // Far from the interface a wall draws in neither fluid's tail, or that would creep along it.
        let far = if cosine * depth < 0.0 { 0.0 } else { cosine };
        let mut misfit = far + dot(n, self.normal);
        let mut bends = [([0.0; 3], 0.0); 2];
        if near > 0.0 {
            let along = match D {
                2 => [0.0, 0.0, 1.0],
                _ => at_right_angles(n, self.normal),
            };
            let across = cross(along, n);
            let unit = 1.0 / slope.max(LEAST_SLOPE);
            let rest = |e: [i32; 3]| unit * (at(e) - depth - dot(gradient, e.map(f64::from)));
            let (mut sideways, mut tilt) = (0.0, [0.0; 3]);
            if D == 3 {
                let found = self.evidence(table, along, rest);
                sideways = (found.sum / (found.weight + RIDGE)).clamp(-1.0, 1.0);
                tilt = scaled(found.tilt, sideways);
            }
            let found = self.evidence(table, across, |e| {
                let e_real = e.map(f64::from);
                rest(e) + sideways * dot(e_real, along).powi(2) / 2.0 + dot(tilt, e_real)
            });
            let on_wall = cross(along, self.normal);
            let wall_curvature = dot(on_wall, self.bend.map(|row| dot(row, on_wall)));
            let spread = 1.0 + wall_curvature * self.height;
            let lean = spread * dot(across, self.normal);
            // The misfit is `offset + lever k`, and is that of the cosines.
            let offset = cosine - wall_curvature * depth + spread * dot(n, self.normal)
                - lean * dot(tilt, across);
            let lever = self.height
                + depth * cosine
                + wall_curvature * (self.height * self.height - depth * depth) / 2.0
                - lean * dot(found.tilt, across);
            let seen = (found.sum / (found.weight + RIDGE)).clamp(-1.0, 1.0);
            // A circle that misses the wall has the angle of one that touches it. `clamp` would panic
            // on the cosine of a run that has diverged.
            let misfit_at = |k: f64| (offset + lever * k).max(cosine - 1.0).min(cosine + 1.0);
            let has_angle = dot(self.normal, self.normal);
            let pull = lever * seen - misfit_at(seen);
            let weight = (TRUST * found.weight + has_angle * lever).max(LEAST_LEVER);
            let curvature = ((TRUST * found.sum + has_angle * pull) / weight).clamp(-1.0, 1.0);
            misfit += near * (misfit_at(curvature) - misfit);
            tilt = add(tilt, curvature, found.tilt);
            n = add(n, -near, add(tilt, -dot(tilt, n), n));
            bends = [(across, near * curvature), (along, near * sideways)];
        }
        // The normal turns towards the angle, which gives the tails of `phi` their boundary condition.
        let towards_wall = add(self.normal, -dot(self.normal, n), n);
        n = add(n, -misfit * length(n), towards_wall);
        Wetted {
            n: scaled(n, 1.0 / (length(n) + FLAT)),
            slope,
            bends,
        }
    }
}

/// A unit vector at right angles to both. Where they are parallel, any such one.
#[inline(always)]
fn at_right_angles(n: Vector, wall: Vector) -> Vector {
    const ASKEW: Vector = [0.36e-6, 0.48e-6, 0.8e-6];
    let product = cross(n, add(wall, 1.0, ASKEW));
    scaled(product, 1.0 / (length(product) + FLAT))
}
