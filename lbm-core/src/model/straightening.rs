//! With the sum `S` of the normal's fourth powers, the lattice's steady profile of a flux `F` obeys
//!
//! `F = f' - (S - 1/2) f''' / 6 + (3 S - 1) f''''' / 240`
//!
//! Factors on the scalars' fluxes undo that, at any tilt.

use super::phase::mixing;
use crate::Scheme;
use crate::number::{Number, dot, per_axis};

#[derive(Clone, Copy)]
pub(crate) struct Straightening {
    /// `(4 / W)^2`, or 0 in the paper's scheme.
    pub strength: f64,
}

impl Straightening {
    /// The series fails for a narrower profile.
    const LEAST_WIDTH: f64 = 2.5;

    pub fn new(scheme: Scheme, width: f64) -> Self {
        let square = (4.0 / width.max(Self::LEAST_WIDTH)).powi(2);
        Self {
            strength: f64::from(scheme == Scheme::Default) * square,
        }
    }

    /// To second order, which gives the depth a unit slope.
    #[inline(always)]
    pub fn of_phase<V: Number>(self, mixing: V, alignment: V) -> V {
        let bend = mixing.affine(-self.strength / 6.0, self.strength);
        bend.mul_add(alignment - V::splat(0.5), V::one())
    }

    /// What lies on the interface then has the profile `phi (1 - phi)` to fourth order, so that coverage is
    /// the same at every depth.
    #[inline(always)]
    pub fn of_sheet<V: Number, const D: usize>(self, phi: V, n: [V; D]) -> V {
        let (mixing, alignment, scale) = (mixing(phi), alignment(n), self.strength.powi(2));
        let fourth = mixing * mixing.affine(-scale / 8.0, scale);
        fourth.mul_add(
            alignment.affine(-1.0, 3.0),
            self.of_phase(mixing + mixing, alignment),
        )
    }
}

/// `S`: 1 along an axis, and 1/2 along the diagonal of a square.
#[inline(always)]
pub(super) fn alignment<V: Number, const D: usize>(n: [V; D]) -> V {
    let squares: [V; D] = per_axis!(|a| n[a] * n[a]);
    dot(squares, squares)
}
