//! Derivatives in a cell beside a solid or a wetting face, where the contact angle acts.
//!
//! The neighbours that the wall hides get the values that they would have if the interface went on
//! into the wall at the contact angle. Vectors here are `[x, y, z]`.

use super::terrain::{Terrain, moved};
use crate::Vector;
use crate::grid::{Grid, Place};
use crate::kernels::{FLAT, TableShape};
use crate::vector::{add, dot, length};

/// Keeps the fit finite in a slot, where no neighbour tells the slope across it.
const RIDGE: f64 = 1e-3;
/// Surfaces whose mean normal is shorter than this face each other, and set no direction.
const OPPOSED: f64 = 0.3;
/// An interface closer to parallel with the wall than this angle has no contact line to turn.
const PARALLEL: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct BorderCell {
    pub x: isize,
    /// Bit `q` is set if the wall hides the neighbour along velocity `q`.
    hidden: u32,
    /// Into the fluid; 0 between surfaces that face each other.
    normal: Vector,
    /// Of the contact angle inside the fluid `phi = 1`.
    cosine: f64,
    sine: f64,
    /// Turns the stencil's sum over the visible neighbours into the gradient that fits them best.
    fit: [Vector; 3],
}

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

impl BorderCell {
    /// `None` if all the cell's neighbours are fluid, or mirror images of fluid.
    pub fn new(
        terrain: &Terrain,
        grid: &Grid,
        shape: &TableShape,
        x: isize,
        place: Place,
        phi_is_drop: bool,
    ) -> Option<Self> {
        let (mut hidden, mut normal, mut angle, mut total) = (0, [0.0; 3], 0.0, 0.0);
        let mut visible = [[RIDGE, 0.0, 0.0], [0.0, RIDGE, 0.0], [0.0, 0.0, RIDGE]];
        let mut nearest = None;
        for (q, (&velocity, &weight)) in shape.velocities.iter().zip(shape.weights).enumerate() {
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
                    std::array::from_fn(|axis| add(visible[axis], weight / shape.cs2 * e[axis], e));
            }
            for (direction, degrees) in surfaces {
                hidden |= 1 << q;
                normal = add(normal, weight, direction);
                angle += weight * degrees;
                total += weight;
            }
        }
        (hidden != 0).then(|| {
            let degrees = if phi_is_drop {
                angle / total
            } else {
                180.0 - angle / total
            };
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let size = length(normal);
            let normal = normal.map(|component| {
                if size > OPPOSED * total {
                    component / size
                } else {
                    0.0
                }
            });
            Self {
                x,
                hidden,
                normal,
                cosine,
                sine,
                fit: inverse(visible),
            }
        })
    }

    /// Each neighbour's offset and weight, and whether the wall hides it.
    #[inline]
    fn neighbours(&self, shape: &TableShape) -> impl Iterator<Item = ([i32; 3], f64, bool)> {
        let stencil = shape.velocities.iter().zip(shape.weights).enumerate();
        (stencil.skip(1)).map(|(q, (&e, &weight))| (e, weight, self.hidden >> q & 1 == 1))
    }

    /// The stencil's `sum w e f / cs2`, over the hidden neighbours or the visible ones.
    #[inline]
    fn sum(&self, shape: &TableShape, hidden: bool, value: impl Fn([i32; 3]) -> f64) -> Vector {
        let mut sum = [0.0; 3];
        for (e, weight, is_hidden) in self.neighbours(shape) {
            if is_hidden == hidden {
                sum = add(sum, weight * value(e), e.map(f64::from));
            }
        }
        sum.map(|component| component / shape.cs2)
    }

    /// The gradient of a quantity that does not change into the wall, given its value at each offset.
    #[inline]
    pub fn gradient(&self, shape: &TableShape, at: impl Fn([i32; 3]) -> f64) -> Vector {
        let own = at([0; 3]);
        self.sum(shape, false, |e| at(e) - own)
    }

    fn along_wall(&self, vector: Vector) -> Vector {
        add(vector, -dot(vector, self.normal), self.normal)
    }

    /// The gradient of `phi`, whose profile of this `width` goes on into the wall at the contact angle.
    ///
    /// The profile is continued in the logit `ln(phi / (1 - phi))`, which is linear across it. A
    /// straight line in `phi` would turn angles of 30 and 150 degrees by 5.
    #[inline]
    pub fn phase_gradient(
        &self,
        shape: &TableShape,
        width: f64,
        at: impl Fn([i32; 3]) -> f64,
    ) -> Vector {
        let own = at([0; 3]).clamp(0.0, 1.0);
        // The difference of logits by the trapezoidal rule, which the lattice's own profile obeys.
        let rise = |e| {
            let there = at(e).clamp(0.0, 1.0);
            2.0 * (there - own) / (there * (1.0 - own) + own * (1.0 - there) + FLAT)
        };
        let visible = self.sum(shape, false, rise);
        let fitted = self.fit.map(|row| dot(row, visible));
        let at_wall = add(
            self.normal.map(|w| -self.cosine * w),
            1.0 / (length(fitted) + FLAT),
            self.along_wall(fitted),
        );
        let hidden = self.sum(shape, true, |e| {
            let growth = (4.0 / width * dot(e.map(f64::from), at_wall)).exp() - 1.0;
            own * (1.0 - own) * growth / (1.0 + own * growth)
        });
        add(self.gradient(shape, at), 1.0, hidden)
    }

    /// The divergence of the interface's normal, which has the contact angle half-way to a hidden
    /// neighbour. A wrong angle thus shows as curvature, which is Young's force on the contact line.
    #[inline]
    pub fn divergence(&self, shape: &TableShape, n_at: impl Fn([i32; 3]) -> Vector) -> f64 {
        let n = n_at([0; 3]);
        let tangent = self.along_wall(n);
        let at_wall = add(
            self.normal.map(|w| -self.cosine * w),
            self.sine / length(tangent).max(PARALLEL),
            tangent,
        );
        let at_wall = if self.normal == [0.0; 3] { n } else { at_wall };
        let mut divergence = 0.0;
        for (e, weight, hidden) in self.neighbours(shape) {
            let (reach, there) = if hidden {
                (2.0, at_wall)
            } else {
                (1.0, n_at(e))
            };
            divergence += reach * weight * dot(e.map(f64::from), add(there, -1.0, n));
        }
        divergence / shape.cs2
    }
}
