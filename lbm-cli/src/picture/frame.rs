//! The part of the box that a picture shows, and which way is up.

use std::array::from_fn;

use lbm_core::measure::{Body, Measurement, ShearPlane};
use lbm_core::{Face, Flow, Setup, Vector};
use serde::{Deserialize, Serialize};

/// In diameters: the sides of the frame round a lone drop, to the right, up and in depth.
const SIDES: Vector = [3.2, 2.2, 1.8];
/// The same for one that rises or falls.
const WITH_WAKE: Vector = [2.8, 4.0, 1.8];
/// In diameters: how far a rising or falling drop is ahead of the middle, to leave room for its wake.
const LEAD: f64 = 0.7;
/// A side of the box is cut only if it is this many times that of the frame.
const WORTH_CUTTING: f64 = 1.3;
/// The frame is at least this many times what the drops span.
const ROOM: f64 = 1.3;

/// The stretch of one axis that is shown, in cells. It may run on into an image of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: f64,
    pub length: f64,
    /// Of the box.
    cells: f64,
    is_periodic: bool,
}

impl Span {
    /// The box with its mirror images.
    fn whole(setup: &Setup, axis: usize) -> Self {
        let cells = setup.cells[axis] as f64;
        let axis_side = (axis == 1 && Body::of(setup).is_revolved()).then_some(0);
        let mirrors = [0, 1].map(|side| axis_side.or(setup.mirrors.side(axis)) == Some(side));
        let [below, above] = mirrors.map(|mirror| cells * f64::from(mirror));
        Self {
            start: -below,
            length: below + cells + above,
            cells,
            is_periodic: setup.periodic()[axis],
        }
    }

    /// A part of it, as near to this middle as the faces allow.
    fn cut(self, middle: f64, length: f64) -> Self {
        let start = match self.is_periodic {
            _ if length >= self.length => return self,
            true => middle - length / 2.0,
            false => (middle - length / 2.0).clamp(self.start, self.end() - length),
        };
        Self {
            start,
            length,
            ..self
        }
    }

    pub fn end(&self) -> f64 {
        self.start + self.length
    }

    /// The place in the box that a place shows, and -1 if that is in a mirror or else 1.
    #[inline]
    pub fn fold(&self, place: f64) -> [f64; 2] {
        match place {
            _ if (0.0..=self.cells).contains(&place) => [place, 1.0],
            _ if self.is_periodic => [place.rem_euclid(self.cells), 1.0],
            _ if place < 0.0 => [-place, -1.0],
            _ => [2.0 * self.cells - place, -1.0],
        }
    }

    /// The images of the box that it reaches, each as the `[a, b]` that shows `x` at `a + b x`.
    pub fn images(&self) -> Vec<[f64; 2]> {
        let beyond = match self.is_periodic {
            true => [[-self.cells, 1.0], [self.cells, 1.0]],
            false => [[0.0, -1.0], [2.0 * self.cells, -1.0]],
        };
        let reaches = [self.start < 0.0, self.end() > self.cells];
        let reached = (0..2)
            .filter(|&side| reaches[side])
            .map(|side| beyond[side]);
        [[0.0, 1.0]].into_iter().chain(reached).collect()
    }

    /// The way from one place to the nearest periodic image of another.
    fn way(&self, from: f64, to: f64) -> f64 {
        let turns = ((to - from) / self.cells).round() * f64::from(self.is_periodic);
        to - from - turns * self.cells
    }
}

/// A run that starts with one drop keeps its pictures on that drop, and on its pieces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subject {
    /// In whole cells, at the start.
    diameter: f64,
    /// The most that the drops have spanned along each axis, in whole cells.
    reach: Vector,
    /// Of what they span now.
    middle: Vector,
}

impl Subject {
    /// `None` unless there is one drop in open fluid. In a device, the box is the subject.
    pub fn of(setup: &Setup, now: &Measurement) -> Option<Self> {
        let [drop] = &now.drops[..] else {
            return None;
        };
        let is_fed = (setup.faces.iter().flatten()).any(|face| matches!(face, Face::Inlet(_)));
        let is_alone = drop.images == 0 && drop.spans == [false; 3];
        (is_alone && !is_fed && setup.solids.is_empty()).then(|| Self {
            diameter: whole_cells(2.0 * Body::of(setup).radius(drop.volume)),
            reach: [0.0; 3],
            middle: [0.0; 3],
        })
    }

