//! The sums over cells from which a drop's size, shape and motion follow.

use std::array::from_fn;
use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use super::contact::Contact;
use super::coverage::along_normal;
use super::crossing::{Crossing, area_of_crossing};
use super::scene::{Depth, Scene};
use super::{Droplet, ShearPlane};
use crate::drops::{Cell, Identity, Labels, Run, Step};
use crate::ranks::{Ranks, gather};
use crate::vector::length;
use crate::{Mirrors, Vector};

/// The interface may cut a cell whose centre is this near: half a diagonal, and room for a
/// profile that is steeper than at rest.
const CUT_DEPTH: f64 = 1.1;

/// Integrals over one drop, or over any part of it. Positions are from the drop's first cell.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sums {
    drop: usize,
    volume: f64,
    position: Vector,
    position_squared: [Vector; 3],
    velocity: Vector,
    area: f64,
    contact: Contact,
    /// The least and the greatest; the wrong way round while there is none.
    coverage: [f64; 2],
    /// The area over which coverage was sampled, and the integrals over that.
    sampled_area: f64,
    sampled_coverage: f64,
    sampled_tension: f64,
}

/// The sums over the cells of all ranks. Collective.
pub(super) fn sums_of_each_drop(
    scene: &Scene,
    labels: &Labels,
    drops: &[Identity],
    ranks: &dyn Ranks,
) -> Vec<Sums> {
    let [empty, full] = [-CUT_DEPTH, CUT_DEPTH].map(|depth| scene.phase_at_depth(depth));
    let window = &scene.window;
    let batches = scene.map_batches(|rows| {
        let mut parts = BTreeMap::<usize, Sums>::new();
        for row in rows.filter(|&row| labels.row_peaks[row] > empty && window.owns_row(row)) {
            let [_, y, z] = window.cell(0, row);
            let phases = scene.row(&scene.phase, row);
            for (run, cells) in labels.within(row, window.own[0].clone()) {
                let sums = (parts.entry(run.drop)).or_insert_with(|| Sums::empty(run.drop));
                let start = [cells.start, y, z];
                let mut center = way_from_first(scene, &drops[run.drop], run, start, start, [0; 3]);
                for x in cells {
                    let depth = (phases[x] < full).then(|| scene.depth([x, y, z]));
                    sums.add_cell(scene, [x, y, z], center, depth.as_ref());
                    sums.add_interface(scene, [x, y, z], depth);
                    center[0] += 1.0;
                }
            }
            for x in (window.own[0].clone()).filter(|&x| phases[x] > empty && phases[x] <= 0.5) {
                let cell = [x, y, z];
                let depth = scene.depth(cell);
                if let Some((drop, center)) = bordering_drop(scene, labels, drops, cell) {
                    let sums = parts.entry(drop).or_insert_with(|| Sums::empty(drop));
                    sums.add_cell(scene, cell, center, Some(&depth));
                }
            }
        }
        parts
    });
    let mut own = BTreeMap::<usize, Sums>::new();
    for (&drop, part) in batches.iter().flatten() {
        own.entry(drop).or_insert(Sums::empty(drop)).merge(part);
    }
    let mut all: Vec<_> = (0..drops.len()).map(Sums::empty).collect();
    for part in gather(ranks, &Vec::from_iter(own.into_values())).concat() {
        all[part.drop].merge(&part);
    }
    all
}

/// The drop that a cell outside borders on, and the way from that drop's first cell to this one.
fn bordering_drop(
    scene: &Scene,
    labels: &Labels,
    drops: &[Identity],
    cell: Cell,
) -> Option<(usize, Vector)> {
    let (mut inside, mut climb) = (cell, [0; 3]);
    for _ in 0..scene.dimension {
        if scene.phase(inside) <= 0.5 {
            let Step { to, axis, up } = scene.uphill(inside)?;
            inside = to;
            climb[axis] += if up { 1 } else { -1 };
        }
    }
    let run = labels.run_at(scene, inside)?;
    let way = way_from_first(scene, &drops[run.drop], run, cell, inside, climb);
    Some((run.drop, way))
}

/// The way from a drop's first cell to a cell from which `climb` leads to `inside`, in `run`.
fn way_from_first(
    scene: &Scene,
    drop: &Identity,
    run: &Run,
    cell: Cell,
    inside: Cell,
    climb: [i64; 3],
) -> Vector {
    let (here, there) = (scene.window.place(cell), scene.window.place(inside));
    from_fn(|axis| {
        let image = scene.fields.whole[axis] as i64 * i64::from(run.wraps[axis]);
        let place = match drop.spans[axis] {
            true => here[axis],
            false => there[axis] + image - climb[axis],
        };
        (place - drop.first[axis]) as f64
    })
}

