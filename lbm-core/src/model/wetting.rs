//! The depth around a cell beside a solid or a wetting face, where the contact angle acts.
//!
//! The neighbours that the wall hides get the depths that they would have if the interface went on
//! into the wall at the contact angle. A wrong angle thus shows as curvature, which is Young's force on
//! the contact line. Vectors here are `[x, y, z]`.

use super::depth::Level;
use super::phase::FLAT;
use crate::Vector;
use crate::lattices::{MAX_VELOCITIES, Stencil, Table};
use crate::vector::{add, dot, length};

/// An interface closer to parallel with the wall than this angle has no contact line to turn.
const PARALLEL: f64 = 0.05;

/// The wall, as a cell beside it sees it.
#[derive(Clone, Debug)]
pub(crate) struct Contact {
    /// For each velocity, itself if the neighbour along it is visible. Otherwise the velocity to the
    /// visible cell that lies most nearly above that neighbour.
    pub stand_ins: [u8; MAX_VELOCITIES],
    /// Into the fluid; 0 between surfaces that face each other.
    pub normal: Vector,
    /// Of the contact angle inside the drop fluid.
    pub cosine: f64,
    /// Turns the stencil's sum over the visible neighbours into the gradient that fits them best.
    pub fit: [Vector; 3],
}

impl Contact {
    /// The depth at each offset, given that of the visible cells.
    #[inline(always)]
    pub fn continued<F: Fn([i32; 3]) -> f64>(
        &self,
        table: &Table,
        at: F,
    ) -> impl Fn([i32; 3]) -> f64 + use<F> {
        let index = |[x, y, z]: [i32; 3]| (13 + x + 3 * y + 9 * z) as usize;
        let own = at([0; 3]);
        let (mut depths, mut visible) = ([own; MAX_VELOCITIES], [0.0; 3]);
        for (q, &e) in table.velocities.iter().enumerate() {
            if usize::from(self.stand_ins[q]) == q {
                depths[index(e)] = at(e);
                let rise = table.weights[q] / table.cs2 * (depths[index(e)] - own);
                visible = add(visible, rise, e.map(f64::from));
            }
        }
        let fitted = self.fit.map(|row| dot(row, visible));
        let along_wall = add(fitted, -dot(fitted, self.normal), self.normal);
        let at_wall = add(
            self.normal.map(|w| -self.cosine * w),
            1.0 / (length(fitted) + FLAT),
            along_wall,
        );
        for (q, &e) in table.velocities.iter().enumerate() {
            if usize::from(self.stand_ins[q]) != q {
                let seen = table.velocities[usize::from(self.stand_ins[q])];
                let way = [0, 1, 2].map(|a| f64::from(e[a] - seen[a]));
                depths[index(e)] = depths[index(seen)] + dot(way, at_wall);
            }
        }
        move |e| depths[index(e)]
    }

    /// The gradient of a quantity that does not change into the wall, given its value at each offset.
    #[inline(always)]
    pub fn gradient<const D: usize, S: Stencil<D>>(
        &self,
        at: impl Fn([i32; 3]) -> f64,
    ) -> [f64; D] {
        S::gradient(|q, _| at(S::VELOCITIES[usize::from(self.stand_ins[q])]))
    }

    /// The divergence of the interface's normal, from its values half-way to each neighbour. Towards a
    /// hidden one it has the contact angle.
    #[inline(always)]
    pub fn divergence<const D: usize>(&self, table: &Table, level: &Level<f64, D>) -> f64 {
        let mut divergence = 0.0;
        for (q, (e, weight)) in table
            .velocities
            .iter()
            .zip(table.weights)
            .enumerate()
            .skip(1)
        {
            let mut n = [0.0; 3];
            n[..D]
                .copy_from_slice(&level.normal_at(std::array::from_fn(|a| f64::from(e[a]) / 2.0)));
            if usize::from(self.stand_ins[q]) != q && self.normal != [0.0; 3] {
                let tangent = add(n, -dot(n, self.normal), self.normal);
                let sine = (1.0 - self.cosine * self.cosine).sqrt();
                let across = self.normal.map(|w| -self.cosine * w);
                n = add(across, sine / length(tangent).max(PARALLEL), tangent);
            }
            divergence += 2.0 * weight / table.cs2 * dot(e.map(f64::from), n);
        }
        divergence
    }
}
