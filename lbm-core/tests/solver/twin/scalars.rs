//! The carried scalars.

use lbm_core::{Face, Vector};

use super::surface::hat;
use super::{AMBIENT, CS2, DEFICIT, Index, PHASE, SURFACTANT, THICKNESS, Twin, dot, rate, vector};

impl Twin {
    pub(super) fn stream(&self, kind: usize, cell: usize) -> Vec<f64> {
        let populations = &self.populations[kind];
        let arriving = |&e: &Index| {
            let (source, image) = self.source(cell, e);
            let image = populations[source][self.number(image)];
            let sent = |along| populations[cell][self.number([along, -1, 0])];
            match self.radius(cell) == Some(0.5) && e[1] > 0 && e[0] != 0 {
                true => sent(-1) + sent(1) - image,
                false => image,
            }
        };
        self.stencil.velocities.iter().map(arriving).collect()
    }

    /// The lag of the surface under a unit of Marangoni stress, in an interval.
    fn lag(&self) -> f64 {
        (self.solved()).map_or(0.0, |_| {
            self.clock().0 as f64 * 7.0 / 30.0 / self.viscosity(0.5)
        })
    }

    /// How much faster than the fluid the surface moves.
    fn slip(&self, cell: usize) -> Vector {
        let surface = self.surface[cell];
        let rise = self.gradient_within(cell, |other| self.surface[other].tension);
        let travel = vector(|a| self.lag() * (rise[a] - dot(rise, surface.n) * surface.n[a]));
        let diffusivity = self.lag() * self.unfloored(surface.coverage).1;
        let excess = 1.0 + diffusivity.powi(2) + 100.0 * dot(travel, travel);
        travel.map(|travel| 0.75 * travel / excess.sqrt() / self.clock().0 as f64)
    }

    /// The flux of `phi` along the normal that undoes an interval's stretching.
    fn unstretching(&self, cell: usize) -> f64 {
        let faces =
            (self.stencil.velocities.iter()).flat_map(|e| self.neighbour(cell, e.map(|c| 2 * c)).1);
        let is_free = faces.flatten().all(|face| matches!(face, Face::Slip));
        if !(is_free && self.is_narrow() && self.solved().is_some()) {
            return 0.0;
        }
        let flux = |a: usize, step: i32| {
            let (other, signs) =
                self.stand_in(cell, std::array::from_fn(|b| step * i32::from(a == b)));
            let Some(r) = self.radius(cell).filter(|_| a == 1) else {
                return signs[a] * self.feet[other][a];
            };
            let there = r + f64::from(step);
            signs[a] * self.feet[other][a] * self.on_radial_speed(there) * there / r
        };
        let rate: f64 = (0..self.stencil.dimension)
            .map(|a| (2.0 * (flux(a, 1) - flux(a, -1)) + flux(a, 2) - flux(a, -2)) / 8.0)
            .sum();
        let (surface, width) = (self.surface[cell], self.fields.interface_width);
        let z = (self.fields.phase[cell] - 0.5).abs();
        let z = (0.5 - z) / (1.5 + z);
        let shape = -width / 2.0 * (z + z.powi(3) / 3.0)
            - surface.depth.abs() * hat(surface.depth).powi(2) / 2.0;
        let curvature: f64 = self.laplacian(cell).iter().sum();
        self.clock().0 as f64 * rate * shape / (1.0 + (width * curvature).powi(2))
    }

    /// That of the depth: in the grid's axes, and round the axis of symmetry.
    fn laplacian(&self, cell: usize) -> [f64; 2] {
        let beside = |a: usize, step: i32| {
            let e = std::array::from_fn(|b| step * i32::from(a == b));
            self.surface[self.neighbour(cell, e).0].depth - self.surface[cell].depth
        };
        let hoop = (self.radius(cell)).map_or(0.0, |r| (beside(1, 1) - beside(1, -1)) / (2.0 * r));
        let bends = (0..self.stencil.dimension).map(|a| beside(a, 1) + beside(a, -1));
        [bends.sum(), hoop]
    }

    /// The cell at an offset, and the signs of its velocity. A slip face is a mirror, and a wall stops the way.
    fn stand_in(&self, cell: usize, e: Index) -> (usize, Vector) {
        let (mut place, mut signs) = (self.place(cell), [1.0; 3]);
        for a in 0..3 {
            let (at, size) = (place[a] + e[a], self.setup.cells[a] as i32);
            place[a] = match &self.setup.faces[a][usize::from(at > 0)] {
                _ if (0..size).contains(&at) => at,
                Face::Periodic => at.rem_euclid(size),
                Face::Slip => {
                    signs[a] = -1.0;
                    (if at < 0 { -1 - at } else { 2 * size - 1 - at }).clamp(0, size - 1)
                }
                _ => at.clamp(0, size - 1),
            };
        }
        let [nx, ny, _] = self.setup.cells;
        (
            place[0] as usize + nx * (place[1] as usize + ny * place[2] as usize),
            signs,
        )
    }

