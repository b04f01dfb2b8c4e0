//! The box that the drops move in, and the nearest of many points in it.

use std::array::from_fn;
use std::collections::HashMap;

use lbm_core::measure::Fragment;
use lbm_core::{Face, Setup, Vector};

/// Two fragments that are further apart than this, in cells, are not of the same fluid.
const REACH: f64 = 1.5 * Fragment::TILE as f64;

pub struct Space {
    sides: Vector,
    periodic: [bool; 3],
    inlets: [[bool; 2]; 3],
    outlets: [[bool; 2]; 3],
}

impl Space {
    pub fn of(setup: &Setup) -> Self {
        let faces = |is: fn(&Face) -> bool| from_fn(|axis| setup.faces[axis].each_ref().map(is));
        Self {
            sides: setup.cells.map(|cells| cells as f64),
            periodic: setup.periodic(),
            inlets: faces(|face| matches!(face, Face::Inlet(_))),
            outlets: faces(|face| matches!(face, Face::Outlet(_))),
        }
    }

    pub(super) fn has_inlet(&self) -> bool {
        self.inlets.as_flattened().contains(&true)
    }

    pub(super) fn is_at_inlet(&self, fragment: &Fragment) -> bool {
        touches(fragment, &self.inlets)
    }

    pub(super) fn is_at_outlet(&self, fragment: &Fragment) -> bool {
        touches(fragment, &self.outlets)
    }

    /// Whether a point is within `margin` of an outlet, or else of an inlet, or is beyond one.
    pub(super) fn is_near_open_face(&self, point: Vector, margin: f64, of_outlets: bool) -> bool {
        let faces = if of_outlets {
            self.outlets
        } else {
            self.inlets
        };
        (0..3).any(|axis| {
            point[axis] < margin && faces[axis][0]
                || point[axis] > self.sides[axis] - margin && faces[axis][1]
        })
    }

    /// The nearest point of the box, but for its periodic axes.
    pub(super) fn within(&self, point: Vector) -> Vector {
        from_fn(|axis| match self.periodic[axis] {
            true => point[axis],
            false => point[axis].clamp(0.0, self.sides[axis]),
        })
    }

    pub(super) fn is_beyond_open_face(&self, point: Vector) -> bool {
        [false, true]
            .into_iter()
            .any(|of_outlets| self.is_near_open_face(point, 0.0, of_outlets))
    }

    /// From one point to the nearest periodic image of another.
    fn way(&self, from: Vector, to: Vector) -> Vector {
        from_fn(|axis| {
            let (way, side) = (to[axis] - from[axis], self.sides[axis]);
            match self.periodic[axis] && 2.0 * way.abs() > side {
                true => way - side * (way / side).round(),
                false => way,
            }
        })
    }

    pub(super) fn distance_squared(&self, a: Vector, b: Vector) -> f64 {
        self.way(a, b).iter().map(|part| part * part).sum()
    }

    pub(super) fn midpoint(&self, a: Vector, b: Vector) -> Vector {
        let way = self.way(a, b);
        from_fn(|axis| a[axis] + way[axis] / 2.0)
    }

    fn bin_count(&self, axis: usize) -> i64 {
        ((self.sides[axis] / REACH) as i64).max(1)
    }

    /// The bins along an axis from this many before a point's own to as many after it.
    fn bins(&self, point: Vector, axis: usize, spread: i64) -> impl Iterator<Item = i64> {
        let count = self.bin_count(axis);
        let own = (point[axis] / self.sides[axis] * count as f64).floor() as i64;
        let bins = match self.periodic[axis] {
            true => own - spread..=own - spread + (2 * spread).min(count - 1),
            false => {
                let own = own.clamp(0, count - 1);
                (own - spread).max(0)..=(own + spread).min(count - 1)
            }
        };
        bins.map(move |bin| bin.rem_euclid(count))
    }

    fn bins_around(&self, point: Vector, spread: i64) -> impl Iterator<Item = [i64; 3]> {
        let along = move |axis| self.bins(point, axis, spread);
        along(2).flat_map(move |z| along(1).flat_map(move |y| along(0).map(move |x| [x, y, z])))
    }
}

fn touches(fragment: &Fragment, faces: &[[bool; 2]; 3]) -> bool {
    let at_faces = fragment.at_faces.as_flattened().iter();
    (at_faces.zip(faces.as_flattened())).any(|(&touches, &counts)| touches && counts)
}

/// Points, each of some drop, in bins that are at least [`REACH`] wide.
pub(super) struct Cloud<'a> {
    space: &'a Space,
    bins: HashMap<[i64; 3], Vec<(usize, Vector)>>,
}

impl<'a> Cloud<'a> {
    pub fn new(space: &'a Space, points: impl Iterator<Item = (usize, Vector)>) -> Self {
        let mut bins = HashMap::<_, Vec<_>>::new();
        for (drop, point) in points {
            for bin in space.bins_around(point, 0) {
                bins.entry(bin).or_default().push((drop, point));
            }
        }
        Self { space, bins }
    }

    /// The drop that has the nearest point, if that is within reach.
    pub fn nearest(&self, place: Vector) -> Option<usize> {
        let near = (self.space.bins_around(place, 1)).filter_map(|bin| self.bins.get(&bin));
        let measured = near
            .flatten()
            .map(|&(drop, point)| (self.space.distance_squared(place, point), drop));
        let (squared, drop) = measured.min_by(|a, b| a.0.total_cmp(&b.0))?;
        (squared <= REACH * REACH).then_some(drop)
    }
}
