//! The surface in a single cell beside a wall, by the laws on `f64`. It is compiled for each lattice,
//! so that the loops over neighbours unroll.

use super::Block;
use super::array::Cells;
use super::kernels::stencil::Stencilled;
use super::lanes::Real;
use super::slots::{SurfaceSlots, level};
use crate::lattices::{Collision, Stencil, Table};
use crate::model::depth::{Level, is_in_band};
use crate::model::junction::pull;
use crate::model::{Contact, Radius};

impl<T: Real> Block<T> {
    /// The cell must not be pure.
    pub(super) fn wet_surface<const D: usize, C: Collision<D>>(
        &self,
        (levels, phi): (&Stencilled<T>, f64),
        radius: Option<Radius>,
        (x, contact): (isize, &Contact),
        surface: &mut Cells<&mut [T]>,
    ) {
        let (laws, table) = (&self.laws, const { &Table::of::<D, C>() });
        let depth = contact.continued(table, levels.patch::<D>(level::DEPTH, x));
        let gradient = C::Stencil::gradient(|_, e| depth(e));
        let (n, size) = laws.phase.normal(phi, gradient);
        (0..D).for_each(|axis| surface.set(self.footprint.surface.normal + axis, x, n[axis]));
        let delta = self.footprint.surface.delta;
        if let Some(slot) = delta {
            surface.set(slot, x, size * laws.phase.slope(phi));
        }
        if delta.is_some() || is_in_band(depth([0; 3])) {
            let change = level::tension(laws).map_or(0.0, |slot| levels.middle().get(slot, x));
            let level = Level::new(gradient, depth);
            let curvature = level.curvature(radius, Some(-contact.divergence(table, &level)));
            surface.set(SurfaceSlots::JUMP, x, laws.tension.jump(change, curvature));
            if let Some((slot, tension)) = self.footprint.surface.pull.zip(level::tension(laws)) {
                let rise = contact.gradient::<D, C::Stencil>(levels.patch::<D>(tension, x));
                let pull = pull(rise, gradient);
                (0..D).for_each(|axis| surface.set(slot + axis, x, pull[axis]));
            }
        }
    }
}