    pub(super) fn find_feet(&mut self) {
        if self.is_narrow() && self.solved().is_some() {
            let slips = self.each(|cell| self.slip(cell));
            self.feet = self.each(|cell| self.foot_velocity(cell, &slips));
        }
    }

    /// The velocity at a cell's foot. No cell here lies beyond the band.
    fn foot_velocity(&self, cell: usize, slips: &[Vector]) -> Vector {
        let surface = self.surface[cell];
        assert!(
            surface.depth.abs() < 3.5,
            "{} in {:?}",
            surface.depth,
            self.setup.cells
        );
        let secant = (surface.depth.abs() / 3.0).max(1.0);
        let way = surface.n.map(|n| -surface.depth / secant * n);
        let (mut sum, mut total) = ([0.0; 3], 0.0);
        let mut plain = [0.0; 3];
        for corner in 0..8 {
            let e: Index = std::array::from_fn(|a| way[a].floor() as i32 + (corner >> a & 1));
            let (other, signs) = self.stand_in(cell, e);
            let nearness: f64 = (0..3)
                .map(|a| 1.0 - (way[a] - f64::from(e[a])).abs())
                .product();
            let weight = nearness * self.viscosity(self.surface[other].share);
            let slip = slips[other];
            sum = vector(|a| sum[a] + weight * signs[a] * (self.velocity[other][a] + slip[a]));
            total += weight;
            plain =
                vector(|a| plain[a] + nearness * signs[a] * (self.velocity[other][a] + slip[a]));
        }
        let own = self.velocity[cell];
        let across: f64 = (0..3)
            .map(|a| surface.n[a] * (plain[a] - sum[a] / total))
            .sum();
        let inertial = self.density(0.0).max(self.density(1.0)) * self.unfloored(0.0).0;
        let viscous = self.viscosity(0.0).max(self.viscosity(1.0)).powi(2);
        let across = across * inertial / (inertial + viscous);
        vector(|a| own[a] + secant * (sum[a] / total + across * surface.n[a] - own[a]))
    }

    /// How far a scalar moves in an interval, and the normal that it sees.
    fn travel_and_normal(&self, kind: usize, cell: usize) -> [Vector; 2] {
        let (mut u, surface, phi) = (
            self.velocity[cell],
            self.surface[cell],
            self.fields.phase[cell],
        );
        if self.is_narrow() && self.solved().is_some() {
            let foot = self.feet[cell];
            let with_flow = match kind {
                PHASE => surface.share / phi,
                SURFACTANT => 0.0,
                THICKNESS | DEFICIT => {
                    let z = self.value(THICKNESS, cell) / (4.0 * phi * (1.0 - phi) + 1e-6);
                    1.3 * z.clamp(0.0, 0.98) * self.solvent_share(surface.share)
                }
                _ => (1.0 - surface.share) / (1.0 - phi),
            };
            u = vector(|a| with_flow * u[a] + (1.0 - with_flow) * foot[a]);
        }
        let [u, n] = self.for_scalars(cell, u, surface.n);
        [u.map(|u| u * self.clock().0 as f64), n]
    }

    pub(super) fn first_scalar(&self, kind: usize, cell: usize, value: f64) -> Vec<f64> {
        let mut moments = self.stencil.maxwell(self.weight(cell) * value);
        moments[self.stencil.of(&[1])] += self.radius(cell).map_or(0.0, |_| CS2 * value / 2.0);
        self.scalar_populations(moments, self.travel_and_normal(kind, cell)[0])
    }

    /// In the default scheme, a moment that is odd along one axis is the flux times Maxwell's along the others.
    fn scalar_populations(&self, mut moments: Vec<f64>, travel: Vector) -> Vec<f64> {
        let flux = self.stencil.first(&moments);
        for (moment, powers) in moments.iter_mut().zip(&self.stencil.powers) {
            let axes_with = |power| Vec::from_iter((0..3).filter(|&a| powers[a] == power));
            if let ([odd], true) = (&axes_with(1)[..], self.is_narrow()) {
                *moment = flux[*odd] * CS2.powi(axes_with(2).len() as i32);
            }
        }
        self.stencil.populations(&moments, travel)
    }