/// The share of a cell that is inside the drop, and that part's centroid from the cell's centre.
///
/// The interface is taken as a plane at the cell's mean depth, `depth + laplacian / 24`, which
/// allows for its curvature.
fn cut(scene: &Scene, depth: &Depth) -> (f64, Vector) {
    let slope = length(depth.gradient).max(1e-9);
    let normal = depth.gradient.map(|part| part / slope);
    let distance = (depth.value + depth.laplacian / 24.0) / slope;
    // The floor keeps the volume's formula from dividing by zero.
    let [a, b, c] = normal.map(|part| part.abs().max(1e-4));
    // The simplex under the plane, less those parts of it that stick out of the cell.
    let corner_piece = if scene.dimension == 2 {
        let triangle = |height: f64| height.max(0.0).powi(2);
        let height = (a + b) / 2.0 - distance.abs();
        (triangle(height) - triangle(height - a) - triangle(height - b)) / (2.0 * a * b)
    } else {
        let cube = |height: f64| height.max(0.0).powi(3);
        let wedge = |height: f64| cube(height) - cube(height - a);
        let column = |height: f64| wedge(height) - wedge(height - b);
        let height = (a + b + c) / 2.0 - distance.abs();
        (column(height) - column(height - c)) / (6.0 * a * b * c)
    };
    let share = if distance > 0.0 {
        1.0 - corner_piece
    } else {
        corner_piece
    };
    // Even a drop of one cell keeps some volume.
    let share = share.clamp(if depth.value > 0.0 { 0.01 } else { 0.0 }, 1.0);
    (share, normal.map(|part| part * (1.0 - share) / 2.0))
}

impl Sums {
    fn empty(drop: usize) -> Self {
        Self {
            drop,
            coverage: [f64::INFINITY, f64::NEG_INFINITY],
            ..Self::zeroed()
        }
    }

    /// Adds a cell that the interface may cut at this `depth`, or else one that is full.
    #[inline]
    fn add_cell(&mut self, scene: &Scene, cell: Cell, center: Vector, depth: Option<&Depth>) {
        let (share, shift) = depth.map_or((1.0, [0.0; 3]), |depth| cut(scene, depth));
        let at: Vector = from_fn(|axis| center[axis] + shift[axis]);
        self.contact.add(scene, cell, depth);
        let index = (scene.fields).index(from_fn(|a| cell[a] - scene.window.own[a].start));
        let share = share * scene.girth(cell, shift[1]);
        self.volume += share;
        for (axis, velocity) in scene.fields.velocity.iter().enumerate() {
            self.position[axis] += share * at[axis];
            self.velocity[axis] += share * velocity[index];
            for (sum, other) in self.position_squared[axis].iter_mut().zip(at) {
                *sum += share * at[axis] * other;
            }
        }
    }

    /// Adds the points where the interface crosses the grid lines from this cell to its neighbours.
    fn add_interface(&mut self, scene: &Scene, cell: Cell, mut depth: Option<Depth>) {
        let index = scene.window.index(cell);
        for axis in 0..3 {
            for (flank, up) in scene
                .flanks(cell, index, axis)
                .into_iter()
                .zip([false, true])
            {
                let beyond = flank.filter(|&flank| scene.phase[flank] <= 0.5);
                let Some(outside) = beyond.and_then(|_| scene.beside(cell, axis, up)) else {
                    continue;
                };
                let inner = depth.get_or_insert_with(|| scene.depth(cell));
                let Some(crossing) = Crossing::between(scene, cell, inner, outside, axis, up)
                else {
                    continue;
                };
                let normal = crossing.normal;
                let area = area_of_crossing(normal, axis) * scene.girth(cell, crossing.offset[1]);
                self.area += area;
                if let Some(surfactant) = &scene.surfactant
                    && let Some(coverage) = along_normal(scene, surfactant, &crossing)
                {
                    self.sampled_area += area;
                    self.sampled_coverage += area * coverage;
                    self.sampled_tension += area * scene.tension(coverage);
                    if normal.iter().all(|n| n.abs() <= normal[axis].abs() + 0.01) {
                        self.widen_coverage([coverage; 2]);
                    }
                }
            }
        }
    }

    fn widen_coverage(&mut self, [low, high]: [f64; 2]) {
        let [least, greatest] = self.coverage;
        self.coverage = [least.min(low), greatest.max(high)];
    }

    fn merge(&mut self, other: &Self) {
        let add = |a: Vector, b: Vector| from_fn(|axis| a[axis] + b[axis]);
        self.volume += other.volume;
        self.area += other.area;
        self.position = add(self.position, other.position);
        self.position_squared =
            from_fn(|a| add(self.position_squared[a], other.position_squared[a]));
        self.velocity = add(self.velocity, other.velocity);
        self.contact.merge(&other.contact);
        self.widen_coverage(other.coverage);
        self.sampled_area += other.sampled_area;
        self.sampled_coverage += other.sampled_coverage;
        self.sampled_tension += other.sampled_tension;
    }

