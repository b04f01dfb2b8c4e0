//! The phase field, by the conservative Allen-Cahn equation. Its flux is
//!
//! `phi u - M (grad phi - (4 / W) phi (1 - phi) n)`

use super::Transported;
use super::depth::Logit;
use super::straightening::Straightening;
use crate::lattices::{Scalar, relaxation_rate};
use crate::number::{Number, dot, per_axis};
use crate::{Precision, Setup};

/// A cell with less `phi` than this keeps its phase and surfactant to itself. The rule is local and
/// conserves both, so whole regions of such cells can be skipped without changing a thing.
const PURE: f64 = 1e-11;
/// The threshold without skipping, which only keeps the tails clear of slow subnormal numbers.
pub(super) const NEGLIGIBLE: f64 = 1e-30;
/// The threshold in single precision, with or without skipping. Rounding holds smaller amounts still
/// anyway, so a lower one would leave a moving drop's wake unskipped for ever.
const PURE_IN_SINGLE: f64 = 1e-6;
/// The threshold with several markers, each of which costs time as far as its tails reach.
const PURE_IN_A_CROWD: f64 = 1e-6;
/// Below this mobility a correction by the profile's bend fades, since it would outrun diffusion.
const LEAST_FOR_BEND: f64 = 0.02;
/// Keeps the normal finite where `phi` is flat.
pub(super) const FLAT: f64 = 1e-15;

#[derive(Clone, Copy)]
pub(crate) struct Phase {
    pub width: f64,
    logit: Logit,
    /// The depth of pure ambient fluid.
    pub far: f64,
    pure_below: f64,
    pub rate: f64,
    /// In an interval.
    pub mobility: f64,
    /// The sharpening flux over `phi (1 - phi)`.
    sharpening: f64,
    bending: f64,
    pub straightening: Straightening,
}

impl Phase {
    pub fn new(setup: &Setup, mobility: f64) -> Self {
        let width = (setup.interface.as_ref()).map_or(4.0, |interface| interface.width);
        Self {
            width,
            logit: Logit::new(width),
            far: Logit::new(width).depth(0.0),
            pure_below: match setup.precision {
                Precision::F32 => PURE_IN_SINGLE,
                Precision::F64 if setup.skip_pure_fluid => PURE,
                Precision::F64 => NEGLIGIBLE,
            },
            rate: relaxation_rate(mobility, setup.lattice.tables.of_scalars(setup.scheme).cs2),
            mobility,
            sharpening: 4.0 * mobility / width,
            bending: (4.0 / width).powi(2) * (mobility / LEAST_FOR_BEND).min(1.0),
            straightening: Straightening::new(setup.scheme, width),
        }
    }

    pub fn crowd(&mut self) {
        if self.pure_below == PURE {
            self.pure_below = PURE_IN_A_CROWD;
        }
    }

    #[inline(always)]
    pub fn is_pure<V: Number>(&self, phi: V) -> V::Mask {
        phi.abs().less(V::splat(self.pure_below))
    }

    /// `phi` as gradients and forces see it: 0 in pure fluid, whether or not that is skipped.
    #[inline(always)]
    pub fn seen<V: Number>(&self, phi: V) -> V {
        phi.zero_where(self.is_pure(phi))
    }

    /// The depth in the drop fluid.
    #[inline(always)]
    pub fn depth<V: Number>(&self, phi: V) -> V {
        V::select(self.is_pure(phi), V::splat(self.far), self.logit.depth(phi))
    }

    /// `|grad phi|` over the slope of the depth.
    pub fn slope(&self, phi: f64) -> f64 {
        4.0 / self.width * mixing(phi).abs()
    }

    /// The direction of a gradient, and its size. Pure fluid has neither.
    #[inline(always)]
    pub fn normal<V: Number, const D: usize>(&self, phi: V, gradient: [V; D]) -> ([V; D], V) {
        let square = dot(gradient, gradient);
        let reciprocal = (square + V::splat(FLAT * FLAT)).reciprocal_sqrt();
        let reciprocal = reciprocal.zero_where(self.is_pure(phi));
        (per_axis!(|a| gradient[a] * reciprocal), square * reciprocal)
    }

    /// The square of the speed, weighted by `4 phi (1 - phi)` so that only the interface counts.
    #[inline(always)]
    pub fn squared_speed<V: Number, const D: usize>(&self, phi: V, u: [V; D]) -> V {
        let weight = mixing(phi).times(4.0).max(V::zero());
        (dot(u, u) * weight * weight).zero_where(self.is_pure(phi))
    }

    /// The second derivative of either fluid's share in a flat profile, along a direction in which the
    /// normal has this component.
    #[inline(always)]
    pub fn bend<V: Number>(&self, share: V, normal: V) -> V {
        mixing(share) * share.affine(self.bending, -2.0 * self.bending) * normal * normal
    }

    /// The flux of `phi` along `n`, in a cell whose value is either fluid's share.
    #[inline(always)]
    pub fn sharpening_flux<V: Number, const D: usize>(&self, cell: &Transported<V, D>) -> V {
        mixing(cell.value).times(self.sharpening) * self.straightening.of_phase(cell)
    }
}

/// `phi (1 - phi)`
#[inline(always)]
pub(super) fn mixing<V: Number>(phi: V) -> V {
    phi.neg_mul_add(phi, phi)
}

/// A scalar with one diffusivity and a `flux` along `n`.
#[inline(always)]
pub(super) fn isotropic<V: Number, const D: usize>(
    value: V,
    u: [V; D],
    n: [V; D],
    flux: V,
    rate: f64,
) -> Scalar<V, D> {
    Scalar {
        value,
        u,
        n,
        flux,
        rate: V::splat(rate),
        normal_rate: V::splat(rate),
    }
}

/// The share of the fluid that lies at negative distances, at rest.
pub(crate) fn profile(distance: f64, width: f64) -> f64 {
    flushed(1.0 / (1.0 + (4.0 * distance / width).min(100.0).exp()))
}

pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
