//! What a cell sees of the solids and wetting faces beside it. Vectors here are `[x, y, z]`.

use super::{Grid, Place, Terrain, moved};
use crate::Vector;
use crate::lattices::{MAX_VELOCITIES, Table};
use crate::model::Contact;
use crate::vector::{add, dot, length};

/// Keeps the fit finite in a slot, where no neighbour tells the slope across it.
const RIDGE: f64 = 1e-3;
/// Surfaces whose mean normal is shorter than this face each other, and set no direction.
const OPPOSED: f64 = 0.3;
/// The share by which a squared way counts less along the wall's normal.
const SHORTER_ACROSS: f64 = 0.8;

fn inverse([a, b, c]: [Vector; 3]) -> [Vector; 3] {
    let cross = |u: Vector, v: Vector| {
        [
            u[1] * v[2] - u[2] * v[1],
            u[2] * v[0] - u[0] * v[2],
            u[0] * v[1] - u[1] * v[0],
        ]
    };
    let determinant = dot(a, cross(b, c));
    [cross(b, c), cross(c, a), cross(a, b)].map(|row| row.map(|entry| entry / determinant))
}

/// For each neighbour, the visible cell that is nearest, where a way along the wall counts more. Bit `q`
/// of `hidden` is set if the wall hides the neighbour along velocity `q`.
fn stand_ins(table: &Table, hidden: u32, normal: Vector) -> [u8; MAX_VELOCITIES] {
    let velocity = |q: usize| table.velocities[q].map(f64::from);
    let mut stand_ins = [0; MAX_VELOCITIES];
    for (q, stand_in) in stand_ins[..table.velocities.len()].iter_mut().enumerate() {
        let cost = |seen: &usize| {
            let way = add(velocity(q), -1.0, velocity(*seen));
            dot(way, way) - SHORTER_ACROSS * dot(way, normal).powi(2)
        };
        let visible = (0..table.velocities.len()).filter(|seen| hidden >> seen & 1 == 0);
        *stand_in = (visible.min_by(|a, b| cost(a).total_cmp(&cost(b)))).unwrap_or(0) as u8;
    }
    stand_ins
}

/// `None` if all the cell's neighbours are fluid, or mirror images of fluid.
pub(crate) fn contact(
    terrain: &Terrain,
    grid: &Grid,
    table: &Table,
    place: Place,
) -> Option<Contact> {
    let (mut hidden, mut normal, mut angle, mut total) = (0_u32, [0.0; 3], 0.0, 0.0);
    let mut visible = [[RIDGE, 0.0, 0.0], [0.0, RIDGE, 0.0], [0.0, 0.0, RIDGE]];
    let mut nearest = None;
    for (q, (&velocity, &weight)) in table.velocities.iter().zip(table.weights).enumerate() {
        let neighbour = moved(place, grid.reorder(velocity), 1);
        let mut surfaces: Vec<_> = (terrain.faces_crossed(neighbour))
            .filter_map(|(axis, side, face)| {
                let mut inward = [0.0; 3];
                inward[axis] = [1.0, -1.0][side];
                Some((grid.reorder(inward), face.wetting()?))
            })
            .collect();
        if surfaces.is_empty() && !terrain.joined(place, terrain.mirrored(neighbour)) {
            surfaces.push(*nearest.get_or_insert_with(|| terrain.nearest_surface(grid, place)));
        }
        if surfaces.is_empty() {
            let e = velocity.map(f64::from);
            visible =
                std::array::from_fn(|axis| add(visible[axis], weight / table.cs2 * e[axis], e));
        }
        for (direction, degrees) in surfaces {
            hidden |= 1 << q;
            normal = add(normal, weight, direction);
            angle += weight * degrees;
            total += weight;
        }
    }
    (hidden != 0).then(|| {
        let degrees: f64 = angle / total;
        let size = length(normal);
        let normal = normal.map(|component| {
            if size > OPPOSED * total {
                component / size
            } else {
                0.0
            }
        });
        Contact {
            stand_ins: stand_ins(table, hidden, normal),
            normal,
            cosine: degrees.to_radians().cos(),
            fit: inverse(visible),
        }
    })
}