    /// Populations that hold only this value.
    pub(super) fn at_rest(&self, cell: usize, value: f64) -> Vec<f64> {
        let mut populations = vec![0.0; self.stencil.velocities.len()];
        populations[0] = self.weight(cell) * value;
        populations
    }

    pub(super) fn report_amounts(&mut self) {
        let amounts = self.each(|cell| self.value(SURFACTANT, cell) / self.fields.interface_width);
        (self.fields.surfactant.iter_mut()).for_each(|array| *array = amounts.clone());
    }

    /// The lattice's error in the flux of a profile, from its second and third derivatives.
    fn lattice_error(&self, cell: usize, [second, third]: [f64; 2]) -> f64 {
        let [plane, hoop] = self.laplacian(cell);
        let kink = (self.fields.interface_width * (plane + hoop)).powi(4);
        -f64::from(self.is_narrow()) * (third + second * (plane + 3.0 * hoop) / (1.0 + kink)) / 12.0
    }

    /// The flux along the normal over the value, and the diffusivities along the interface and across.
    fn law(&self, kind: usize, cell: usize, n: Vector) -> (f64, [f64; 2]) {
        let ((every, mobility), phi) = (self.clock(), self.fields.phase[cell]);
        let (steps, k) = (every as f64, 4.0 / self.fields.interface_width);
        match (kind, &self.setup.surfactant) {
            (SURFACTANT..=DEFICIT, Some(surfactant)) if self.is_narrow() => {
                let surface = self.surface[cell];
                let is_floored = surface.tension <= self.least_tension();
                let elasticity = f64::from(!is_floored) * self.unfloored(surface.coverage).1;
                let lag = self.lag() * elasticity / 4.0;
                let along = match kind {
                    SURFACTANT => steps * surfactant.diffusivity + lag / (3.0 * lag).hypot(1.0),
                    _ => 0.005,
                };
                let (across, m) = (mobility.max(1.0 / 6.0), phi * (1.0 - phi));
                let alignment: f64 = n.iter().map(|n| n.powi(4)).sum();
                let slope = k * (1.0 - 2.0 * phi);
                let fifth = slope * k.powi(4) * (240.0 * m * m - 30.0 * m);
                let derivatives = [1.0 - 6.0 * m, slope * (1.0 - 12.0 * m)].map(|d| k * k * d);
                let error =
                    self.lattice_error(cell, derivatives) + (1.0 + 2.0 * alignment) / 360.0 * fifth;
                (across * (slope + error), [along, across])
            }
            (SURFACTANT, Some(surfactant)) => {
                let diffusivity = steps * surfactant.diffusivity;
                (diffusivity * k * (1.0 - 2.0 * phi), [diffusivity; 2])
            }
            _ => {
                let derivatives = [1.0 - 2.0 * phi, k * (1.0 - 6.0 * phi * (1.0 - phi))];
                let slope = k + self.lattice_error(cell, derivatives.map(|d| k * k * d));
                let other = if kind == AMBIENT { -phi } else { 1.0 - phi };
                (mobility * slope * other, [mobility; 2])
            }
        }
    }

    pub(super) fn collide_scalar(&self, kind: usize, cell: usize) -> Vec<f64> {
        let (stencil, weight) = (&self.stencil, self.weight(cell));
        let (mut f, mut arrived) = (self.populations[kind][cell].clone(), self.value(kind, cell));
        if kind == AMBIENT {
            f[0] += weight * (1.0 - self.fields.phase[cell] - arrived);
            arrived = 1.0 - self.fields.phase[cell];
        }
        let [travel, n] = self.travel_and_normal(kind, cell);
        let (confinement, diffusivities) = self.law(kind, cell, n);
        let mut flux = n.map(|n| arrived * confinement * n);
        if [PHASE, AMBIENT].contains(&kind) {
            let sign = if kind == PHASE { 1.0 } else { -1.0 };
            let unstretching = sign * self.unstretching(cell);
            flux = vector(|a| flux[a] + unstretching * n[a]);
            flux[1] += self.lattice_flux(cell, arrived, n, self.clock().1);
        }
        let is_ring = self.radius(cell).is_some() && self.is_narrow();
        if (SURFACTANT..=DEFICIT).contains(&kind) && is_ring {
            let smoothed = self.smoothed_flux(kind, cell, travel[0]);
            for step in [-1, 1] {
                f[self.number([0, step, 0])] += f64::from(step) * smoothed / 2.0;
            }
        }
        let rates = diffusivities.map(rate);
        let outward = self.outward_flux(cell, n, rates);
        let flux = vector(|a| weight * flux[a] + arrived * outward[a]);
        let after = stencil.collide_scalar(&f, weight * arrived, travel, n, flux, rates);
        self.scalar_populations(after, travel)
    }
}
