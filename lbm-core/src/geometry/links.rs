//! Where a population comes from when a face or a solid is in its way.

use super::{Grid, Place, Terrain, moved};
use crate::Face;
use crate::lattices::Table;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Distribution {
    Flow,
    Scalar,
}

/// A population as it leaves a cell, which is `shift` away from the one that it will reach.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub velocity: usize,
    /// By `[x, row, layer]`.
    pub shift: [i32; 3],
}

/// What arrives in place of the neighbour's population.
pub(crate) enum Arrival {
    /// One that bounces back or is reflected. A sliding wall adds to it, per unit of density.
    Turned { from: Departure, addend: f64 },
    /// A scalar's diagonal link that a solid touches, and that is taken along the axes instead.
    ///
    /// Cutting it would slow the flux along a stepped wall. In the paper's table it would also upset the
    /// balance of diffusion with the sharpening, which travels on the axes alone.
    Detour {
        /// The cell's own population into the box of cells that the link spans.
        own: Departure,
        /// Those of its fluid neighbours along the axes into that box. Each is exchanged for `own`.
        neighbours: [Option<Departure>; 3],
    },
    /// A scalar's diagonal link across the axis: the two that the cell has sent there, less the `image`.
    ///
    /// A scalar moves `r` times its value, which is odd in `r`. A plain mirror would diffuse along the
    /// first line a third too fast.
    OddImage {
        sent: [Departure; 2],
        image: Departure,
    },
}

/// What reaches a fluid cell along velocity `q`; `None` if that is the neighbour's population.
pub(crate) fn arrival(
    terrain: &Terrain,
    grid: &Grid,
    (table, distribution): (&Table, Distribution),
    place: Place,
    q: usize,
) -> Option<Arrival> {
    let departure = |e: [i32; 3], shift| Departure {
        velocity: (table.velocities.iter().position(|&v| v == grid.reorder(e)))
            .expect("stencils are symmetric"),
        shift,
    };
    let e = grid.reorder(table.velocities[q]);
    let (backwards, origin) = (e.map(|component| -component), moved(place, e, -1));
    let (mut shift, mut image, mut bounces, mut addend) = (backwards, e, false, 0.0);
    for (axis, _, face) in terrain.faces_crossed(origin) {
        shift[axis] = 0;
        match (distribution, face) {
            (Distribution::Scalar, _) | (_, Face::Slip) => image[axis] *= -1,
            // The outside is a copy of the inside.
            _ if face.sets_pressure() => {}
            // What it adds is set before each step.
            _ if face.motion().is_some() => bounces = true,
            _ => {
                bounces = true;
                addend += crate::model::faces::sliding_addend(table, q, face.velocity());
            }
        }
    }
    let crosses_a_face = shift != backwards;
    if distribution == Distribution::Scalar
        && !crosses_a_face
        && terrain.has_solid_between(place, origin)
    {
        let own = departure(backwards, [0; 3]);
        let neighbours = [0, 1, 2].map(|axis| {
            let (mut shift, mut image) = ([0; 3], backwards);
            (shift[axis], image[axis]) = (-e[axis], e[axis]);
            (e[axis] != 0 && !terrain.is_solid(moved(place, shift, 1)))
                .then(|| departure(image, shift))
        });
        let mut open = neighbours.into_iter().flatten();
        return Some(match (open.next(), open.next()) {
            // Beside a flat wall the detour is a bounce, or a mirror image.
            (way, None) if terrain.is_solid(origin) => Arrival::Turned {
                from: way.unwrap_or(own),
                addend,
            },
            _ => Arrival::Detour { own, neighbours },
        });
    }
    let from = match bounces || !terrain.joined(place, moved(place, shift, 1)) {
        true => departure(backwards, [0; 3]),
        false if crosses_a_face => departure(image, shift),
        false => return None,
    };
    let crosses_axis = grid.has_axis && grid.axes[2].beyond(origin[2]) == Some(0);
    if distribution == Distribution::Scalar && crosses_axis && e[0] != 0 {
        let sent = [-1, 1].map(|along| departure([along, 0, -1], [0; 3]));
        return Some(Arrival::OddImage { sent, image: from });
    }
    Some(Arrival::Turned { from, addend })
}

/// Whether the flow's population that reaches a fluid cell along velocity `q` is the cell's own.
pub(crate) fn is_closed(
    terrain: &Terrain,
    grid: &Grid,
    table: &Table,
    place: Place,
    q: usize,
) -> bool {
    let backwards = table.velocities[q].map(|component| -component);
    matches!(
        arrival(terrain, grid, (table, Distribution::Flow), place, q),
        Some(Arrival::Turned { from, .. })
            if from.shift == [0; 3] && table.velocities[from.velocity] == backwards
    )
}
