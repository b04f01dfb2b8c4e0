//! Where things in a three-dimensional box appear in its picture.

use lbm_core::Vector;

use super::canvas::Point;
use super::flow::Plane;
use super::frame::{Frame, Span};

/// In radians: how far the camera stands to the right of the box, and above it.
const YAW: f64 = 0.45;
const PITCH: f64 = 0.32;

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A parallel projection of the frame.
pub struct Camera {
    /// The box's axes that point to the right, up and in depth.
    pub axes: [usize; 3],
    /// Right, up and towards the camera, in the box's coordinates.
    directions: [Vector; 3],
    pub spans: [Span; 3],
    zoom: f64,
    /// The pixels that the frame may take.
    pub size: Point,
}

impl Camera {
    pub fn new(frame: &Frame) -> Self {
        let [right, up] = frame.axes;
        let depth = 3 - right - up;
        let handedness = frame.upwards * if (right + 1) % 3 == up { 1.0 } else { -1.0 };
        let ((sin_yaw, cos_yaw), (sin_pitch, cos_pitch)) = (YAW.sin_cos(), PITCH.sin_cos());
        let directions = [
            [cos_yaw, 0.0, -sin_yaw],
            [-sin_yaw * sin_pitch, cos_pitch, -cos_yaw * sin_pitch],
            [sin_yaw * cos_pitch, sin_pitch, cos_yaw * cos_pitch],
        ]
        .map(|[a, b, c]| {
            let mut direction = [0.0; 3];
            direction[right] = a;
            direction[up] = b * frame.upwards;
            direction[depth] = c * handedness;
            direction
        });
        let extent = [0, 1].map(|i| dot(directions[i].map(f64::abs), frame.first_lengths));
        let largest = frame.largest_view();
        let zoom = (largest[0] / extent[0]).min(largest[1] / extent[1]);
        Self {
            axes: [right, up, depth],
            directions,
            spans: frame.spans,
            zoom: zoom / frame.widening,
            size: extent.map(|length| (length * zoom).ceil()),
        }
    }

    /// Pixels from the view's top left corner, and a nearness that is positive in the frame.
    pub fn project(&self, position: Vector) -> Vector {
        let lengths = self.spans.map(|span| span.length);
        let offset = [0, 1, 2].map(|i| position[i] - self.spans[i].start - lengths[i] / 2.0);
        let [right, up, near] = self.directions.map(|direction| dot(direction, offset));
        [
            self.size[0] / 2.0 + self.zoom * right,
            self.size[1] / 2.0 - self.zoom * up,
            near + dot(lengths, [1.0; 3]),
        ]
    }

    /// The frame's corner that is to the right or not, up or not, and in front or not.
    fn corner(&self, which: [u8; 3]) -> Vector {
        let mut position = [0.0; 3];
        for ((axis, bit), direction) in self.axes.into_iter().zip(which).zip(self.directions) {
            let span = self.spans[axis];
            let is_far_end = (bit == 1) == (direction[axis] > 0.0);
            position[axis] = if is_far_end { span.end() } else { span.start };
        }
        position
    }

    /// The pixel of such a corner. `view` is the view's top left corner.
    pub fn box_corner(&self, view: Point, which: [u8; 3]) -> Point {
        self.pixel(view, self.corner(which))
    }

    fn pixel(&self, view: Point, position: Vector) -> Point {
        let [x, y, _] = self.project(position);
        [view[0] + x, view[1] + y]
    }

    pub fn back_face(&self, view: Point) -> Plane {
        let ([right, up, _], [first, second, depth]) = (self.directions, self.axes);
        let step = |axis: usize| [self.zoom * right[axis], -self.zoom * up[axis]];
        let mut origin = [0.0; 3];
        origin[depth] = self.corner([0; 3])[depth];
        Plane {
            origin: self.pixel(view, origin),
            steps: [first, second].map(step),
            spans: [first, second].map(|axis| self.spans[axis]),
        }
    }

    /// A direction of the box as right, up and towards the camera.
    pub fn turn(&self, direction: Vector) -> Vector {
        self.directions.map(|axis| dot(axis, direction))
    }

    /// The images of the box that the frame reaches, along each axis as [`Span::images`] has them.
    pub fn images(&self) -> Vec<[[f64; 2]; 3]> {
        let [xs, ys, zs] = self.spans.map(|span| span.images());
        let mut images = Vec::new();
        for &x in &xs {
            for &y in &ys {
                images.extend(zs.iter().map(|&z| [x, y, z]));
            }
        }
        images
    }
}
