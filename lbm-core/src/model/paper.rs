//! The paper's scheme (Schupbach and Premnath, arXiv 2504.09024), whose fluids blend over the whole
//! profile of `phi`. Its populations carry `P` and `rho u`, its kinematic viscosity is linear in `phi`,
//! and its surface force per volume is
//!
//! `|grad phi| (-sigma (div n) n + grad sigma - n (n . grad sigma))`

use super::{Laws, Raw};
use crate::lattices::Momentum;
use crate::number::{Number, dot, per_axis};

/// What a cell knows of the interface.
pub(crate) struct WideSurface<V, const D: usize> {
    pub phi: V,
    pub n: [V; D],
    /// `|grad phi|`
    pub delta: V,
    /// `-sigma div n`
    pub jump: V,
    pub tension_gradient: [V; D],
}

/// What the flow knows of it during an interval.
#[derive(Clone, Copy)]
pub(crate) struct WideMedium<V, const D: usize> {
    /// Per volume.
    pub force: [V; D],
    /// `cs2 grad rho`
    pub slope: [V; D],
    pub share: V,
}

impl Laws {
    #[inline(always)]
    pub fn wide_medium<V: Number, const D: usize>(
        &self,
        surface: &WideSurface<V, D>,
    ) -> WideMedium<V, D> {
        let (n, delta) = (surface.n, surface.delta);
        let share = surface.phi.clamp(0.0, 1.0);
        let across = surface.jump - dot(n, surface.tension_gradient);
        let weight = self.body_force.per_volume::<V, D>(share);
        let slope = delta.times(self.mixture.cs2 * self.mixture.density_step);
        WideMedium {
            force: per_axis!(
                |a| delta.mul_add(across.mul_add(n[a], surface.tension_gradient[a]), weight[a])
            ),
            slope: per_axis!(|a| slope * n[a]),
            share,
        }
    }

    #[inline(always)]
    pub fn wide_ambient<V: Number, const D: usize>(&self) -> WideMedium<V, D> {
        WideMedium {
            force: self.body_force.per_volume(V::zero()),
            slope: [V::zero(); D],
            share: V::zero(),
        }
    }

    #[inline(always)]
    pub fn wide_momentum<V: Number, const D: usize>(
        &self,
        raw: &Raw<V>,
        medium: &WideMedium<V, D>,
    ) -> Momentum<V, D> {
        let [ambient, drop] = self.mixture.rates;
        let time = (medium.share).affine(1.0 / ambient, 1.0 / drop - 1.0 / ambient);
        let inputs = raw.momentum(medium.force, V::one() / time);
        let rho = self.mixture.density(medium.share);
        let volume = V::one() / rho;
        let u = per_axis!(|a| inputs.u[a] * volume);
        Momentum {
            p: dot(medium.slope, u).mul_add(V::splat(0.5), raw.sum()),
            f_p: medium.slope,
            rho,
            u,
            ..inputs
        }
    }
}
