//! The flow's links and its collision.

use lbm_core::{Face, Vector};

use super::surface::{hat, step};
use super::{CS2, FLOW, Index, Twin, dot, rate, vector};

/// `of_shear` times the shear across the plane normal to `n`, plus `of_rest` times the rest.
fn by_direction(stress: [Vector; 3], n: Vector, of_rest: f64, of_shear: f64) -> [Vector; 3] {
    let traction = vector(|a| dot(stress[a], n));
    let shear = vector(|a| traction[a] - dot(traction, n) * n[a]);
    std::array::from_fn(|a| {
        vector(|b| {
            of_rest * stress[a][b] + (of_shear - of_rest) * (n[a] * shear[b] + shear[a] * n[b])
        })
    })
}

impl Twin {
    pub(super) fn viscosity(&self, share: f64) -> f64 {
        let flow = self.solved().unwrap();
        (1.0 - share) * flow.ambient.viscosity + share * flow.drop.viscosity
    }

    /// Over the density that the populations do not carry.
    fn body_force(&self, cell: usize) -> Vector {
        let (flow, share) = (self.solved().unwrap(), self.surface[cell].share);
        let excess = self.density(share) - flow.ambient.density;
        vector(|a| (flow.force[a] + flow.gravity[a] * excess) / self.inertia_and_unit(share).1)
    }

    pub(super) fn first_flow(&self, cell: usize) -> Vec<f64> {
        if self.solved().is_none() {
            return Vec::new();
        }
        let (u, (inertia, unit)) = (
            self.velocity[cell],
            self.inertia_and_unit(self.surface[cell].share),
        );
        let [source, hoop] = self.pressure_terms(cell, u);
        let p = (self.fields.pressure[cell] - self.held_pressure(cell)) / unit + source + hoop;
        let mut moments = self.stencil.flow_equilibrium(p, inertia, u);
        for a in 0..self.stencil.dimension {
            moments[self.stencil.of(&[a])] += CS2 * self.body_force(cell)[a] / 2.0;
        }
        self.stencil.populations(&moments, u)
    }

    pub(super) fn step_flow(&mut self) {
        let stencil = &self.stencil;
        let equilibria = self.each(|cell| {
            let u = self.velocity[cell];
            stencil.populations(&stencil.flow_equilibrium(0.0, 1.0, u), u)
        });
        let reflects = self.is_narrow() && self.excess_density() != 0.0;
        if reflects && stencil.weights.len() == 27 && !self.setup.exact_walls {
            self.populations[FLOW] = self.each(|cell| self.on_stress(cell, &equilibria[cell]));
        }
        let collided = self.each(|cell| {
            let arriving = stencil
                .velocities
                .iter()
                .map(|&e| self.arriving(cell, e, &equilibria));
            self.collide_flow(cell, &Vec::from_iter(arriving))
        });
        for (cell, (populations, p, u)) in collided.into_iter().enumerate() {
            let unit = self.inertia_and_unit(self.surface[cell].share).1;
            self.fields.pressure[cell] =
                (p - self.pressure_terms(cell, u)[1]) * unit + self.held_pressure(cell);
            (self.populations[FLOW][cell], self.velocity[cell]) = (populations, u);
        }
        self.last_share = self.each(|cell| self.surface[cell].share);
        self.report_velocity(&self.velocity.clone());
    }

    /// In the band, the even part of what a cell has over its equilibrium is that of Hermite's series.
    fn on_stress(&self, cell: usize, equilibrium: &[f64]) -> Vec<f64> {
        let (stencil, f) = (&self.stencil, &self.populations[FLOW][cell]);
        if self.surface[cell].depth.abs() >= 3.5 {
            return f.clone();
        }
        let excess = |e: &Index| f[self.number(*e)] - equilibrium[self.number(*e)];
        let kernel = |a: &Index, b: &Index| {
            let [a, b] = [a, b].map(|e| e.map(f64::from));
            1.0 + 4.5 * (dot(a, b).powi(2) - CS2 * (dot(a, a) + dot(b, b)) + CS2)
        };
        let projected = |(q, e): (usize, &Index)| {
            let series: f64 = stencil
                .velocities
                .iter()
                .map(|other| kernel(e, other) * excess(other))
                .sum();
            f[q] - (excess(e) + excess(&e.map(|c| -c))) / 2.0 + stencil.weights[q] * series
        };
        stencil
            .velocities
            .iter()
            .enumerate()
            .map(projected)
            .collect()
    }

