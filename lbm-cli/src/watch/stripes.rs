//! A velocity that changes sign from cell to cell along its own axis. The lattice conserves that
//! mode, so no viscosity damps it.

use lbm_core::Fields;
use rayon::prelude::*;

use crate::team::Team;

/// Cells in a line over which it must alternate. The kinks of an interface are shorter.
const LINE: usize = 8;

/// The greatest amplitude in the whole grid. Lines that a cut divides are left out. Collective.
pub fn amplitude(team: &Team, fields: &Fields) -> f64 {
    let [nx, ny, nz] = fields.cells;
    let in_row = |row: usize| {
        let mut greatest: f64 = 0.0;
        for (axis, velocity) in fields.velocity.iter().enumerate() {
            let starts = |i: usize| {
                (fields.origin[axis] + i).is_multiple_of(LINE) && i + LINE <= fields.cells[axis]
            };
            if axis > 0 && !starts([0, row % ny, row / ny][axis]) {
                continue;
            }
            for x in (0..nx).filter(|&x| axis > 0 || starts(x)) {
                let index = |i: usize| row * nx + x + i * [1, nx, nx * ny][axis];
                let found = of_line(std::array::from_fn(|i| velocity[index(i)]));
                let has_solid = |solid: &Vec<bool>| (0..LINE).any(|i| solid[index(i)]);
                if found > greatest && !fields.solid.as_ref().is_some_and(has_solid) {
                    greatest = found;
                }
            }
        }
        greatest
    };
    let own = (0..ny * nz).into_par_iter().map(in_row);
    let all = team.gather(&own.reduce(|| 0.0, f64::max));
    all.into_iter().fold(0.0, f64::max)
}

/// From second differences, which a smooth flow beneath hardly changes. Negative unless they alternate.
fn of_line(values: [f64; LINE]) -> f64 {
    let (mut least, mut most) = (f64::MAX, f64::MIN);
    for (i, u) in values.windows(3).enumerate() {
        let bend = [0.25, -0.25][i % 2] * (u[0] - 2.0 * u[1] + u[2]);
        (least, most) = (least.min(bend), most.max(bend));
    }
    least.max(-most)
}