    pub fn follow(&mut self, setup: &Setup, now: &Measurement) {
        let Some(largest) = now.drops.first() else {
            return;
        };
        let body = Body::of(setup);
        let plane = ShearPlane::of(setup).axes();
        for axis in 0..setup.lattice.dimension() {
            let whole = Span::whole(setup, axis);
            let mut bounds = [f64::INFINITY, f64::NEG_INFINITY];
            for drop in &now.drops {
                // The half-axes of an ellipse, or of a spheroid, of its volume and deformation.
                let aspect = (1.0 + drop.deformation) / (1.0 - drop.deformation);
                let short = body.radius(drop.volume) / aspect.powf(1.0 / body.dimension() as f64);
                let (sin, cos) = drop.tilt_degrees.to_radians().sin_cos();
                let half = match axis {
                    _ if drop.spans[axis] => whole.cells,
                    _ if axis == plane[0] => short * (aspect * cos).hypot(sin),
                    _ if axis == plane[1] => short * (aspect * sin).hypot(cos),
                    _ => short * aspect.sqrt(),
                };
                let center =
                    largest.center[axis] + whole.way(largest.center[axis], drop.center[axis]);
                let image =
                    (setup.mirrors.side(axis)).map(|side| 2.0 * side as f64 * whole.cells - center);
                for center in [center].into_iter().chain(image) {
                    bounds = [bounds[0].min(center - half), bounds[1].max(center + half)];
                }
            }
            self.reach[axis] = self.reach[axis].max(whole_cells(bounds[1] - bounds[0]));
            // Rounded, so that no cut among ranks moves the picture.
            let middle = ((bounds[0] + bounds[1]) * 32.0 + 1e-3).round() / 64.0;
            self.middle[axis] = whole.fold(middle)[0];
        }
    }
}

/// Rounded up, but not by round-off.
fn whole_cells(length: f64) -> f64 {
    (length - 0.01).ceil().max(1.0)
}

pub struct Frame {
    /// The box's axes that point to the right and up.
    pub axes: [usize; 2],
    /// -1 if the second of them grows downwards, or else 1.
    pub upwards: f64,
    /// Along each axis of the box.
    pub spans: [Span; 3],
    /// The lengths that the spans had at the start. They set the size of the page, which never changes.
    pub first_lengths: Vector,
    /// By what factor the frame has widened since.
    pub widening: f64,
}

impl Frame {
    pub fn new(setup: &Setup, subject: Option<&Subject>) -> Self {
        let (gravity, buoyancy) = match &setup.flow {
            Flow::Solved(flow) => (flow.gravity, flow.ambient.density - flow.drop.density),
            _ => ([0.0; 3], 0.0),
        };
        let vertical = (0..3).max_by(|&a, &b| gravity[a].abs().total_cmp(&gravity[b].abs()));
        let vertical = vertical.filter(|&axis| gravity[axis] != 0.0);
        let plane = match setup.lattice.dimension() {
            2 => [0, 1],
            _ => ShearPlane::of(setup).axes(),
        };
        let up = vertical.unwrap_or(plane[1]);
        let right = if up == plane[0] { plane[1] } else { plane[0] };
        let upwards = if gravity[up] > 0.0 { -1.0 } else { 1.0 };
        let whole: [Span; 3] = from_fn(|axis| Span::whole(setup, axis));
        let mut frame = Self {
            axes: [right, up],
            upwards,
            spans: whole,
            first_lengths: whole.map(|span| span.length),
            widening: 1.0,
        };
        let Some(subject) = subject else {
            return frame;
        };
        let moves_along = vertical.filter(|_| buoyancy != 0.0);
        let mut lead = [0.0; 3];
        if let Some(axis) = moves_along {
            lead[axis] = LEAD * subject.diameter * upwards * buoyancy.signum();
        }
        let mut sides = [0.0; 3];
        let diameters = moves_along.map_or(SIDES, |_| WITH_WAKE);
        for (axis, diameters) in [right, up, 3 - right - up].into_iter().zip(diameters) {
            sides[axis] = diameters * subject.diameter;
        }
        let is_cut = |&axis: &usize| whole[axis].length > WORTH_CUTTING * sides[axis];
        for axis in (0..3).filter(is_cut) {
            let needed = ROOM * subject.reach[axis] + 2.0 * lead[axis].abs();
            frame.widening = (frame.widening).max(needed.min(whole[axis].length) / sides[axis]);
            frame.first_lengths[axis] = sides[axis];
        }
        for axis in (0..3).filter(is_cut) {
            let middle = subject.middle[axis] - lead[axis];
            frame.spans[axis] = whole[axis].cut(middle, frame.widening * sides[axis]);
        }
        frame
    }

    /// The spans that run to the right and up.
    pub fn plane(&self) -> [Span; 2] {
        self.axes.map(|axis| self.spans[axis])
    }

    /// The most pixels that it may take: an upright frame gets an upright page.
    pub fn largest_view(&self) -> [f64; 2] {
        let [width, height] = self.axes.map(|axis| self.first_lengths[axis]);
        [960.0, if height > 1.2 * width { 720.0 } else { 560.0 }]
    }
}
