//! What can be asked of a finished run: a column of its history's last row, or a finding.

use lbm_cases::{Case, Dimension};

use super::{columns, findings, labels};
use crate::failure::{Failure, Result};

pub struct Quantity {
    pub name: &'static str,
    pub dimension: Dimension,
    /// For an axis: its name, with its unit.
    pub title: String,
}

/// Those of some cases, each once.
#[derive(Default)]
pub struct Quantities(pub Vec<Quantity>);

impl Quantities {
    pub fn add(&mut self, case: &Case) {
        let columns = (columns::of(case).into_iter()).map(|column| (column.name, column.dimension));
        let findings = findings::possible(case).map(|finding| (finding.name, finding.dimension));
        for (name, dimension) in columns.chain(findings) {
            if self.0.iter().all(|known| known.name != name) {
                let title = labels::title(case, name, dimension);
                self.0.push(Quantity {
                    name,
                    dimension,
                    title,
                });
            }
        }
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|quantity| quantity.name).collect()
    }

    /// The one that the user has named with this option.
    pub fn named(&self, option: &str, name: &str) -> Result<&Quantity> {
        (self.0.iter().find(|quantity| quantity.name == name)).ok_or_else(|| {
            Failure::Refused(format!(
                "{option} {name}: the case has no such column or finding; it has {}",
                self.names().join(", ")
            ))
        })
    }
}
