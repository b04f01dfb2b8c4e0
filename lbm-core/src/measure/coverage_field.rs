//! Coverage as a field: each cell in an interface has that of the surface beside it.

use rayon::prelude::*;

use super::scene::Scene;
use super::{MeasureError, coverage, soundness};
use crate::Fields;
use crate::ranks::{Partition, Ranks};

/// A cell with less than this of either fluid is away from the interface.
const LEAST_SHARE: f64 = 0.05;

/// The index of each cell of the block that lies in an interface, with its coverage. A cell in a
/// film has that of the nearer drop. Collective.
pub fn coverage_of_cells(
    fields: &Fields,
    ranks: &dyn Ranks,
    partition: &Partition,
) -> Result<Vec<(usize, f64)>, MeasureError> {
    let contents = soundness::agree(fields, ranks, partition)?;
    // Such a cell is less than a width from the surface.
    let beyond = fields.interface_width.ceil() as usize + 1;
    let mut found = Vec::new();
    for scene in Scene::of_each_layer(fields) {
        let (scene, _) = scene.with_wider_halo(beyond, contents, ranks, partition);
        let first = found.len();
        // The list grows in place, since pieces from each thread would double the peak of memory.
        for row in (0..fields.phase.len()).step_by(fields.cells[0]) {
            let start = scene.window.index(scene.window.own_cell(row));
            let cells = (row..).zip(&scene.phase[start..][..fields.cells[0]]);
            let cells = cells.map(|(index, phase)| (index, (phase - 0.5).abs(), f64::NAN));
            found.extend(cells.filter(|&(_, purity, _)| purity <= 0.5 - LEAST_SHARE));
        }
        (found[first..].par_iter_mut()).for_each(|(index, _, value)| {
            let centre = scene.window.own_cell(*index).map(|at| at as f64 + 0.5);
            *value = coverage::in_window(&scene, centre).unwrap_or(f64::NAN);
        });
    }
    found.retain(|(.., coverage)| !coverage.is_nan());
    found.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then(a.1.total_cmp(&b.1))
            .then(a.2.total_cmp(&b.2))
    });
    found.dedup_by_key(|&mut (index, ..)| index);
    let mut cells = Vec::from_iter(found.into_iter().map(|(index, _, value)| (index, value)));
    cells.shrink_to_fit();
    Ok(cells)
}
