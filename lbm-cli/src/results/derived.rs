//! The fields that follow from a measurement, and that the solver does not hold.

use lbm_cases::Case;
use lbm_core::Fields;
use lbm_core::measure::coverage_of_cells;

use super::columns::Observation;
use crate::failure::{Failure, Result};
use crate::team::Layout;

pub type OfCoverage = dyn Fn(f64) -> f64 + Send + Sync;

/// Over this rank's block, in lattice units. Each is `None` if the case does not have it.
#[derive(Default)]
pub struct Derived {
    pub drop_ids: Option<Vec<u32>>,
    /// Only in the interface, by rising index.
    pub coverage: Option<Vec<(usize, f64)>>,
    /// As a function of that.
    pub tension: Option<Box<OfCoverage>>,
}

impl Derived {
    /// Collective.
    pub fn of(case: &Case, layout: &Layout, now: &Observation, fields: &Fields) -> Result<Self> {
        let setup = case.setup();
        let mut derived = Self {
            drop_ids: now.drop_ids(case, fields),
            ..Self::default()
        };
        if setup.surfactant.is_some() {
            let cells = coverage_of_cells(fields, &**layout.team.ranks(), &layout.partition)
                .map_err(|error| Failure::Other(format!("cannot measure coverage: {error}")))?;
            if setup.tension_at(0.0).is_some() {
                let tension = move |coverage| setup.tension_at(coverage).unwrap_or_default();
                derived.tension = Some(Box::new(tension));
            }
            derived.coverage = Some(cells);
        }
        Ok(derived)
    }
}
