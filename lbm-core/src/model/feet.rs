//! The velocity at a cell's *foot*, the point `x - d n` on the interface.
//!
//! The tails of `phi` and of the surfactant belong to the interface, and move with it rather than
//! with the fluid that they lie in. The flux of `phi` is `H u + (phi - H) u_foot`, and that of the
//! surfactant `c u_foot`. Along the interface, the foot's velocity is interpolated with weights times
//! the viscosity, since at a kink the viscous side is the smoother.

use super::depth::step;
use super::{Carried, Mixture};
use crate::number::{Number, dot, per_axis};

/// The furthest that a cell looks for its foot. Beyond, the velocity goes on along the same secant.
pub(crate) const FOOT_REACH: usize = 3;
/// The depths in widths between which the tails are left to the flow: outside, and inside.
const FADING: [[f64; 2]; 2] = [[1.5, 2.5], [1.0, 1.5]];
/// Keeps a share of a fluid from dividing by 0.
const LEAST_SHARE: f64 = 1e-3;

/// How far along `-n` a cell reads the velocity, and the factor on its difference from the cell's own
/// that gives `u_foot - u`. That is 0 far from the interface.
#[inline(always)]
pub(crate) fn stride<V: Number>(depth: V, width: f64) -> [V; 2] {
    let [outside, inside] = FADING;
    let fade =
        |[start, end]: [f64; 2], sign: f64| (end / (end - start), sign / (width * (end - start)));
    let ((outer, rising), (inner, falling)) = (fade(outside, 1.0), fade(inside, -1.0));
    let fade = (depth
        .affine(outer, rising)
        .min(depth.affine(inner, falling)))
    .clamp(0.0, 1.0);
    let reach = FOOT_REACH as f64;
    let secant = depth.abs().times(1.0 / reach).max(V::one());
    [depth.clamp(-reach, reach), fade * secant]
}

/// How far the normal velocity at a foot does without the viscosity's weights: `1 / (1 + Oh^2)`, with the
/// Ohnesorge number of a cell. Where viscosity rules, the thin fluid answers each error of the forces
/// with a current. Where inertia does, weights shift the place that is read by up to half a cell, as the
/// interface lies on the grid, and so roughen a bubble that moves.
pub(crate) fn plain_share(mixture: &Mixture, tension: f64) -> f64 {
    let [ambient, drop] = mixture.viscosity;
    let inertial = mixture.contrast() * tension;
    inertial / (inertial + ambient.max(drop).powi(2))
}

/// The velocity at a foot, from its means with and without the viscosity's weights.
#[inline(always)]
pub(crate) fn foot_velocity<V: Number, const D: usize>(
    weighted: [V; D],
    (plain, share): ([V; D], f64),
    n: [V; D],
) -> [V; D] {
    let across = dot::<V, D>(per_axis!(|a| plain[a] - weighted[a]), n).times(share);
    per_axis!(|a| across.mul_add(n[a], weighted[a]))
}

impl Carried {
    /// How much of `u_foot - u` it moves with. What lives in a fluid moves as that fluid's share does.
    #[inline(always)]
    pub fn share_of_foot<V: Number>(self, phi: V, depth: V) -> V {
        let tail = std::convert::identity(
            #[inline(always)]
            |wide: V, narrow: V| V::one() - narrow / wide.max(V::splat(LEAST_SHARE)),
        );
        match self {
            Self::Phase => tail(phi, step(depth)),
            Self::Ambient => tail(V::one() - phi, V::one() - step(depth)),
            _ => V::one(),
        }
    }
}
