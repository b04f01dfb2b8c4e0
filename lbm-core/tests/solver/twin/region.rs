//! What unequal densities add: the drop's own pressure, its purity, and the refilling of cells.

use lbm_core::Vector;

use super::surface::hat;
use super::{AMBIENT, CS2, FLOW, PHASE, Twin, dot, vector};

#[derive(Default)]
pub struct Spring {
    elastic: f64,
    damping: f64,
    compression: f64,
}

fn core(phi: f64) -> f64 {
    ((phi - 0.5) / 0.3).clamp(0.0, 1.0)
}

/// Two parabolas, from 0 at 0 to 1 at 1.
fn onset(at: f64) -> f64 {
    match at.clamp(0.0, 1.0) {
        at @ ..0.5 => 2.0 * at * at,
        at => 1.0 - 2.0 * (1.0 - at).powi(2),
    }
}

impl Twin {
    fn contrast(&self) -> f64 {
        let ratio = self.density(0.0) / self.density(1.0);
        ratio.max(1.0 / ratio)
    }

    fn care(&self) -> f64 {
        onset((self.contrast() - 1.0) / 0.25)
    }

    /// The drop's density less the ambient one, if the drop is a region.
    pub(super) fn excess_density(&self) -> f64 {
        f64::from(self.is_narrow()) * (self.density(1.0) - self.density(0.0))
    }

    fn total(&self, term: impl Fn(usize) -> f64) -> f64 {
        self.each(|cell| self.weight(cell) * term(cell))
            .iter()
            .sum()
    }

    fn stored_pressure(&self, cell: usize) -> f64 {
        self.populations[FLOW][cell].iter().sum()
    }

    pub(super) fn hydrostatic_jump(&self, at: Vector) -> f64 {
        self.excess_density() * dot(self.frame.balanced_gravity, at)
    }

    pub(super) fn own_pressure(&self) -> f64 {
        self.mean_jump + self.spring.elastic + self.spring.damping
    }

    /// What the populations do not carry.
    pub(super) fn held_pressure(&self, cell: usize) -> f64 {
        self.surface[cell].share * (self.own_pressure() + self.hydrostatic_jump(self.centre(cell)))
    }

    pub(super) fn find_mean_jump(&mut self) {
        if self.excess_density() != 0.0 {
            let area = |cell: usize| hat(self.surface[cell].depth);
            let mean =
                self.total(|cell| area(cell) * self.surface[cell].jump) / (self.total(area) + 1e-9);
            self.mean_jump = f64::from((self.care() * mean) as f32);
        }
    }

    /// A light drop starts with the pressure of its lightest cells.
    pub(super) fn load_spring(&mut self) {
        if self.excess_density() < 0.0 {
            let density = |cell: usize| self.density(self.surface[cell].share);
            let weight = |cell: usize| self.surface[cell].share / density(cell).powi(2);
            let carried = |cell: usize| {
                let [source, hoop] = self.pressure_terms(cell, self.velocity[cell]);
                self.fields.pressure[cell] - self.held_pressure(cell)
                    + density(cell) * (source + hoop)
            };
            self.spring.elastic =
                self.total(|cell| weight(cell) * carried(cell)) / self.total(weight);
        }
    }

    pub(super) fn press(&mut self) {
        if self.excess_density() >= 0.0 {
            return;
        }
        let (phi, steps) = (&self.fields.phase, self.clock().0 as f64);
        let volume = self.total(|cell| core(phi[cell]));
        let area =
            self.total(|cell| 4.0 * phi[cell] * (1.0 - phi[cell]) / self.fields.interface_width);
        let compression = self.total(|cell| core(phi[cell]) * self.stored_pressure(cell)) / volume;
        let stiffness = -0.2 * self.excess_density() / CS2.sqrt() * volume / area;
        let slow = 5000.0_f64.max(25.0 * *self.setup.cells.iter().max().unwrap() as f64);
        let spring = &mut self.spring;
        if self.step > 0 {
            let change = stiffness * (compression - spring.compression);
            spring.elastic += (change + stiffness * compression * steps / slow) / 20.0;
            spring.damping += (change - steps * spring.damping) / 8.0;
        }
        spring.compression = compression;
    }

