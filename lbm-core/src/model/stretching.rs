//! Stretching would steepen the profile of `phi`. Coverage would then lag the area, and a drop's steeper
//! side would seem less curved and drag it back. So a flux along `n` undoes that.

use super::depth::{flat_share, hat};
use crate::number::Number;

/// The cells along an axis from which the stretching is found.
pub(crate) const STRETCH_STEPS: [i32; 4] = [-2, -1, 1, 2];
pub(crate) const STRETCH_REACH: usize = STRETCH_STEPS.len() / 2;

/// The slope of `u_foot`, from its values at those steps. It is blind to the shortest waves, whose
/// stretching the lattice underrates: undoing all of theirs would make them grow.
#[inline(always)]
pub(crate) fn smooth_slope<V: Number>([far_behind, behind, ahead, far_ahead]: [V; 4]) -> V {
    (ahead - behind).mul_add(V::splat(0.25), (far_ahead - far_behind).times(0.125))
}

/// The flux of `phi` along `n` that keeps its profile where the interface stretches at a unit rate.
/// Stretching dilutes the tails and presses the step together, which adds `d H' - (phi - H)` to `phi`.
/// This is its integral from the far side, `(W / 4) ln(max(phi, 1 - phi)) - |d| H'^2 / 2`.
/// On a small sphere it would undo too much and feed currents, so it fades with the `curvature`.
#[inline(always)]
pub(crate) fn unstretching<V: Number>(phi: V, [depth, curvature]: [V; 2], width: f64) -> V {
    let tail = phi.min(V::one() - phi).max(V::zero());
    // ln(1 - x) = -2 atanh(x / (2 - x)), to 0.3%.
    let z = tail / tail.affine(2.0, -1.0);
    let logarithm = z * (z * z).affine(-width / 2.0, -width / 6.0);
    (depth.abs().times(0.5) * hat(depth)).neg_mul_add(hat(depth), logarithm)
        * flat_share(curvature, width)
}
