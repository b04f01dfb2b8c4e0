//! Cells, and points among them.

use lbm_core::Vector;

/// The indices of a cell.
pub(crate) type Cell = [usize; 3];

pub(crate) fn centre(cell: Cell) -> Vector {
    cell.map(|index| index as f64 + 0.5)
}

pub(crate) fn length([x, y, z]: Vector) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

pub(crate) fn moved(mut position: Vector, axis: usize, by: f64) -> Vector {
    position[axis] += by;
    position
}

/// A share of a whole. The shares follow the golden ratio, so that no period hides.
pub(crate) fn golden_share(sample: usize) -> f64 {
    (sample as f64 * (5.0_f64.sqrt() - 1.0) / 2.0).fract()
}

/// The cells around a position on the lattice, with positive weights that sum to 1. Between the
/// last centre and a face that is not periodic, the last cell has all the weight.
pub(crate) fn around(
    position: Vector,
    cells: [usize; 3],
    periodic: [bool; 3],
) -> impl Iterator<Item = ([usize; 3], f64)> {
    let ends = [0, 1, 2].map(|axis| {
        let (below, side) = ((position[axis] - 0.5).floor(), cells[axis] as isize);
        let share = if side == 1 {
            0.0
        } else {
            position[axis] - 0.5 - below
        };
        [(below as isize, 1.0 - share), (below as isize + 1, share)].map(|(cell, weight)| {
            let cell = match periodic[axis] {
                true => cell.rem_euclid(side),
                false => cell.clamp(0, side - 1),
            };
            (cell as usize, weight)
        })
    });
    (0..8).filter_map(move |corner: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| ends[axis][corner >> axis & 1]);
        let weight = x.1 * y.1 * z.1;
        (weight > 0.0).then_some(([x.0, y.0, z.0], weight))
    })
}
