//! Density and viscosity between the two fluids.
//!
//! Both are linear in the drop fluid's share `H`. Shear across the interface meets the layers in
//! series, so there the fluidity `1 / mu` is what adds up. A cell whose centre lies in the viscous
//! fluid must still move with it. So the step of the fluidity lies one cell into the thin fluid, and
//! a hat beyond it gives back the cell that this takes: a flat layer's resistance is exact.

use super::depth::{hat, step};
use crate::Fluid;
use crate::lattices::relaxation_rate;
use crate::number::Number;

#[derive(Clone, Copy)]
pub(crate) struct Mixture {
    /// The lighter fluid's density. Over it: the ambient fluid's, and the change to the drops'.
    pub density_scale: f64,
    ambient_density: f64,
    pub density_step: f64,
    /// Of the ambient fluid, and of the drops'.
    pub viscosity: [f64; 2],
    pub rates: [f64; 2],
    /// The viscosities' difference over their sum.
    viscosity_contrast: f64,
    pub cs2: f64,
}

/// The value `mixed`, but in either pure fluid exactly the constant that its own kernel uses.
#[inline(always)]
pub(super) fn exact_at_ends<V: Number>(share: V, [ambient, drop]: [f64; 2], mixed: V) -> V {
    let unless_drop = V::select(share.less(V::one()), mixed, V::splat(drop));
    V::select(V::zero().less(share), unless_drop, V::splat(ambient))
}

/// The thin fluid's share of the fluidity across the interface, at a depth in that fluid.
#[inline(always)]
pub(super) fn thin_share<V: Number>(into_thin: V) -> V {
    step(into_thin - V::one()) + hat(into_thin - V::splat(2.0))
}

/// Whether shear across the interface has a rate of its own there.
#[inline(always)]
pub(super) fn is_layered<V: Number>(into_thin: V) -> V::Mask {
    (into_thin - V::one()).abs().less(V::splat(2.0))
}

impl Mixture {
    pub fn new(fluids @ [ambient, drop]: [Fluid; 2], cs2: f64) -> Self {
        let scale = ambient.density.min(drop.density);
        Self {
            density_scale: scale,
            ambient_density: ambient.density / scale,
            density_step: drop.density / scale - ambient.density / scale,
            viscosity: fluids.map(|fluid| fluid.viscosity / scale),
            rates: fluids.map(|fluid| relaxation_rate(fluid.viscosity / fluid.density, cs2)),
            viscosity_contrast: (drop.viscosity - ambient.viscosity)
                / (drop.viscosity + ambient.viscosity),
            cs2,
        }
    }

    /// `1 - rho_drop / rho_ambient`, or 0 for heavy drops.
    pub fn lightness(&self) -> f64 {
        (-self.density_step / self.ambient_density).max(0.0)
    }

    /// The heavier density over the lighter.
    pub fn contrast(&self) -> f64 {
        1.0 + self.density_step.abs()
    }

    #[inline(always)]
    pub fn has_contrast(&self) -> bool {
        self.density_step != 0.0
    }

    #[inline(always)]
    pub fn density<V: Number>(&self, share: V) -> V {
        share.affine(self.ambient_density, self.density_step)
    }

    #[inline(always)]
    pub fn mean_viscosity(&self) -> f64 {
        (self.viscosity[0] + self.viscosity[1]) / 2.0
    }

    /// The viscosity over the mean of the two fluids'.
    #[inline(always)]
    pub fn relative_viscosity<V: Number>(&self, share: V) -> V {
        share.affine(1.0 - self.viscosity_contrast, 2.0 * self.viscosity_contrast)
    }

    /// The depth on which a Marangoni stress is centred: the mean over the step, weighted by viscosity.
    /// The thin fluid would only slip under it. A shifted hat adds up to 1 wherever the cells lie, which
    /// a weighted one does not.
    #[inline(always)]
    pub fn grip_depth(&self) -> f64 {
        super::depth::LAG * self.viscosity_contrast
    }

    pub fn kinematic_viscosity(&self, share: f64) -> f64 {
        self.mean_viscosity() * self.relative_viscosity(share) / self.density(share)
    }

    /// The rate `rho / (mu / cs2 + rho / 2)` of the stress, and that of shear across the interface.
    #[inline(always)]
    pub fn rates_at<V: Number>(&self, depth: V) -> [V; 2] {
        let [ambient, drop] = self.viscosity;
        let share = step(depth);
        let density = self.density(share);
        let viscous = self
            .relative_viscosity(share)
            .times(self.mean_viscosity() / self.cs2);
        let rate = density / density.mul_add(V::splat(0.5), viscous);
        let rate = exact_at_ends(share, self.rates, rate);

        let into_thin = depth.times(if drop < ambient { 1.0 } else { -1.0 });
        let [thin, thick] = [ambient.min(drop), ambient.max(drop)];
        let fluidity =
            density * thin_share(into_thin).affine(1.0 / thick, 1.0 / thin - 1.0 / thick);
        let shear_rate = fluidity / fluidity.affine(1.0 / self.cs2, 0.5);
        [rate, V::select(is_layered(into_thin), shear_rate, rate)]
    }
}
