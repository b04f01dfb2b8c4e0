//! Searches among triangles: in a box, along a ray, and for the nearest.

use lbm_core::Vector;
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::{PointQuery, Ray, RayCast};
use parry3d_f64::shape;

use super::moved;

pub(crate) type Triangle = [Vector; 3];

/// Moves each ray off the edges and corners that round coordinates would put in its way.
pub(super) const NUDGE: Vector = [1.131_708e-7, 1.732_913e-7, 2.449_151e-7];

/// A triangle, with whatever goes with it.
pub(super) trait Item {
    fn triangle(&self) -> &Triangle;

    fn shape(&self) -> shape::Triangle {
        self.triangle().map(Into::into).into()
    }
}

impl Item for Triangle {
    fn triangle(&self) -> &Triangle {
        self
    }
}

/// The lowest and the highest corner of the box around them.
pub(super) fn bounds(items: &[impl Item]) -> [Vector; 2] {
    let corners = items.iter().flat_map(Item::triangle);
    let bounds = Aabb::from_points(corners.map(|&corner| corner.into()));
    [bounds.mins.into(), bounds.maxs.into()]
}

pub(super) struct Tree<T = Triangle> {
    items: Vec<T>,
    boxes: Bvh,
}

impl<T: Item> Tree<T> {
    pub fn new(items: Vec<T>) -> Self {
        let leaves = items.iter().map(|item| item.shape().local_aabb());
        Self {
            boxes: Bvh::from_iter(BvhBuildStrategy::Binned, leaves.enumerate()),
            items,
        }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Every item that may come within `gap` of the segment between two points.
    pub fn near(&self, ends: [Vector; 2], gap: f64) -> impl Iterator<Item = &T> {
        let within = Aabb::from_points(ends.map(Into::into)).loosened(gap);
        (self
            .boxes
            .leaves(move |node| node.aabb().intersects(&within)))
        .map(|index| &self.items[index as usize])
    }

    /// Gives `hit` each triangle within `reach` along `axis`, the way to it, and the side it shows.
    pub fn cast(&self, from: Vector, axis: usize, reach: f64, mut hit: impl FnMut(&T, f64, i32)) {
        let from = [0, 1, 2].map(|i| from[i] + NUDGE[i]);
        let ray = Ray::new(from.into(), moved([0.0; 3], axis, 1.0).into());
        for item in self.near([from, moved(from, axis, reach)], 0.0) {
            if let Some(way) = item.shape().cast_local_ray(&ray, reach, true) {
                hit(item, way, normal(item.triangle())[axis].signum() as i32);
            }
        }
    }

    /// The distance to the nearest triangle, or `limit` if that is less.
    pub fn distance(&self, point: Vector, limit: f64) -> f64 {
        let nearest = self.boxes.find_best(
            limit,
            |node, _| node.aabb().distance_to_local_point(point.into(), true),
            |index, _| Some(distance(&self.items[index as usize], point)),
        );
        nearest.map_or(limit, |(_, distance)| distance)
    }
}

pub(super) fn distance(item: &impl Item, point: Vector) -> f64 {
    item.shape().distance_to_local_point(point.into(), true)
}

/// As long as twice the area.
pub(super) fn normal(triangle: &Triangle) -> Vector {
    triangle.shape().scaled_normal().into()
}

pub(super) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
