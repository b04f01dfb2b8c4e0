//! Where a drop meets the faces of the box and the solids in it.

use std::array::from_fn;

use bytemuck::{Pod, Zeroable};

use super::crossing::area_of_crossing;
use super::scene::{Depth, Scene};
use crate::Vector;
use crate::drops::Cell;
use crate::vector::length;

/// A solid's normal is taken from the cells within this distance, which gives its area to 2%.
const RADIUS: f64 = 3.5;

/// The parts of a drop's surface that no line between two cells of fluid crosses.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Contact {
    /// The area that lies in the two faces of each axis, periodic or not.
    pub on_faces: Vector,
    /// That in each plane of symmetry, which is inside the whole drop.
    pub on_mirrors: [[f64; 2]; 3],
    pub on_solids: f64,
    /// The interface in the last half cell before a wall, which is long at a shallow angle.
    pub interface: f64,
}

impl Contact {
    /// Adds a cell that the interface may cut at this `depth`, or else one that is full.
    #[inline]
    pub fn add(&mut self, scene: &Scene, cell: Cell, depth: Option<&Depth>) {
        let place = scene.window.place(cell);
        for (axis, &i) in place[..scene.dimension].iter().enumerate() {
            let last = scene.fields.whole[axis] as i64 - 1;
            for (up, on_face) in [(false, i == 0), (true, i == last)] {
                if axis == 1 && !up && scene.is_on_axis(cell) {
                    continue;
                }
                if on_face || scene.solid.is_some() && scene.neighbour(cell, axis, up).is_none() {
                    self.add_side(scene, cell, depth, axis, up, on_face);
                }
            }
        }
    }

    #[cold]
    fn add_side(
        &mut self,
        scene: &Scene,
        cell: Cell,
        depth: Option<&Depth>,
        axis: usize,
        up: bool,
        on_face: bool,
    ) {
        let half = if up { 0.5 } else { -0.5 };
        let is_wall = scene.neighbour(cell, axis, up).is_none();
        let girth = scene.girth(cell, if axis == 1 { half } else { 0.0 });
        let mut share = girth;
        if let Some(depth) = depth {
            let bend = if is_wall {
                bend_before(scene, cell, axis, up)
            } else {
                0.0
            };
            let on_side = depth.value + half * depth.gradient[axis] + 0.375 * bend;
            let along = length(from_fn(|a| if a == axis { 0.0 } else { depth.gradient[a] }));
            share *= (0.5 + on_side / along.max(1e-3)).clamp(0.0, 1.0);
            let slope = length(depth.gradient);
            if is_wall && slope > 1e-12 && (on_side > 0.0) != (depth.value > 0.0) {
                self.interface +=
                    girth * area_of_crossing(depth.gradient.map(|part| part / slope), axis);
            }
        }
        if is_wall && scene.beside(cell, axis, up).is_some() {
            // A unit of tilted surface has `|n_axis|` sides across each axis. Weighting each by
            // `|n_axis|` gives the area of the surface, not that of its staircase.
            let normal =
                towards_solid(scene, cell, from_fn(|a| if a == axis { half } else { 0.0 }));
            let size = length(normal);
            self.on_solids += share
                * if size > 1e-9 {
                    normal[axis].abs() / size
                } else {
                    1.0
                };
        } else if on_face && scene.fields.mirrors.0[axis][usize::from(up)] {
            self.on_mirrors[axis][usize::from(up)] += share;
        } else if on_face {
            self.on_faces[axis] += share;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.on_faces = from_fn(|axis| self.on_faces[axis] + other.on_faces[axis]);
        self.on_mirrors = from_fn(|axis| {
            from_fn(|side| self.on_mirrors[axis][side] + other.on_mirrors[axis][side])
        });
        self.on_solids += other.on_solids;
        self.interface += other.interface;
    }
}

/// The second difference of the depth over the last three cells before a wall, if it is smooth.
fn bend_before(scene: &Scene, cell: Cell, axis: usize, up: bool) -> f64 {
    let second = scene.neighbour(cell, axis, !up);
    let third = second.and_then(|second| scene.neighbour(second, axis, !up));
    (second.zip(third))
        .map(|(b, c)| scene.depth_at(cell) - 2.0 * scene.depth_at(b) + scene.depth_at(c))
        .filter(|bend| bend.abs() < 0.25)
        .unwrap_or(0.0)
}

/// The first moment of the solid around a point. Solids run on beyond the faces of the box.
fn towards_solid(scene: &Scene, cell: Cell, point: Vector) -> Vector {
    let window = &scene.window;
    let line = |axis: usize| {
        let reach = if axis < scene.dimension { 3 } else { 0 };
        (-reach..=reach).map(move |step: i64| {
            let i = cell[axis] as i64 + step;
            let edge = if step < 0 { 0 } else { window.cells[axis] - 1 };
            let inside = window.enter(axis, i).unwrap_or(edge);
            (inside, step as f64 - point[axis])
        })
    };
    let mut moment = [0.0; 3];
    for (z, dz) in line(2) {
        for (y, dy) in line(1) {
            for (_, dx) in line(0).filter(|(x, _)| scene.is_solid(window.index([*x, y, z]))) {
                let way = [dx, dy, dz];
                let weight = (RADIUS * RADIUS - dx * dx - dy * dy - dz * dz).max(0.0);
                moment = from_fn(|axis| moment[axis] + weight * weight * way[axis]);
            }
        }
    }
    moment
}
