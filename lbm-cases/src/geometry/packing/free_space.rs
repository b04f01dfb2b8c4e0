//! The space that solids, walls and the drops of a given shape leave for a packing.

use std::array::from_fn;

use lbm_core::Vector;
use oorandom::Rand64;
use rayon::prelude::*;

use crate::geometry::bins::{Bins, Room};
use crate::geometry::sphere::Plane;
use crate::geometry::{Geometry, SAFE_GAP, given_spheres, length};
use crate::grid::{Cell, centre};
use crate::model::Model;
use crate::solids::Side;

/// Places that are tried for one ball before it is taken not to fit.
const TRIES: usize = 10_000;

/// What a ball leaves free around itself.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub to_drops: f64,
    /// To solids and to the faces of the box.
    pub to_walls: f64,
}

#[derive(Clone, Copy)]
enum Obstacle {
    Drop,
    Solid,
}

pub(super) struct FreeSpace<'a> {
    pub room: Room,
    /// Of the interface.
    pub width: f64,
    pub volume: f64,
    pub model: &'a Model,
    given: Geometry,
    /// The centres of the cells on the surfaces of obstacles.
    posts: Vec<(Vector, Obstacle)>,
    bins: Bins,
}

impl<'a> FreeSpace<'a> {
    pub fn scan(model: &'a Model, width: f64) -> Self {
        let room = Room::of(model);
        let mut space = Self {
            room,
            width,
            volume: model.domain.cell_count() as f64,
            model,
            given: Geometry::of(model, given_spheres(model)),
            posts: Vec::new(),
            bins: Bins::new(room, 1.0, std::iter::empty()),
        };
        if model.solids.is_empty() && model.drops.iter().all(|drop| drop.packing.is_some()) {
            return space;
        }
        let [_, ny, nz] = model.domain.cells;
        let rows = (0..ny * nz).into_par_iter();
        let rows: Vec<_> = rows.map(|row| space.scan_row(row % ny, row / ny)).collect();
        for (blocked, posts) in rows {
            space.volume -= blocked as f64;
            space.posts.extend(posts);
        }
        // Scaling and swelling to the exact fill less than double a radius.
        let largest = (model.drops.iter().filter_map(|drop| drop.packing))
            .map(|packing| 2.0 * packing.radius * (1.0 + 3.0 * packing.spread))
            .fold(0.0, f64::max);
        let reach = largest / model.domain.cell_size + SAFE_GAP * width + 2.0;
        space.bins = Bins::new(room, reach, space.posts.iter().map(|post| post.0));
        space
    }

    /// How many of its cells are blocked, and its posts.
    fn scan_row(&self, y: usize, z: usize) -> (usize, Vec<(Vector, Obstacle)>) {
        crate::interrupt::heed();
        let (mut blocked, mut posts) = (0, Vec::new());
        for cell in (0..self.model.domain.cells[0]).map(|x| [x, y, z]) {
            let obstacle = match self.obstacle_in(cell) {
                Some(obstacle) => {
                    blocked += 1;
                    let mut beside = self.neighbours(cell);
                    (beside.any(|next| self.obstacle_in(next).is_none())).then_some(obstacle)
                }
                None => self.is_at_thin_wall(cell).then_some(Obstacle::Solid),
            };
            let place = self.model.domain.in_plane(centre(cell));
            posts.extend(obstacle.map(|obstacle| (place, obstacle)));
        }
        (blocked, posts)
    }

    pub fn is_solid(&self, cell: Cell) -> bool {
        (self.model.solids_at(centre(cell)))
            .any(|(_, solid)| solid.body.locate(centre(cell)) == Side::Inside)
    }

    fn obstacle_in(&self, cell: Cell) -> Option<Obstacle> {
        if self.is_solid(cell) {
            return Some(Obstacle::Solid);
        }
        (self.given.distance(centre(cell)) < 0.0).then_some(Obstacle::Drop)
    }

    fn is_at_thin_wall(&self, cell: Cell) -> bool {
        self.model.solids_at(centre(cell)).any(|(_, solid)| {
            solid.body.locate(centre(cell)) == Side::Near
                && (0..self.room.dimension).any(|axis| solid.body.cut(centre(cell), axis).is_some())
        })
    }