    /// With both ends of the link at once.
    fn arriving(&self, cell: usize, e: Index, equilibria: &[Vec<f64>]) -> f64 {
        let (backwards, weight) = (e.map(|c| -c), self.stencil.weights[self.number(e)]);
        let (source, image) = self.source(cell, e);
        let a = self.populations[FLOW][source][self.number(image)];
        let b = self.populations[FLOW][cell][self.number(backwards)];
        let [from, to] = [source, cell].map(|cell| self.surface[cell]);
        if self.is_closed(cell, backwards) {
            let speeds = self.neighbour(cell, backwards).1.map(|face| match face {
                Some(Face::Wall(wall)) => dot(wall.velocity, e.map(f64::from)),
                _ => 0.0,
            });
            return b + 2.0
                * weight
                * self.inertia_and_unit(self.last_share[cell]).0
                * speeds.iter().sum::<f64>();
        }
        if !self.is_narrow() {
            return a;
        }
        let kinetic = |cell: usize, e: Index| {
            (equilibria[cell][self.number(e)] + equilibria[cell][self.number(e.map(|c| -c))]) / 2.0
        };
        let sum = self.density(from.share) + self.density(to.share);
        let r = (self.density(from.share) - self.density(to.share)) / sum;
        let grip = 7.0 / 30.0 * (self.viscosity(1.0) / self.viscosity(0.5) - 1.0);
        let [here, there] = [from.depth - grip, to.depth - grip];
        let area = (hat(here) + 4.0 * hat((here + there) / 2.0) + hat(there)) / 6.0;
        let rise = ((from.jump + to.jump) / 2.0 - self.own_pressure()) * (to.share - from.share)
            + area * (dot(image.map(f64::from), from.pull) + dot(e.map(f64::from), to.pull)) / 2.0;
        a + r * (a + b - kinetic(source, image) - kinetic(cell, e)) + 2.0 * weight * rise / sum
    }

    /// The kinematic viscosity, and that of shear across the interface.
    fn viscosities(&self, cell: usize) -> [f64; 2] {
        let (surface, [ambient, drop]) = (
            self.surface[cell],
            [0.0, 1.0].map(|share| self.viscosity(share)),
        );
        if !self.is_narrow() {
            return [(1.0 - surface.share) * ambient / self.density(0.0)
                + surface.share * drop / self.density(1.0); 2];
        }
        let z = if drop < ambient {
            surface.depth
        } else {
            -surface.depth
        };
        let thin = step(z - 1.0) + hat(z - 2.0);
        let fluidity = thin / ambient.min(drop) + (1.0 - thin) / ambient.max(drop);
        [self.viscosity(surface.share), 1.0 / fluidity].map(|mu| mu / self.density(surface.share))
    }

