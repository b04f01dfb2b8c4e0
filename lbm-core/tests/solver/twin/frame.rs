//! From the user's terms to the method's, and back. In the method the lighter fluid
//! has a density of 1, and the body force along an axis with faces is left to the results.

use lbm_core::{Face, Fields, Flow, Fluid, Scheme, Setup, Vector};

use super::{dot, vector};

pub struct Frame {
    density: f64,
    hydrostatic: Vector,
    /// The part of gravity that acts as a jump.
    pub balanced_gravity: Vector,
    cells: [usize; 3],
}

pub fn is_periodic(setup: &Setup, axis: usize) -> bool {
    matches!(setup.faces[axis][0], Face::Periodic)
}

impl Frame {
    /// Rewrites the setup in the method's terms.
    pub fn enter(setup: &mut Setup) -> Self {
        let periodic = [0, 1, 2].map(|axis| is_periodic(setup, axis));
        let mut frame = Self {
            density: 1.0,
            hydrostatic: [0.0; 3],
            balanced_gravity: [0.0; 3],
            cells: setup.cells,
        };
        let Flow::Solved(flow) = &mut setup.flow else {
            return frame;
        };
        let (density, weight) = (flow.ambient.density.min(flow.drop.density), flow.force);
        for a in (0..3).filter(|&a| !periodic[a] && setup.scheme == Scheme::Default) {
            frame.balanced_gravity[a] = std::mem::take(&mut flow.gravity[a]);
        }
        for fluid in [&mut flow.ambient, &mut flow.drop] {
            *fluid = Fluid::new(fluid.density / density, fluid.viscosity / density);
        }
        flow.tension /= density;
        flow.force = vector(|a| {
            if periodic[a] {
                weight[a] / density
            } else {
                0.0
            }
        });
        frame.hydrostatic = vector(|a| if periodic[a] { 0.0 } else { weight[a] });
        frame.density = density;
        frame
    }

    fn converted(&self, mut fields: Fields, pressure: impl Fn(f64, f64) -> f64) -> Fields {
        let [nx, ny, _] = self.cells;
        for cell in 0..fields.phase.len() {
            let place = [cell % nx, cell / nx % ny, cell / (nx * ny)];
            let from_middle = vector(|a| place[a] as f64 + 0.5 - self.cells[a] as f64 / 2.0);
            fields.pressure[cell] =
                pressure(fields.pressure[cell], dot(self.hydrostatic, from_middle));
        }
        fields
    }

    pub fn inward(&self, fields: Fields) -> Fields {
        self.converted(fields, |pressure, weight| {
            (pressure - weight) / self.density
        })
    }

    pub fn outward(&self, fields: Fields) -> Fields {
        self.converted(fields, |pressure, weight| pressure * self.density + weight)
    }
}
