//! Coverage as a field: each cell in an interface has that of the surface beside it.

use std::array::from_fn;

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
        let of_cell = |index: usize| {
            let cell = scene.window.own_cell(index);
            let purity = (scene.phase(cell) - 0.5).abs();
            if purity > 0.5 - LEAST_SHARE {
                return None;
            }
            let coverage = coverage::in_window(&scene, from_fn(|axis| cell[axis] as f64 + 0.5))?;
            Some((index, purity, coverage))
        };
        found.par_extend((0..fields.phase.len()).into_par_iter().filter_map(of_cell));
    }
    found.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then(a.1.total_cmp(&b.1))
            .then(a.2.total_cmp(&b.2))
    });
    found.dedup_by_key(|&mut (index, ..)| index);
    let cells = found.into_iter();
    Ok(cells
        .map(|(index, _, coverage)| (index, coverage))
        .collect())
}
