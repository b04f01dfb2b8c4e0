//! What an axis of symmetry adds to the laws of the plane. `x` runs along it, and `r = y`.
//!
//! The flow has `div u = -u_r / r` in the plane, and the further acceleration
//!
//! `(S_rx - u_x u_r) / r` along the axis, and `(S_rr - 3 nu u_r / r - u_r^2) / r` across it,
//!
//! where `S` is the deviator of the plane's viscous stress over `rho`. The rest of that stress is
//! isotropic, and is part of the lattice's pressure.
//!
//! A scalar moves `r` times its value, with the further flux of its diffusivity times the value
//! along `r`. That needs no source, so totals hold.

use super::Raw;
use crate::lattices::Momentum;
use crate::number::{Number, dot, per_axis};

/// The component along `r`.
pub(crate) const RADIAL: usize = 1;

/// The radial flux that reaches a cell along the diagonal links is that of a value which is smoothed along
/// the axis, and would pile up on it. This is what that value gains, by its second difference `bend` and by
/// the rise of its flux along the axis from the cell behind to that ahead.
#[inline(always)]
pub(crate) fn smoothing<V: Number>(bend: V, flux_rise: V, cs2: f64) -> V {
    bend.mul_add(V::splat(cs2 / 2.0), flux_rise)
}

/// The same in a steady profile. The paper's table sends no flux along the diagonals.
#[inline(always)]
pub(crate) fn steady_smoothing<V: Number>(bend: V, cs2: f64, is_spread: bool) -> V {
    match is_spread {
        true => smoothing(bend, bend.times(-cs2), cs2),
        false => bend.times(cs2),
    }
}

/// The distance of a line of cells from the axis.
#[derive(Clone, Copy)]
pub(crate) struct Radius {
    pub length: f64,
    pub inverse: f64,
}

impl Radius {
    pub fn new(length: f64) -> Self {
        let inverse = 1.0 / length;
        Self { length, inverse }
    }

    /// The curvature out of the plane, positive for a drop.
    #[inline(always)]
    pub fn curvature<V: Number, const D: usize>(self, n: [V; D]) -> V {
        n[RADIAL].times(-self.inverse)
    }

    /// Added to a scalar's radial flux before and again after its collision, this gives the further
    /// flux at any rate.
    #[inline(always)]
    pub fn half_flux<V: Number>(self, value: V, cs2: f64) -> V {
        value.times(cs2 / 2.0 * self.inverse)
    }

    /// Factors on a scalar's radial velocity and on the radial part of its normal. Both are odd in
    /// `r`, so the lattice would carry too much of `r` times their fluxes to and from the axis.
    /// `time` is 1 over the rate of `phi`.
    pub fn near_axis(self, time: f64) -> [f64; 2] {
        [0.75 - time.min(1.0), -0.25].map(|excess| 1.0 + excess * self.inverse * self.inverse)
    }

    /// What the radial velocity of the line a `step` further out counts for in this one's divergence.
    pub fn flux_weight(self, step: i32, time: f64) -> f64 {
        let there = Self::new(self.length + f64::from(step));
        there.length * self.inverse * there.near_axis(time)[0]
    }

    /// The areas of a cell's inner and outer face, over its volume.
    #[inline(always)]
    pub fn face_areas(self) -> [f64; 2] {
        [-0.5, 0.5].map(|shift| (self.length + shift) / self.length)
    }

    /// What `p` gains after collision.
    #[inline(always)]
    pub fn pressure_source<V: Number>(self, radial_speed: V, cs2: f64) -> V {
        radial_speed.times(-cs2 * self.inverse)
    }

    /// The true `p` of a cell whose record holds `stored`, at a kinematic viscosity.
    pub fn pressure(self, stored: f64, radial_speed: f64, viscosity: f64, cs2: f64) -> f64 {
        stored - self.pressure_source(radial_speed, cs2) - viscosity * radial_speed * self.inverse
    }

    /// The inputs of a collision in the plane, with the further acceleration. Without `ORIENTED`
    /// there is one rate.
    #[inline(always)]
    pub fn accelerate<V: Number, const D: usize, const ORIENTED: bool>(
        self,
        raw: &Raw<V>,
        plane: Momentum<V, D>,
    ) -> Momentum<V, D> {
        let Momentum { u, n, rate, .. } = plane;
        let cs2 = raw.cs2;
        let stress = raw.stress_at(u);
        let to_stress = plane.shear_rate.affine(-1.0 / cs2, 0.5 / cs2);
        let stretch = (stress[RADIAL][RADIAL] - stress[0][0]).times(0.5);
        let mut pull: [V; D] = per_axis!(|a| to_stress
            * if a == RADIAL {
                stretch
            } else {
                stress[a][RADIAL]
            });
        if ORIENTED {
            let normal = dot(raw.traction(u, n), n) * (rate - plane.shear_rate).times(0.5 / cs2);
            let twice = n[RADIAL] + n[RADIAL];
            pull = per_axis!(
                |a| normal.mul_add(twice * n[a] - V::splat(f64::from(a == RADIAL)), pull[a])
            );
        }
        let mut gain: [V; D] =
            per_axis!(|a| u[a].neg_mul_add(u[RADIAL], pull[a]).times(self.inverse));
        // The hoop stress is too stiff beside the axis to be explicit.
        let hoop = (V::one() / rate)
            .affine(-0.5, 1.0)
            .times(3.0 * cs2 * self.inverse * self.inverse);
        let speed =
            gain[RADIAL].mul_add(V::splat(0.5), u[RADIAL]) * (V::one() / hoop.affine(1.0, 0.5));
        gain[RADIAL] = hoop.neg_mul_add(speed, gain[RADIAL]);
        Momentum {
            u: per_axis!(|a| gain[a].mul_add(V::splat(0.5), u[a])),
            force: per_axis!(|a| plane.force[a] + gain[a]),
            ..plane
        }
    }
}
