//! What a setup says of the surface that is measured.

use crate::{Flow, Setup};

impl Setup {
    /// The tension at this coverage; `None` with one fluid, or under a prescribed flow.
    pub fn tension_at(&self, coverage: f64) -> Option<f64> {
        let (Flow::Solved(flow), Some(_)) = (&self.flow, &self.interface) else {
            return None;
        };
        let surfactant = self.surfactant.as_ref();
        Some(flow.tension * surfactant.map_or(1.0, |law| law.relative_tension(coverage)))
    }

    /// Whether a coverage of 1 is a full surface. To a tracer or a linear isotherm it is only a unit.
    pub fn surfactant_saturates(&self) -> bool {
        use crate::Isotherm::{Frumkin, Langmuir};
        self.surfactant.as_ref().is_some_and(|surfactant| {
            let adsorbs = (surfactant.bulk.as_ref()).is_some_and(|bulk| bulk.adsorption > 0.0);
            let resists = matches!(
                surfactant.isotherm,
                Langmuir { elasticity } | Frumkin { elasticity, .. } if elasticity > 0.0
            );
            adsorbs || resists && matches!(self.flow, Flow::Solved(_))
        })
    }
}
