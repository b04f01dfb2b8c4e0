//! A shape given by a distance formula.

use lbm_core::Vector;

use crate::formula::{Formula, Range};
use crate::grid::moved;
use crate::model::Domain;

/// Points at which the formula is tried beyond each face.
const SAMPLES: usize = 4096;

#[derive(Clone)]
pub(super) struct Region {
    distance: Formula,
    domain: Domain,
    /// Whether the shape sticks out of the lower and the upper face of each axis, and so comes in
    /// at the opposite one.
    wraps: [[bool; 2]; 3],
}

impl Region {
    /// A shape wraps along a periodic axis if it ends within half a box of both faces. A layer or
    /// a repeating pattern goes on for ever, and is taken as it is. So is an array.
    pub fn new(distance: Formula, domain: Domain, periodic: [bool; 3], reach: f64) -> Self {
        let periodic = periodic.map(|is_periodic| is_periodic && !distance.is_sampled());
        let mut region = Self {
            distance,
            domain,
            wraps: Default::default(),
        };
        // Wide enough for the gaps between samples.
        let margin = reach + domain.cells.into_iter().max().unwrap_or(0) as f64 / 8.0;
        for axis in (0..domain.dimension()).filter(|&axis| periodic[axis]) {
            // Whether the slab from `start` to `start + 1/2` box sides stays `gap` off the shape.
            let is_clear = |start: f64, gap: f64| {
                let mut slab = [[0.0; 3], domain.cells.map(|cells| cells as f64)];
                let side = slab[1][axis];
                (slab[0][axis], slab[1][axis]) = (start * side, (start + 0.5) * side);
                domain.distances(&region.distance, slab)[0] > gap
                    || (0..SAMPLES).all(|sample| {
                        let mut point = domain.scattered(sample);
                        point[axis] = slab[0][axis] + point[axis] / 2.0;
                        region.unwrapped(point) > gap
                    })
            };
            if is_clear(-1.0, 0.0) && is_clear(1.5, 0.0) {
                region.wraps[axis] = [!is_clear(-0.5, margin), !is_clear(1.0, margin)];
            }
        }
        region
    }

    /// The signed distance in cells, and the periodic image of `position` that has it.
    pub fn nearest(&self, position: Vector) -> (f64, Vector) {
        let mut images = [position; 8];
        let mut count = 1;
        for (axis, wraps) in self.wraps.iter().enumerate() {
            let side = self.domain.cells[axis] as f64;
            let is_low = 2.0 * position[axis] < side;
            if wraps[usize::from(is_low)] {
                images.copy_within(..count, count);
                for image in &mut images[count..2 * count] {
                    image[axis] += if is_low { side } else { -side };
                }
                count *= 2;
            }
        }
        let mut nearest = (self.unwrapped(position), position);
        for &image in &images[1..count] {
            let distance = self.unwrapped(image);
            if distance < nearest.0 {
                nearest = (distance, image);
            }
        }
        nearest
    }

    /// Bounds on [`Region::nearest`] between two corners.
    pub fn range(&self, corners: [Vector; 2]) -> Range {
        let mut images = vec![corners];
        for (axis, wraps) in self.wraps.iter().enumerate() {
            let side = self.domain.cells[axis] as f64;
            for image in images.clone() {
                let shifts = [-side, side]
                    .into_iter()
                    .zip(wraps)
                    .filter(|shift| *shift.1);
                images.extend(
                    shifts.map(|(shift, _)| image.map(|corner| moved(corner, axis, shift))),
                );
            }
        }
        let mut ranges = images
            .into_iter()
            .map(|image| self.domain.distances(&self.distance, image));
        let own = ranges.next().unwrap_or_default();
        [
            ranges.fold(own[0], |least, range| least.min(range[0])),
            own[1],
        ]
    }

    fn unwrapped(&self, position: Vector) -> f64 {
        self.distance.at(self.domain.position(position), 0.0) / self.domain.cell_size
    }
}