    fn neighbours(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        let cells = self.model.domain.cells;
        (0..2 * self.room.dimension).map(move |side| {
            let (axis, mut next) = (side / 2, cell);
            next[axis] = (cell[axis] + [cells[axis] - 1, 1][side % 2]) % cells[axis];
            next
        })
    }

    /// The largest radius that keeps a drop from merging with its own periodic image.
    pub fn largest_radius(&self) -> f64 {
        let periodic = (0..3).filter(|&axis| self.room.periodic[axis]);
        let side = periodic
            .map(|axis| self.room.sides[axis])
            .fold(f64::MAX, f64::min);
        (side - SAFE_GAP * self.width) / 2.0
    }

    /// A random place at which a ball is clear of the walls and the obstacles.
    pub fn place_for(&self, radius: f64, margins: Margins, random: &mut Rand64) -> Option<Vector> {
        let tries = if radius > self.largest_radius() {
            0
        } else {
            TRIES
        };
        let mut places = (0..tries).map(|_| self.room.sides.map(|side| side * random.rand_float()));
        places.find(|&place| {
            self.obstacle_in(place.map(|x| x as usize)).is_none()
                && self
                    .bounds(place, margins)
                    .all(|bound| bound.0.height >= radius)
        })
    }

    /// The planes that a ball here must stay behind: one for each face of the box, and one for
    /// each post nearby. Each comes with the distance from it to its obstacle.
    fn bounds(&self, center: Vector, margins: Margins) -> impl Iterator<Item = (Plane, f64)> {
        let closed = (0..self.room.dimension).filter(|&axis| !self.room.periodic[axis]);
        let faces = closed.flat_map(move |axis| {
            let sides = [
                (center[axis], -1.0),
                (self.room.sides[axis] - center[axis], 1.0),
            ];
            sides.map(|(distance, sign)| {
                let normal = from_fn(|other| if other == axis { sign } else { 0.0 });
                (normal, distance, margins.to_walls)
            })
        });
        let posts = self.bins.near(center).map(move |post| {
            let (place, obstacle) = self.posts[post];
            let way = self.room.way(center, place);
            let margin = match obstacle {
                Obstacle::Drop => margins.to_drops,
                Obstacle::Solid => margins.to_walls,
            };
            let distance = length(way).max(1e-9);
            // The surface is up to a cell from the post.
            (way.map(|part| part / distance), distance, margin + 1.0)
        });
        faces.chain(posts).map(|(normal, distance, margin)| {
            let height = distance - margin;
            (Plane { normal, height }, margin)
        })
    }

    pub fn nearest_bound(&self, center: Vector, margins: Margins) -> Option<Plane> {
        let planes = self.bounds(center, margins).map(|bound| bound.0);
        planes.min_by(|a, b| a.height.total_cmp(&b.height))
    }

    /// A few planes that keep a ball of up to this radius off everything. The nearest obstacle
    /// gives the first, and the nearest that is not well behind it the next.
    pub fn walls(&self, center: Vector, radius: f64, margins: Margins) -> Vec<Plane> {
        /// The steps of the grid may reach this far into a margin.
        const ROUGHNESS: f64 = 0.5;
        let bounds = self.bounds(center, margins);
        let mut bounds: Vec<_> = bounds.filter(|bound| bound.0.height < radius).collect();
        bounds.sort_by(|a, b| a.0.height.total_cmp(&b.0.height));
        let mut walls: Vec<Plane> = Vec::new();
        for (plane, margin) in bounds {
            let obstacle = plane.normal.map(|part| part * (plane.height + margin));
            // A face of the box goes on beyond its nearest point.
            let may_be_a_face = plane.normal.iter().any(|part| part.abs() == 1.0);
            if may_be_a_face
                || walls
                    .iter()
                    .all(|wall| wall.beyond(obstacle) < margin - ROUGHNESS)
            {
                walls.push(plane);
            }
        }
        walls
    }
}