    pub(super) fn purify(&mut self) {
        if self.excess_density() == 0.0 {
            return;
        }
        let (phi, ambient) = (self.values(PHASE), self.values(AMBIENT));
        let excess = self.each(|cell| core(phi[cell] + 0.15) * (phi[cell] + ambient[cell] - 1.0));
        let area = self
            .each(|cell| ((phi[cell] - excess[cell]) * (1.0 - phi[cell] + excess[cell])).max(0.0));
        let returned = self.total(|cell| excess[cell]) / self.total(|cell| area[cell]);
        let share = self.care() * (0.05 / returned.abs()).min(1.0);
        for cell in 0..phi.len() {
            self.populations[PHASE][cell][0] +=
                share * self.weight(cell) * (returned * area[cell] - excess[cell]);
        }
    }

    pub(super) fn refill(&mut self, last: &[f64]) {
        if self.excess_density() == 0.0 {
            return;
        }
        let stencil = &self.stencil;
        let refilled = self.each(|cell| {
            // The cell some way off, with its velocity as seen through any mirror.
            let seen = |e: [i32; 3]| {
                let (place, mut signs) = (self.place(cell), [1.0; 3]);
                let mut way = e;
                for (a, face) in self.neighbour(cell, e).1.into_iter().enumerate() {
                    let (at, size) = (place[a] + e[a], self.setup.cells[a] as i32);
                    match face {
                        None => {}
                        Some(lbm_core::Face::Slip) => {
                            let image = if at < 0 { -1 - at } else { 2 * size - 1 - at };
                            (way[a], signs[a]) = (image.clamp(0, size - 1) - place[a], -1.0);
                        }
                        Some(_) => return None,
                    }
                }
                let other = self.neighbour(cell, way).0;
                let [x, y, z] = vector(|a| signs[a] * self.velocity[other][a]);
                Some((last[other], [x, y, z, self.stored_pressure(other)]))
            };
            let (mut momentum, mut plain, mut mass) = ([0.0; 4], [0.0; 4], 0.0);
            for (&e, weight) in stencil.velocities.iter().zip(&stencil.weights) {
                if let Some((density, near)) = seen(e) {
                    let (other, far) = seen(e.map(|c| 2 * c)).unwrap_or((density, near));
                    let flux =
                        |a: usize| density * near[a] + density.min(other) * (near[a] - far[a]);
                    momentum = std::array::from_fn(|a| momentum[a] + weight * flux(a));
                    plain = std::array::from_fn(|a| plain[a] + weight * density * near[a]);
                    mass += weight * density;
                }
            }
            let density = self.density(self.surface[cell].share);
            let lightness = 1.0 - 2.0 * density / self.density(0.0).max(self.density(1.0));
            let share = (1.0 - last[cell] / density).max(0.0) * lightness.max(0.0);
            let (p, u) = (self.stored_pressure(cell), self.velocity[cell]);
            let speed = u.iter().map(|u| u * u).sum::<f64>().sqrt();
            let calm = f64::from(self.surface[cell].depth.abs() < 3.5)
                * onset((speed - 0.05) / 0.1)
                * (1.0 - 2.0 / self.contrast()).max(0.0);
            let calmed = |a: usize, value: f64| (1.0 - calm) * value + calm * plain[a] / mass;
            let next = vector(|a| calmed(a, u[a] + share * (momentum[a] / mass - u[a])));
            let mut moments = stencil.moments(&self.populations[FLOW][cell], u);
            let before = stencil.flow_equilibrium(p, 1.0, u);
            let gap = momentum[3] / mass - p;
            let refilled = p + share * gap / (1.0 + (0.1 / gap).powi(2));
            let after = stencil.flow_equilibrium(calmed(3, refilled), 1.0, next);
            (0..moments.len()).for_each(|m| moments[m] += after[m] - before[m]);
            (stencil.populations(&moments, next), next)
        });
        (self.populations[FLOW], self.velocity) = refilled.into_iter().unzip();
    }
}
