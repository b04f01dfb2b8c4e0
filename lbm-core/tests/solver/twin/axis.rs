//! The terms that an axis of symmetry adds. All are 0 in the plane.

use lbm_core::{Geometry, Vector};

use super::{CS2, Twin, vector};

impl Twin {
    pub(super) fn radius(&self, cell: usize) -> Option<f64> {
        (self.setup.geometry == Geometry::Axisymmetric)
            .then(|| f64::from(self.place(cell)[1]) + 0.5)
    }

    /// What a scalar's populations carry, over its value.
    pub(super) fn weight(&self, cell: usize) -> f64 {
        self.radius(cell).unwrap_or(1.0)
    }

    /// The tensor of diffusivities times the radial direction, given the rates along the interface
    /// and across it. Near the axis `n` is shorter than 1, and so the rate across counts less.
    pub(super) fn outward_flux(&self, cell: usize, n: Vector, [along, across]: [f64; 2]) -> Vector {
        let square = n[0] * n[0] + n[1] * n[1];
        let [along, across] =
            [along, along + (across - along) * square].map(|rate| CS2 * (1.0 / rate - 0.5));
        let flux = vector(|a| along * f64::from(a == 1) + (across - along) * n[1] * n[a] / square);
        self.radius(cell).map_or([0.0; 3], |_| flux)
    }

    pub(super) fn on_radial_speed(&self, r: f64) -> f64 {
        1.0 + (0.25 - 3.0 * self.clock().1).max(-0.25) / (r * r)
    }

    /// The radial flux that the diagonal links have failed to bring to what lies on the interface.
    pub(super) fn smoothed_flux(&self, kind: usize, cell: usize, travel: f64) -> f64 {
        let beside = |step| {
            let (other, crossed) = self.neighbour(cell, [step, 0, 0]);
            let moments = self
                .stencil
                .moments(&self.populations[kind][other], [0.0; 3]);
            let sign = if crossed[0].is_some() { -1.0 } else { 1.0 };
            let value = self.value(kind, other);
            [
                value,
                sign * self.stencil.first(&moments)[0] / self.weight(cell) - travel * value,
            ]
        };
        let [behind, here, ahead] = [-1, 0, 1].map(beside);
        CS2 * (CS2 / 4.0 * (behind[0] - 2.0 * here[0] + ahead[0]) + (ahead[1] - behind[1]) / 2.0)
    }

    /// The velocity and the normal that move the scalars.
    pub(super) fn for_scalars(&self, cell: usize, mut u: Vector, mut n: Vector) -> [Vector; 2] {
        if let Some(r) = self.radius(cell) {
            u[1] *= self.on_radial_speed(r);
            n[1] *= 1.0 - 0.25 / (r * r);
        }
        [u, n]
    }

    /// The radial flux that makes up for the lattice's own error in a flat profile of `phi`.
    pub(super) fn lattice_flux(&self, cell: usize, phi: f64, n: Vector, mobility: f64) -> f64 {
        let slope = 4.0 * n[0] / self.fields.interface_width;
        let second = slope * slope * phi * (1.0 - phi) * (1.0 - 2.0 * phi);
        let weight = if self.is_narrow() {
            -1.0 / 36.0
        } else {
            1.0 / 18.0
        };
        (self.radius(cell)).map_or(0.0, |r| weight * (3.0 * mobility - 0.5) * second / r)
    }

    /// The source of `p`, and the isotropic viscous stress that `p` holds.
    pub(super) fn pressure_terms(&self, cell: usize, u: Vector) -> [f64; 2] {
        let (Some(r), Some(_)) = (self.radius(cell), self.solved()) else {
            return [0.0; 2];
        };
        let share = self.surface[cell].share;
        [
            -CS2 * u[1] / r,
            self.viscosity(share) / self.density(share) * u[1] / r,
        ]
    }

    /// The hoop stress acts on the velocity that half of this acceleration has already changed.
    pub(super) fn acceleration(
        &self,
        cell: usize,
        u: Vector,
        stress: [Vector; 3],
        viscosity: f64,
    ) -> Vector {
        let Some(r) = self.radius(cell) else {
            return [0.0; 3];
        };
        let hoop = 3.0 * viscosity / (r * r);
        let radial = (stress[1][1] - u[1] * u[1]) / r - hoop * u[1];
        [
            (stress[0][1] - u[0] * u[1]) / r,
            radial / (1.0 + hoop / 2.0),
            0.0,
        ]
    }
}
