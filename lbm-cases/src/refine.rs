//! The same case on another grid.

use crate::model::{Length, Model};

/// A grid of the box's proportions may miss the wanted scale by this share.
const LEEWAY: f64 = 0.12;

/// The overrides that give a case about `scale` times its cells along each axis.
pub(crate) fn overrides(model: &Model, time_step: f64, scale: f64) -> Vec<String> {
    let domain = &model.domain;
    let given = &domain.cells[..domain.dimension()];
    let (cells, scale) = grid(given, scale);
    let sides = Vec::from_iter(cells.iter().map(|&n| n as f64 * domain.cell_size / scale));
    let mut overrides = vec![format!("domain.cells={cells:?}")];
    if (sides.iter().zip(domain.sides())).any(|(new, old)| (new / old - 1.0).abs() > 1e-9) {
        overrides.push(format!("domain.size={sides:?}"));
    }
    if let Length::Steps(steps) = model.run.length {
        overrides.push(format!("run.time={:e}", steps as f64 * time_step));
    }
    if let Some(given) = model.run.time_step {
        overrides.push(format!("run.time_step={:e}", given / scale));
    }
    overrides
}

/// With the scale that it really has. Cells are square, so where no grid near the scale has the
/// box's proportions, the shortest side keeps its length and the others the nearest whole cell.
fn grid(cells: &[usize], scale: f64) -> (Vec<u64>, f64) {
    let nearest = |count: usize| (count as f64 * scale).round().max(1.0) / count as f64;
    let shortest = cells.iter().copied().min().unwrap_or(1);
    let divides = |&part: &usize| cells.iter().all(|n| n % part == 0);
    let exact = nearest((1..=shortest).rfind(divides).unwrap_or(1));
    let scale = match (exact / scale - 1.0).abs() <= LEEWAY {
        true => exact,
        false => nearest(shortest),
    };
    let scaled = cells.iter().map(|&n| (n as f64 * scale).round() as u64);
    (scaled.collect(), scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_keeps_the_proportions_of_the_box_where_it_can() {
        assert_eq!(grid(&[120, 36], 0.71), (vec![90, 27], 0.75));
        assert_eq!(grid(&[64, 32, 32], 0.5), (vec![32, 16, 16], 0.5));
        assert_eq!(grid(&[97, 40], 0.5), (vec![49, 20], 0.5));
    }
}
