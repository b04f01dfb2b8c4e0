//! The flow in one plane: speed as colour, arrows that follow it, and the solids in its way.

use rayon::prelude::*;

use super::canvas::{Canvas, Colour, GREY, Point, mix, pixels_between};
use super::frame::Span;
use super::scales::{SOLID, Scales};
use super::slice::Slice;

const ARROW: Colour = [58, 84, 120];
const DROP_TINT: Colour = [255, 232, 190];
/// Pixels between arrows.
const ARROW_SPACING: f64 = 36.0;
const ARROW_PIECES: usize = 6;

/// Where a [`Slice`] lies on the canvas.
pub struct Plane {
    /// Where the origin of the box is drawn.
    pub origin: Point,
    /// The displacement on the canvas of one cell along each of the two axes.
    pub steps: [Point; 2],
    /// The part that is shown.
    pub spans: [Span; 2],
}

impl Plane {
    pub fn pixel(&self, [a, b]: [f64; 2]) -> Point {
        [0, 1].map(|i| self.origin[i] + a * self.steps[0][i] + b * self.steps[1][i])
    }

    pub fn corners(&self) -> [Point; 4] {
        let [a, b] = self.spans.map(|span| [span.start, span.end()]);
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| self.pixel([a[i], b[j]]))
    }

    pub fn shows(&self, place: [f64; 2]) -> bool {
        (0..2).all(|i| (self.spans[i].start..=self.spans[i].end()).contains(&place[i]))
    }

    #[inline]
    fn in_box(&self, [a, b]: [f64; 2]) -> [f64; 2] {
        [self.spans[0].fold(a)[0], self.spans[1].fold(b)[0]]
    }

    pub fn pixels_per_cell(&self) -> [f64; 2] {
        self.steps.map(|[x, y]| x.hypot(y))
    }

    pub fn draw(&self, canvas: &mut Canvas, slice: &Slice, scales: &Scales) {
        self.draw_speed(canvas, slice, scales);
        self.draw_arrows(canvas, slice, scales);
        if let Some(solid) = &slice.solid {
            self.draw_solids(canvas, slice, solid);
        }
        canvas.outline(&self.corners(), GREY);
    }

    /// Gives `paint` each pixel of the plane, with the place in the box that it shows.
    fn fill(&self, canvas: &mut Canvas, paint: impl Fn(&mut Colour, [f64; 2]) + Sync) {
        let [[ax, ay], [bx, by]] = self.steps;
        let inverse_area = 1.0 / (ax * by - ay * bx);
        let xs = self.corners().map(|corner| corner[0]);
        let (left, right) = (xs[0].min(xs[3]), xs[1].max(xs[2]));
        let rows = canvas.pixels.par_chunks_mut(canvas.width).enumerate();
        rows.for_each(|(y, row)| {
            for x in pixels_between(left, right, row.len()) {
                let dx = x as f64 + 0.5 - self.origin[0];
                let dy = y as f64 + 0.5 - self.origin[1];
                let a = (dx * by - dy * bx) * inverse_area;
                let b = (dy * ax - dx * ay) * inverse_area;
                if self.shows([a, b]) {
                    paint(&mut row[x], self.in_box([a, b]));
                }
            }
        });
    }

    fn draw_speed(&self, canvas: &mut Canvas, slice: &Slice, scales: &Scales) {
        let ambient = Scales::speed_bands();
        let inside: Vec<_> = ambient.iter().map(|&c| mix(c, DROP_TINT, 0.6)).collect();
        let bands_per_speed = ambient.len() as f64 / scales.top_speed;
        self.fill(canvas, |pixel, position| {
            let stencil = slice.stencil(position);
            let fluid = 1.0 - slice.solid.as_ref().map_or(0.0, |solid| stencil.of(solid));
            let in_drop = stencil.of(&slice.phase) > 0.5 * fluid;
            let bands = if in_drop { &inside } else { &ambient };
            let band = (stencil.of(&slice.speed) * bands_per_speed) as usize;
            *pixel = bands[band.min(bands.len() - 1)];
        });
    }

    fn draw_solids(&self, canvas: &mut Canvas, slice: &Slice, solid: &[f32]) {
        // Under a half, so that cells which touch only at a corner are seen to be joined.
        const EDGE: f64 = 0.45;
        let pixels_per_sample = self.pixels_per_cell()[0] * slice.strides[0] as f64;
        let sharpness = pixels_per_sample.max(0.5 / EDGE);
        self.fill(canvas, |pixel, position| {
            let share = slice.stencil(position).of(solid);
            *pixel = mix(*pixel, SOLID, 0.5 + (share - EDGE) * sharpness);
        });
    }

    fn draw_arrows(&self, canvas: &mut Canvas, slice: &Slice, scales: &Scales) {
        let size = self.spans.map(|span| span.length);
        let zoom = self.pixels_per_cell();
        let counts = [0, 1].map(|i| (size[i] * zoom[i] / ARROW_SPACING).round().max(1.0));
        for row in 0..counts[1] as usize {
            for column in 0..counts[0] as usize {
                let slot = [column as f64 + 0.5, row as f64 + 0.5];
                let middle = [0, 1].map(|i| self.spans[i].start + slot[i] * size[i] / counts[i]);
                self.draw_arrow(canvas, slice, scales, middle);
            }
        }
    }

    /// A short piece of streamline. Its length goes as the root of the speed, so slow flow shows.
    fn draw_arrow(&self, canvas: &mut Canvas, slice: &Slice, scales: &Scales, middle: [f64; 2]) {
        let velocity = |place: [f64; 2]| {
            let stencil = slice.stencil(self.in_box(place));
            [0, 1].map(|i| self.spans[i].fold(place[i])[1] * stencil.of(&slice.velocity[i]))
        };
        let [u, v] = velocity(middle);
        let length = 0.75 * ARROW_SPACING * (u.hypot(v) / scales.top_speed).min(1.0).sqrt();
        if length < 4.0 {
            return;
        }
        let zoom = self.pixels_per_cell();
        let follow = |place: [f64; 2], sign: f64| {
            let u = velocity(place);
            let reach = sign * length / ARROW_PIECES as f64 / u[0].hypot(u[1]).max(1e-300);
            [0, 1].map(|i| place[i] + u[i] * reach / zoom[i])
        };
        let mut path = [middle; ARROW_PIECES + 1];
        let half = ARROW_PIECES / 2;
        for i in 0..half {
            path[half + i + 1] = follow(path[half + i], 1.0);
            path[half - i - 1] = follow(path[half - i], -1.0);
        }
        let path = path.map(|place| self.pixel(place));
        for piece in path.windows(2) {
            canvas.line(piece[0], piece[1], 1.0, ARROW);
        }
        let [.., before, _, tip] = path;
        let backwards = (before[1] - tip[1]).atan2(before[0] - tip[0]);
        let barb = (0.35 * length).min(5.0);
        for angle in [backwards - 0.45, backwards + 0.45] {
            let end = [tip[0] + barb * angle.cos(), tip[1] + barb * angle.sin()];
            canvas.line(tip, end, 1.0, ARROW);
        }
    }
}