    /// Those of its mirror image in a plane across `axis`, this far from its first cell.
    fn reflected(mut self, axis: usize, plane: f64) -> Self {
        // x becomes 2 plane - x.
        let (shift, position) = (2.0 * plane, self.position);
        self.position_squared[axis][axis] += shift * (shift * self.volume - 2.0 * position[axis]);
        for other in (0..3).filter(|&other| other != axis) {
            let mixed = shift * position[other] - self.position_squared[axis][other];
            self.position_squared[axis][other] = mixed;
            self.position_squared[other][axis] = mixed;
        }
        self.position[axis] = shift * self.volume - position[axis];
        self.velocity[axis] = -self.velocity[axis];
        self
    }

    /// The drop with its images in the planes of symmetry that cut it.
    pub fn droplet(
        &self,
        scene: &Scene,
        plane: ShearPlane,
        identity: &Identity,
        surfactant: f64,
    ) -> Droplet {
        let fields = scene.fields;
        let cuts = Mirrors((self.contact.on_mirrors).map(|areas| areas.map(|area| area > 0.0)));
        let mut whole = *self;
        for axis in 0..3 {
            if let Some(side) = cuts.side(axis) {
                let face = (side * fields.whole[axis]) as f64;
                whole.merge(&whole.reflected(axis, face - identity.first[axis] as f64 - 0.5));
            }
        }
        let drop = whole.body(scene, plane, identity, surfactant * cuts.copies() as f64);
        Droplet {
            center: cuts.mean_position(drop.center, fields.whole),
            images: fields.mirrors.copies() / cuts.copies() - 1,
            ..drop
        }
    }

    fn body(
        &self,
        scene: &Scene,
        plane: ShearPlane,
        identity: &Identity,
        surfactant: f64,
    ) -> Droplet {
        let Identity { first, spans } = *identity;
        let volume = self.volume.max(f64::MIN_POSITIVE);
        let mean = self.position.map(|sum| sum / volume);
        let is_revolved = scene.body.is_revolved();
        let plane = if is_revolved || plane.axes().contains(&scene.dimension) {
            ShearPlane::XY
        } else {
            plane
        };
        let [a, b] = plane.axes();
        let moment = |i: usize, j: usize| self.position_squared[i][j] / volume - mean[i] * mean[j];
        // Each cell adds its own second moment, 1/12. A ring of cells at `r` has the mean square
        // radius `r^2 + 1/4`, of which half lies along each axis across.
        let radius = first[1] as f64 + 0.5 + mean[1];
        let (across, skew) = match is_revolved {
            true => (
                (moment(1, 1) + radius * radius + 0.25) / 2.0 - 1.0 / 12.0,
                0.0,
            ),
            false => (moment(b, b), moment(a, b)),
        };
        let middle = ((moment(a, a) + across) / 2.0).max(0.0) + 1.0 / 12.0;
        let stretch = (moment(a, a) - across) / 2.0;
        let split = stretch.hypot(skew).min(middle);
        let (long, short) = ((middle + split).sqrt(), (middle - split).sqrt());
        let tilt = skew.atan2(stretch).to_degrees() / 2.0;

        let closed =
            (0..scene.dimension).filter(|&axis| spans[axis] || !scene.fields.periodic[axis]);
        let on_faces: f64 = closed.map(|axis| self.contact.on_faces[axis]).sum();
        let area = self.area + self.contact.interface;
        let surface = area + self.contact.on_solids + on_faces;
        let ball = scene.body.least_surface(volume);
        let [coverage_min, coverage_max] = match self.coverage {
            [least, greatest] if least <= greatest => self.coverage,
            _ => [surfactant / area.max(ball).max(1.0); 2],
        };
        let [coverage_mean, tension_mean] = match self.sampled_area > 0.0 {
            true => {
                [self.sampled_coverage, self.sampled_tension].map(|sum| sum / self.sampled_area)
            }
            false => [coverage_min, scene.tension(coverage_min)],
        };
        let mut center = [0.0; 3];
        for axis in 0..scene.dimension {
            let side = scene.fields.whole[axis] as f64;
            let place = (first[axis] as f64 + 0.5 + mean[axis]).rem_euclid(side);
            // Rounding must not flip a drop on a periodic face between the two ends of the box.
            center[axis] = if side - place < 1e-9 { 0.0 } else { place };
        }
        let mut velocity = self.velocity.map(|sum| sum / volume);
        if is_revolved {
            (center[1], velocity[1]) = (0.0, 0.0);
        }
        Droplet {
            volume,
            area,
            center,
            velocity,
            deformation: (long - short) / (long + short),
            // Rounding must not flip an upright drop between the two ends of the range, nor give
            // a round one a direction.
            tilt_degrees: match tilt {
                _ if split < 1e-9 * middle => 0.0,
                _ if tilt < -90.0 + 1e-4 => 90.0,
                _ => tilt,
            },
            roundness: (ball / surface).min(1.0),
            surfactant,
            coverage_min,
            coverage_max,
            coverage_mean,
            tension_mean,
            spans,
            images: 0,
        }
    }
}