    /// Gives the next populations, their `p` and the velocity.
    fn collide_flow(&self, cell: usize, f: &[f64]) -> (Vec<f64>, f64, Vector) {
        let (stencil, surface) = (&self.stencil, self.surface[cell]);
        let (raw, (inertia, _)) = (
            stencil.moments(f, [0.0; 3]),
            self.inertia_and_unit(surface.share),
        );
        let velocity =
            |force: Vector| vector(|a| (stencil.first(&raw)[a] / CS2 + force[a] / 2.0) / inertia);
        let viscosities = self.viscosities(cell);
        let rates = viscosities.map(rate);
        let slope = self.gradient_within(cell, |other| self.surface[other].depth);
        let n = slope.map(|component| component / dot(slope, slope).sqrt());
        let (mut force, mut f_p) = (self.body_force(cell), [0.0; 3]);
        if self.is_narrow() {
            let (v, mut second) = (velocity(force), raw.clone());
            for a in 0..stencil.dimension {
                (0..=a).for_each(|b| second[stencil.of(&[a, b])] -= CS2 * v[a] * v[b]);
            }
            let [of_rest, of_shear] = [0, 1].map(|i| -9.0 * viscosities[i] * rates[i]);
            let stress = by_direction(stencil.deviator(&second), n, of_rest, of_shear);
            let about_axis = self.acceleration(cell, v, stress, viscosities[0]);
            force = vector(|a| force[a] + about_axis[a]);
        } else {
            let marangoni = self.gradient_within(cell, |other| self.surface[other].tension);
            let across = surface.jump - dot(surface.n, marangoni);
            force = vector(|a| force[a] + surface.slope * (marangoni[a] + across * surface.n[a]));
            f_p = surface
                .n
                .map(|n| CS2 * (self.density(1.0) - self.density(0.0)) * surface.slope * n);
        }
        let u = velocity(force);
        let gamma = dot(f_p, u);
        let p = raw[0] + gamma / 2.0;
        let mut source: Vec<_> = stencil
            .moments(&stencil.weights, u)
            .iter()
            .map(|rest| gamma * rest)
            .collect();
        source
            .iter_mut()
            .zip(&stencil.powers)
            .filter(|(_, p)| p.iter().sum::<i32>() > 2)
            .for_each(|(source, _)| *source = 0.0);
        for a in 0..stencil.dimension {
            source[stencil.of(&[a])] += CS2 * force[a];
            (0..=a)
                .for_each(|b| source[stencil.of(&[a, b])] += CS2 * (f_p[a] * u[b] + f_p[b] * u[a]));
        }
        let higher = || {
            stencil
                .powers
                .iter()
                .enumerate()
                .filter(|(_, p)| self.setup.exact_walls && p.iter().sum::<i32>() > 2)
        };
        for (m, powers) in higher() {
            // The force shifts Maxwell's distribution.
            let shifted = |a: usize| {
                (0..3)
                    .map(|b| {
                        [1.0, 0.0, CS2, 0.0, 1.0, 0.0][powers[b] as usize + 3 * usize::from(a == b)]
                    })
                    .product::<f64>()
            };
            source[m] = (0..3).map(|a| CS2 * force[a] * shifted(a)).sum();
        }
        let (central, equilibrium) = (
            stencil.moments(f, u),
            stencil.flow_equilibrium(p, inertia, u),
        );
        let excess: Vec<_> = (0..f.len())
            .map(|m| central[m] - equilibrium[m] + source[m] / 2.0)
            .collect();
        let equilibrium = stencil.flow_equilibrium(p + self.pressure_terms(cell, u)[0], inertia, u);
        let mut after: Vec<_> = (0..f.len())
            .map(|m| equilibrium[m] + source[m] / 2.0)
            .collect();
        let kept = by_direction(stencil.deviator(&excess), n, 1.0 - rates[0], 1.0 - rates[1]);
        (0..stencil.dimension)
            .for_each(|a| (0..=a).for_each(|b| after[stencil.of(&[a, b])] += kept[a][b]));
        if self.is_narrow() && !self.setup.exact_walls && f.len() == 19 {
            // The fourth moments take their part of `4.5 w e . kept . e`.
            let part =
                |e: &Index| 4.5 * dot(e.map(f64::from), kept.map(|row| dot(row, e.map(f64::from))));
            let parts = stencil.velocities.iter().zip(&stencil.weights);
            let moments =
                stencil.moments(&Vec::from_iter(parts.map(|(e, w)| w * part(e))), [0.0; 3]);
            for m in (0..f.len()).filter(|&m| stencil.powers[m].iter().sum::<i32>() == 4) {
                after[m] += moments[m];
            }
        }
        let odd_rate = 1.0 / (0.5 + 3.0 / 16.0 / (1.0 / rates[0] - 0.5));
        for (m, powers) in higher() {
            after[m] +=
                (1.0 - [rates[0], odd_rate][powers.iter().sum::<i32>() as usize % 2]) * excess[m];
        }
        let diagonal = || {
            (0..stencil.dimension)
                .map(|a| stencil.of(&[a, a]))
                .filter(|_| self.setup.exact_walls)
        };
        let mean = diagonal().map(|m| excess[m]).sum::<f64>() / stencil.dimension as f64;
        diagonal().for_each(|m| after[m] += (1.0 - rates[0]) * mean);
        (stencil.populations(&after, u), p, u)
    }
}
