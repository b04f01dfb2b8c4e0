//! The scalars' laws put together, for a cell.

use super::phase::isotropic;
use super::surfactant::{SurfactantRates, coverage, stock};
use super::{Carried, Laws, Phase, films, layer};
use crate::lattices::Scalar;
use crate::number::{Number, per_axis};

/// What a scalar's collision knows of a cell.
#[derive(Clone, Copy)]
pub(crate) struct Transported<V, const D: usize> {
    /// The scalar, as it has arrived.
    pub value: V,
    pub phi: V,
    pub n: [V; D],
    /// The change in tension from that of an empty interface.
    pub tension: V,
    /// The two parts of the depth's Laplacian.
    pub bends: [V; 2],
    /// With several markers, the gradient of their overlap.
    pub overlap_slope: Option<[V; D]>,
    /// The flux of `phi` along `n` that undoes what the interval's stretching does to its profile.
    pub unstretching: V,
}

impl<V: Number, const D: usize> Transported<V, D> {
    /// A cell without surfactant.
    #[inline(always)]
    pub fn new(value: V, phi: V, n: [V; D]) -> Self {
        Self {
            value,
            phi,
            n,
            tension: V::zero(),
            bends: [V::zero(); 2],
            overlap_slope: None,
            unstretching: V::zero(),
        }
    }
}

impl Laws {
    /// The change in tension from that of an empty interface. Pure fluid has none.
    #[inline(always)]
    pub fn tension_change<V: Number>(&self, phi: V, c: V) -> V {
        match &self.tension.isotherm {
            Some(isotherm) => isotherm.change(stock(c, phi).zero_where(self.phase.is_pure(phi))),
            None => V::zero(),
        }
    }

    /// The diffusion layer's share of `u_foot - u`, given its thickness. The fluid drags it.
    #[inline(always)]
    pub fn layer_share_of_foot<V: Number>(&self, phi: V, depth: V, thickness: V) -> V {
        let side = if self.dissolves_in_drops() { 1.0 } else { -1.0 };
        layer::share_of_foot(coverage(thickness, phi), depth.times(side))
    }

    /// The scalars' laws for an interval of `steps`. One on the interface may be the diffusion layer's.
    #[inline(always)]
    pub fn transport(&self, steps: f64, is_of_layer: bool) -> Transport<'_> {
        Transport {
            laws: self,
            phase: self.phase,
            surfactant: match is_of_layer {
                true => self.adsorbed.of_layer(steps),
                false => self.adsorbed.over(steps),
            },
        }
    }
}

pub(crate) struct Transport<'a> {
    laws: &'a Laws,
    pub phase: Phase,
    pub surfactant: SurfactantRates,
}

impl Transport<'_> {
    /// What a scalar relaxes to, where the flow moves by `u`.
    #[inline(always)]
    pub fn of<V: Number, const D: usize>(
        &self,
        carried: Carried,
        cell: &Transported<V, D>,
        u: [V; D],
    ) -> Scalar<V, D> {
        let value = cell.value;
        match carried {
            Carried::Phase | Carried::Ambient => {
                let flux = self.phase.sharpening_flux(cell) + cell.unstretching;
                let sign = if carried == Carried::Phase { 1.0 } else { -1.0 };
                // The table takes only the product of the two.
                let (along, flux) = match cell.overlap_slope {
                    None => (cell.n, flux),
                    Some(slope) => {
                        let parting = films::parting_flux(cell.phi, slope, self.phase.mobility);
                        (per_axis!(|a| flux.mul_add(cell.n[a], parting[a])), V::one())
                    }
                };
                isotropic(value, u, along, flux.times(sign), self.phase.rate)
            }
            _ => (self.surfactant).transport((&self.phase, &self.laws.tension), cell, u),
        }
    }
}
