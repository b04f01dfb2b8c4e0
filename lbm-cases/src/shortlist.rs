//! Which of many shapes matter at a place, found without looking at most of them.

use std::sync::OnceLock;

use lbm_core::Vector;

use crate::formula::Range;

/// A list also holds this many cells beyond its box, so that it serves the links of a cell.
const MARGIN: f64 = 1.5;
/// A box is halved until it has no more cells than this along any side, or as few shapes.
const SMALLEST_SIDE: f64 = 8.0;
const FEW: usize = 3;

type Distances = dyn Fn(usize, [Vector; 2]) -> Range + Send + Sync;

/// The grid in boxes that are halved on demand, so a rank pays only for its own block.
pub(crate) struct Shortlist {
    distances: Box<Distances>,
    reach: f64,
    root: Part,
}

struct Part {
    corners: [Vector; 2],
    shapes: Vec<usize>,
    longest_axis: usize,
    halves: OnceLock<Box<[Part; 2]>>,
}

impl Shortlist {
    /// `distances` bounds the signed distance to a shape between two corners, in cells.
    pub fn new(
        cells: [usize; 3],
        count: usize,
        reach: f64,
        distances: impl Fn(usize, [Vector; 2]) -> Range + Send + Sync + 'static,
    ) -> Self {
        let corners = [[0.0; 3], cells.map(|cells| cells as f64)];
        Self {
            distances: Box::new(distances),
            reach,
            root: Part::new(corners, (0..count).collect()),
        }
    }

    /// In rising order: the two nearest shapes, each within `reach` or without bounds, and some others.
    pub fn at(&self, position: Vector) -> &[usize] {
        let mut part = &self.root;
        let is_in_grid = (0..3).all(|i| (0.0..=part.corners[1][i]).contains(&position[i]));
        while is_in_grid && part.shapes.len() > FEW {
            let axis = part.longest_axis;
            if part.corners[1][axis] - part.corners[0][axis] <= SMALLEST_SIDE {
                break;
            }
            let halves =
                (part.halves).get_or_init(|| Box::new([0, 1].map(|side| self.half(part, side))));
            part = &halves[usize::from(position[axis] >= halves[1].corners[0][axis])];
        }
        &part.shapes
    }

    fn half(&self, whole: &Part, side: usize) -> Part {
        let (mut corners, axis) = (whole.corners, whole.longest_axis);
        corners[1 - side][axis] = (corners[0][axis] + corners[1][axis]) / 2.0;
        let wider = [
            corners[0].map(|x| x - MARGIN),
            corners[1].map(|x| x + MARGIN),
        ];
        let ranges = Vec::from_iter(
            whole
                .shapes
                .iter()
                .map(|&shape| (self.distances)(shape, wider)),
        );
        let mut highest = Vec::from_iter(ranges.iter().map(|range| range[1]));
        let second_nearest = *highest.select_nth_unstable_by(1, f64::total_cmp).1;
        let shapes = (whole.shapes.iter().zip(ranges))
            .filter(|(_, range)| range[0] <= second_nearest.max(self.reach));
        Part::new(corners, shapes.map(|(&shape, _)| shape).collect())
    }
}

impl Part {
    fn new(corners: [Vector; 2], shapes: Vec<usize>) -> Self {
        let side = |axis: &usize| corners[1][*axis] - corners[0][*axis];
        Self {
            longest_axis: (0..3)
                .max_by(|a, b| side(a).total_cmp(&side(b)))
                .unwrap_or(0),
            corners,
            shapes,
            halves: OnceLock::new(),
        }
    }
}

#[test]
fn a_list_stays_short_and_misses_no_shape_that_matters() {
    // Slabs 2 cells thick, every 20 cells along x.
    let middle = |slab: usize| 20.0 * slab as f64 + 7.0;
    let distance = move |slab, x: f64| (x - middle(slab)).abs() - 1.0;
    let shortlist = Shortlist::new([20_000, 30, 1], 1000, 35.0, move |slab, [low, high]| {
        let nearest = distance(slab, middle(slab).clamp(low[0], high[0]));
        [nearest, distance(slab, low[0]).max(distance(slab, high[0]))]
    });
    for x in (0..20_000).step_by(7).map(f64::from) {
        let listed = shortlist.at([x, 11.0, 0.5]);
        assert!(listed.len() <= 5, "{x}: {listed:?}");
        assert!((0..1000).all(|slab| distance(slab, x) > 35.0 || listed.contains(&slab)));
    }
    assert_eq!(shortlist.at([-9.0, 0.0, 0.0]).len(), 1000);
}
