//! The cells that each probe reads.

use super::Space;
use crate::error::Checked;
use crate::grid::around;
use crate::model::Model;

/// A point at which the history follows the fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// What the names of its columns start with.
    pub name: String,
    /// The fluid cells around it, with weights that sum to 1.
    pub cells: Vec<([usize; 3], f64)>,
}

pub(super) fn place(model: &Model, space: &Space) -> Checked<Vec<Probe>> {
    let probes = model.run.probes.iter().map(|probe| {
        let cells = around(probe.position, model.domain.cells, model.periodic());
        let mut cells: Vec<_> = cells.filter(|c| space.run_of(c.0).is_some()).collect();
        let total: f64 = cells.iter().map(|cell| cell.1).sum();
        if total < 1e-6 {
            return Err(probe
                .key
                .problem("is inside a solid")
                .help("move it into the fluid"));
        }
        cells.iter_mut().for_each(|cell| cell.1 /= total);
        Ok(Probe {
            name: probe.name.clone(),
            cells,
        })
    });
    probes.collect()
}
