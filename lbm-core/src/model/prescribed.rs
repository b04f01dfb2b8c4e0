//! The velocity that carries the scalars in a prescribed flow.

use super::Laws;
use crate::{PrescribedFlow, Vector};

impl Laws {
    /// It is taken `M / cs2` intervals of `steps` along the flow: at the default mobility, the midpoint rule.
    /// Taken at the cell, it would spiral outwards in a vortex and thin the phase.
    pub fn carrying_velocity(
        &self,
        imposed: &PrescribedFlow,
        centre: Vector,
        [time, steps]: [f64; 2],
    ) -> Vector {
        let lead = steps * self.cadence.mobility / self.scalar_table.cs2;
        let here = (imposed.velocity)(centre, time);
        let there = std::array::from_fn(|axis| centre[axis] + (lead * here[axis]).clamp(-0.5, 0.5));
        let ahead = (imposed.velocity)(there, time + lead);
        if here.iter().chain(&ahead).all(|u| u.is_finite()) {
            ahead
        } else {
            here
        }
    }
}
