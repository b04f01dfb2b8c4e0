//! The surfactant on the interface. Its flux is
//!
//! `c u_foot - Ds grad c` along the interface, and
//! `-Dn (grad c - (4 / W) c (1 - 2 phi) n)` across it.
//!
//! Under a Marangoni stress `tau` the surface is faster by `7 tau / (30 mu)` than the lattice shows, with
//! the mean viscosity `mu`. Most of that is added to `u_foot`, and the rest to `Ds`.

use super::depth::LAG;
use super::phase::mixing;
use super::{Cadence, Laws, Mixture, Phase, Tension, Transported};
use crate::lattices::{Scalar, relaxation_rate};
use crate::number::{Number, dot, per_axis};
use crate::{Geometry, MAX_COVERAGE, Scheme, Setup};

/// The least `Dn` of the default scheme, per interval.
const NORMAL_DIFFUSIVITY: f64 = 1.0 / 6.0;
/// The least `Ds` per interval about an axis, and beside a gas. Without any, `c` would grow on the axis
/// and in the gas's fast currents. It fades with the square of the Atwood number.
const LEAST_DIFFUSIVITY: f64 = 0.005;
/// The share of the [`LAG`] that a diffusivity makes up for. A slip follows the very tension that the force
/// sees, and so stirs nothing, but it is blind to the shortest waves.
const DIFFUSED: f64 = 0.25;
/// The most cells that the surface slips in an interval.
const MOST_SLIP: f64 = 0.1;

/// `c` over the coverage `G`, given the shares of the two fluids.
pub(crate) fn sheet(drop: f64, ambient: f64) -> f64 {
    4.0 * drop * ambient
}

/// `s = c / (4 phi (1 - phi))`, kept finite in the tails. See [`super::saturation`].
#[inline(always)]
pub(crate) fn stock<V: Number>(c: V, phi: V) -> V {
    (c / mixing(phi).abs().affine(1e-6, 4.0)).max(V::zero())
}

/// `G`, as formulas and the elasticity see it.
#[inline(always)]
pub(crate) fn coverage<V: Number>(c: V, phi: V) -> V {
    stock(c, phi).min(V::splat(MAX_COVERAGE))
}

#[derive(Clone, Copy)]
pub(crate) struct Adsorbed {
    diffusivity: f64,
    /// `Dn` per interval. Without one, `Ds` serves.
    normal_diffusivity: Option<f64>,
    diffusivity_per_elasticity: f64,
    width: f64,
    cs2: f64,
}

impl Adsorbed {
    pub fn new(setup: &Setup, phase: &Phase, mixture: &Mixture, cadence: Cadence) -> Self {
        let corrected = setup.scheme == Scheme::Default;
        let atwood = (mixture.contrast() - 1.0) / (mixture.contrast() + 1.0);
        let share = match setup.geometry {
            Geometry::Axisymmetric => 1.0,
            Geometry::Planar => f64::from(corrected) * atwood * atwood,
        };
        let least = share * LEAST_DIFFUSIVITY / cadence.every as f64;
        Self {
            diffusivity: (setup.surfactant.as_ref()).map_or(0.0, |s| s.diffusivity.max(least)),
            // A high mobility serves a long interval, and `Dn` must keep up.
            normal_diffusivity: corrected.then(|| NORMAL_DIFFUSIVITY.max(cadence.mobility)),
            diffusivity_per_elasticity: f64::from(corrected) * LAG / mixture.mean_viscosity(),
            width: phase.width,
            cs2: setup.lattice.tables.of_scalars(setup.scheme).cs2,
        }
    }

    /// The diffusion layer has no elasticity, and no more diffusivity than the lattice needs.
    #[inline(always)]
    pub fn of_layer(&self, steps: f64) -> SurfactantRates {
        let layer = Self {
            diffusivity: LEAST_DIFFUSIVITY / steps,
            normal_diffusivity: self.normal_diffusivity.or(Some(NORMAL_DIFFUSIVITY)),
            diffusivity_per_elasticity: 0.0,
            ..*self
        };
        layer.over(steps)
    }

