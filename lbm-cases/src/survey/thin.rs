//! Walls that pass between the centres of cells.
//!
//! Where a solid cuts the link between two fluid cells, the cell nearer to the cut becomes solid.
//! A link that only clips a corner or a curve is spared: a step to the side goes round the cut.

use super::{Cell, centre};
use crate::model::Model;
use crate::solids::Side;

/// Over a half, so that rounding does not send a wall midway between two cells to both sides.
const MIDWAY: f64 = 0.501;

/// Why a cell whose centre is in the fluid must be solid.
pub(super) struct Seal {
    pub solid: usize,
    /// If not, the cell is in a crevice too narrow for the grid.
    pub is_wall: bool,
}

pub(super) fn seal(model: &Model, cell: Cell) -> Option<Seal> {
    let grid = Grid(model);
    let axes = || 0..model.domain.dimension();
    axes()
        .flat_map(|axis| [(axis, -1), (axis, 1)])
        .find_map(|(axis, step)| {
            let other = grid
                .beside(cell, axis, step)
                .filter(|&other| grid.is_fluid(other))?;
            let (solid, share) = grid.cut(cell, other, axis)?;
            if (share < MIDWAY) != (step == 1) {
                return None;
            }
            let mut is_wall = true;
            let sideways = axes()
                .filter(|&a| a != axis)
                .flat_map(|a| [(a, -1), (a, 1)]);
            for (across, step) in sideways {
                let [Some(a), Some(b)] = [cell, other].map(|end| grid.beside(end, across, step))
                else {
                    continue;
                };
                let detour = [(cell, a, across), (a, b, axis), (b, other, across)];
                match (grid.is_fluid(a), grid.is_fluid(b)) {
                    (true, true)
                        if detour
                            .iter()
                            .all(|&(p, q, axis)| grid.cut(p, q, axis).is_none()) =>
                    {
                        return None;
                    }
                    (false, false) => is_wall = false,
                    _ => {}
                }
            }
            Some(Seal { solid, is_wall })
        })
}

struct Grid<'a>(&'a Model);

impl Grid<'_> {
    fn beside(&self, mut cell: Cell, axis: usize, step: isize) -> Option<Cell> {
        cell[axis] = cell[axis].checked_add_signed(step)?;
        (cell[axis] < self.0.domain.cells[axis]).then_some(cell)
    }

    fn is_fluid(&self, cell: Cell) -> bool {
        (self.0.solids_at(centre(cell)))
            .all(|(_, solid)| solid.body.locate(centre(cell)) != Side::Inside)
    }

    /// The solid that cuts the link between two neighbours, and where, seen from the lower one.
    fn cut(&self, a: Cell, b: Cell, axis: usize) -> Option<(usize, f64)> {
        let mut solids = self.0.solids_at(centre(a));
        solids.find_map(|(index, solid)| Some((index, solid.body.cut(centre(a.min(b)), axis)?)))
    }
}
