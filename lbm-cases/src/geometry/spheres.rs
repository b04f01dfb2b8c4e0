//! The nearest of many spheres, found without looking at most of them.

use lbm_core::Vector;

use super::bins::Room;
use super::{REACH, Sphere, length};

/// Cells along the side of a bin, at most: on a grid of up to `SMALL_GRID` cells, and on a larger.
const BIN_SIDES: [usize; 2] = [8, 16];
const SMALL_GRID: f64 = 1e8;

/// A sphere, the signed distance to it, and the offset from its centre.
pub(super) type Found<'a> = (&'a Sphere, f64, Vector);

/// The box cut into bins, each with the spheres that may be the nearest somewhere in it.
pub(super) struct Spheres {
    spheres: Vec<Sphere>,
    room: Room,
    width: f64,
    bin_counts: [usize; 3],
    bin_sides: Vector,
    /// Each with the least distance that it can have there, in rising order.
    candidates: Vec<Vec<(f64, usize)>>,
}

impl Spheres {
    /// The nearest sphere is found within [`REACH`] widths, and every sphere within `listed` cells.
    pub fn new(spheres: Vec<Sphere>, room: Room, width: f64, listed: Option<f64>) -> Self {
        let reach = REACH * width;
        let sides = room.sides;
        let cells: f64 = sides[..room.dimension].iter().product();
        let bin_side = BIN_SIDES[usize::from(cells > SMALL_GRID)];
        let bin_counts = sides.map(|side| (side as usize).div_ceil(bin_side).max(1));
        let mut this = Self {
            spheres,
            room,
            width,
            bin_counts,
            bin_sides: [0, 1, 2].map(|i| sides[i] / bin_counts[i] as f64),
            candidates: Vec::new(),
        };
        // A distance changes by at most this between the centre of a bin and any point of it.
        let slack = length(this.bin_sides) / 2.0;
        let mut furthest = vec![reach; bin_counts.iter().product()];
        for sphere in &this.spheres {
            this.visit_bins(sphere, reach, |bin, distance| {
                furthest[bin] = furthest[bin].min(distance + slack);
            });
        }
        let mut candidates = vec![Vec::new(); furthest.len()];
        for (index, sphere) in this.spheres.iter().enumerate() {
            this.visit_bins(sphere, reach, |bin, distance| {
                if distance - slack <= furthest[bin].max(listed.unwrap_or(f64::MIN)) {
                    candidates[bin].push((distance - slack, index));
                }
            });
        }
        for bin in &mut candidates {
            bin.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        this.candidates = candidates;
        this
    }

    pub fn nearest(&self, position: Vector) -> Option<Found<'_>> {
        let position = self.wrapped(position);
        let mut best: Option<Found> = None;
        for &(least, index) in self.candidates_at(position) {
            let bound = best.map_or(f64::INFINITY, |best| best.1);
            if least > bound {
                break;
            }
            let is_nearer = |found: &Found| {
                best.is_none_or(|best| (found.1, found.0.drop) < (best.1, best.0.drop))
            };
            best = self
                .measure(index, position, bound)
                .filter(is_nearer)
                .or(best);
        }
        best
    }

    /// Every sphere within this distance, which is at most `listed`.
    pub fn within(&self, position: Vector, bound: f64) -> impl Iterator<Item = Found<'_>> {
        let position = self.wrapped(position);
        (self.candidates_at(position).iter())
            .take_while(move |candidate| candidate.0 <= bound)
            .filter_map(move |candidate| self.measure(candidate.1, position, bound))
    }

    fn candidates_at(&self, position: Vector) -> &[(f64, usize)] {
        let along =
            |i: usize| ((position[i] / self.bin_sides[i]) as usize).min(self.bin_counts[i] - 1);
        &self.candidates[self.bin([along(0), along(1), along(2)])]
    }

    /// `None` if it is further off than `bound`.
    fn measure(&self, index: usize, position: Vector, bound: f64) -> Option<Found<'_>> {
        let sphere = &self.spheres[index];
        let offset = self.offset(sphere, position);
        Some((sphere, sphere.distance(offset, self.width, bound)?, offset))
    }

    /// The same place, inside the box along each periodic axis.
    pub fn wrapped(&self, mut position: Vector) -> Vector {
        for (axis, x) in position.iter_mut().enumerate() {
            let side = self.room.sides[axis];
            if self.room.periodic[axis] && (*x < 0.0 || *x >= side) {
                *x = x.rem_euclid(side);
            }
        }
        position
    }

    /// From the nearest periodic image of the centre.
    fn offset(&self, sphere: &Sphere, position: Vector) -> Vector {
        self.room.way(sphere.center, position)
    }

    fn bin(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.bin_counts[0] * (y + self.bin_counts[1] * z)
    }

    /// Gives `visit` each bin within `reach` of the sphere, and the distance at its centre.
    fn visit_bins(&self, sphere: &Sphere, reach: f64, mut visit: impl FnMut(usize, f64)) {
        crate::interrupt::heed();
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let side = self.bin_sides[axis];
            let offsets = (0..self.bin_counts[axis]).map(|bin| {
                (
                    bin,
                    self.offset(sphere, [(bin as f64 + 0.5) * side; 3])[axis],
                )
            });
            let is_near = |bin: &(usize, f64)| bin.1.abs() <= sphere.radius + reach + side / 2.0;
            offsets.filter(is_near).collect::<Vec<_>>()
        });
        for z in &zs {
            for y in &ys {
                for x in &xs {
                    visit(
                        self.bin([x.0, y.0, z.0]),
                        length([x.1, y.1, z.1]) - sphere.radius,
                    );
                }
            }
        }
    }
}