    #[inline(always)]
    pub fn over(&self, steps: f64) -> SurfactantRates {
        let normal_diffusivity = (self.normal_diffusivity).unwrap_or(steps * self.diffusivity);
        SurfactantRates {
            cs2: self.cs2,
            confinement: 4.0 * normal_diffusivity / self.width,
            normal_rate: relaxation_rate(normal_diffusivity, self.cs2),
            time: 1.0 / relaxation_rate(steps * self.diffusivity, self.cs2),
            diffusivity_per_elasticity: DIFFUSED * steps * self.diffusivity_per_elasticity,
        }
    }
}

impl Laws {
    /// How much faster than the fluid the surface moves, given `phi` and `c` and the tension's gradient.
    /// That evens the coverage out as a diffusivity `s = LAG E / mu` would. An interval bears `s = 1` at most,
    /// and a travel of `MOST_SLIP`.
    #[inline(always)]
    pub fn marangoni_slip<V: Number, const D: usize>(
        &self,
        [phi, c]: [V; 2],
        rise: [V; D],
        n: [V; D],
        steps: f64,
    ) -> [V; D] {
        let Some(isotherm) = &self.tension.isotherm else {
            return [V::zero(); D];
        };
        let per_stress = self.adsorbed.diffusivity_per_elasticity;
        let across = dot(rise, n);
        let slip: [V; D] = per_axis!(|a| across.neg_mul_add(n[a], rise[a]).times(per_stress));
        let coverage = coverage(c, phi);
        let free = V::one() - coverage;
        let diffusivity = (isotherm.elasticity_times_free(coverage)).times(steps * per_stress);
        let excess = dot(slip, slip).affine(1.0, (steps / MOST_SLIP).powi(2));
        let borne =
            free * (diffusivity.mul_add(diffusivity, free * free * excess)).reciprocal_sqrt();
        per_axis!(|a| slip[a] * borne.times(1.0 - DIFFUSED))
    }
}

/// The constants of one interval.
pub(crate) struct SurfactantRates {
    /// The confining flux over `c (1 - 2 phi)`.
    confinement: f64,
    normal_rate: f64,
    /// The reciprocal of the rate along the interface, without elasticity.
    time: f64,
    diffusivity_per_elasticity: f64,
    cs2: f64,
}

impl SurfactantRates {
    #[inline(always)]
    fn rate<V: Number>(&self, tension: &Tension, coverage: V, change: V) -> V {
        let inelastic = V::splat(1.0 / self.time);
        let Some(isotherm) =
            (tension.isotherm.as_ref()).filter(|_| self.diffusivity_per_elasticity > 0.0)
        else {
            return inelastic;
        };
        // An added diffusivity `s` is held to `s / sqrt(1 + 9 s^2)`. More would feed currents at a pole.
        let free = V::one() - coverage;
        let added =
            (isotherm.elasticity_times_free(coverage)).times(self.diffusivity_per_elasticity);
        let scale = added.mul_add(added.times(9.0), free * free).sqrt();
        let time = added.mul_add(V::splat(1.0 / self.cs2), scale.times(self.time));
        V::select(isotherm.is_above_floor(change), scale / time, inelastic)
    }

    #[inline(always)]
    pub fn transport<V: Number, const D: usize>(
        &self,
        (phase, tension): (&Phase, &Tension),
        cell: &Transported<V, D>,
        u: [V; D],
    ) -> Scalar<V, D> {
        Scalar {
            value: cell.value,
            u,
            n: cell.n,
            flux: cell.value.times(self.confinement) * phase.straightening.of_sheet(cell),
            rate: self.rate(tension, coverage(cell.value, cell.phi), cell.tension),
            normal_rate: V::splat(self.normal_rate),
        }
    }
}
