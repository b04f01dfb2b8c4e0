//! The drops of an earlier run with films, parted again.
//!
//! Its phase is a sum in which films do not show, so `drop_id` says where they are. Each drop takes
//! a share of the sum that falls off from its own cells as an interface does.

use std::collections::{BTreeMap, VecDeque};

use lbm_core::{Films, Seed, Vector};

use super::{Carried, HIGHEST_COVERAGE, TRACE, sheet};
use crate::geometry::length;
use crate::grid::around;
use crate::survey::{Space, centre};

pub(crate) struct Foam {
    /// For each earlier cell, the drops nearby, with the distance to each in earlier cells.
    near: Vec<Vec<(u32, f32)>>,
    /// Drops are listed to this distance.
    reach: f64,
    /// Of each drop, in this case's cells.
    pub volumes: Vec<f64>,
    /// Each drop's surfactant is spread evenly, since that of a film's two sides is summed too.
    pub coverages: Vec<f64>,
}

impl Foam {
    /// `surfactant` is the integral of coverage times the sheet that the drops are to have.
    pub(super) fn new(carried: &Carried, ids: &[u64], space: &Space, surfactant: f64) -> Self {
        let mut drops: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (cell, &id) in ids.iter().enumerate().filter(|cell| *cell.1 != 0) {
            drops.entry(id).or_default().push(cell);
        }
        let mut foam = Self {
            near: vec![Vec::new(); ids.len()],
            reach: Films::REACH * carried.width / carried.refinement + 2.0,
            volumes: vec![0.0; drops.len()],
            coverages: Vec::new(),
        };
        for (drop, cells) in drops.values().enumerate() {
            foam.spread(drop as u32, cells, carried);
        }
        let amount = |id| {
            carried
                .earlier
                .drop_surfactant
                .get(id)
                .map_or(0.0, |amount| amount.max(0.0))
        };
        foam.weigh(
            carried,
            space,
            &Vec::from_iter(drops.keys().map(amount)),
            surfactant,
        );
        foam
    }

    /// Outwards from a drop's cells, each cell hands on the way to the nearest of them.
    fn spread(&mut self, drop: u32, cells: &[usize], carried: &Carried) {
        let counts @ [nx, ny, _] = carried.earlier.domain.cells;
        let mut queue = VecDeque::from_iter(cells.iter().map(|&cell| (cell, [0.0; 3])));
        cells
            .iter()
            .for_each(|&cell| self.near[cell].push((drop, 0.0)));
        while let Some((cell, way)) = queue.pop_front() {
            for (axis, step) in (0..carried.domain.dimension()).flat_map(|i| [(i, -1), (i, 1)]) {
                let (mut next, mut way) = ([cell % nx, cell / nx % ny, cell / nx / ny], way);
                let (index, count) = (next[axis] as i64 + step, counts[axis] as i64);
                next[axis] = index.rem_euclid(count) as usize;
                way[axis] += step as f64;
                // The surface is half a cell from the last centre.
                let distance = (length(way) - 0.5) as f32;
                let is_in_box = carried.periodic[axis] || (0..count).contains(&index);
                if !is_in_box || f64::from(distance) > self.reach {
                    continue;
                }
                let next = next[0] + nx * (next[1] + ny * next[2]);
                match self.near[next].last_mut().filter(|last| last.0 == drop) {
                    Some(last) if last.1 <= distance.max(0.0) => continue,
                    Some(last) => last.1 = distance,
                    None => self.near[next].push((drop, distance)),
                }
                queue.push_back((next, way));
            }
        }
    }

    /// The drops near a place, each with its phase.
    fn parts(&self, carried: &Carried, at: Vector) -> Vec<(u32, f64)> {
        let cells @ [nx, ny, _] = carried.earlier.domain.cells;
        let place = at.map(|x| x / carried.refinement);
        // First how much nearer than `reach` each is.
        let mut parts: Vec<(u32, f64)> = Vec::new();
        for ([x, y, z], weight) in around(place, cells, carried.periodic) {
            for &(drop, distance) in &self.near[x + nx * (y + ny * z)] {
                let nearness = weight * (self.reach - f64::from(distance));
                match parts.iter_mut().find(|part| part.0 == drop) {
                    Some(part) => part.1 += nearness,
                    None => parts.push((drop, nearness)),
                }
            }
        }
        let nearest = parts.iter().map(|part| part.1).fold(0.0, f64::max);
        for part in &mut parts {
            part.1 = (4.0 * carried.refinement * (part.1 - nearest) / carried.width).exp();
        }
        let scale = carried.phase(at) / parts.iter().map(|part| part.1).sum::<f64>();
        parts.iter_mut().for_each(|part| part.1 *= scale);
        parts
    }

    /// Shares out the `surfactant` in the proportions of the drops' earlier `amounts`.
    fn weigh(&mut self, carried: &Carried, space: &Space, amounts: &[f64], surfactant: f64) {
        let mut sheets = self.volumes.clone();
        let cells = space
            .rows()
            .flat_map(|(y, z)| (space.row(y, z).iter().cloned().flatten()).map(move |x| [x, y, z]));
        for at in cells.map(centre) {
            let girth = carried.domain.girth(at[1]);
            for (drop, phase) in self.parts(carried, at) {
                self.volumes[drop as usize] += girth * phase;
                sheets[drop as usize] += girth * sheet(phase);
            }
        }
        let total: f64 = amounts.iter().sum();
        let coverage = |(amount, sheet): (&f64, &f64)| match total > 0.0 {
            true => (surfactant * amount / total / sheet.max(TRACE)).clamp(0.0, HIGHEST_COVERAGE),
            false => 0.0,
        };
        self.coverages = amounts.iter().zip(&sheets).map(coverage).collect();
    }

    pub(super) fn seeds(&self, carried: &Carried, at: Vector) -> Vec<Seed> {
        let seed = |(drop, phase): (u32, f64)| {
            let distance = super::distance(phase, carried.width);
            Seed::new(drop, distance, self.coverages[drop as usize])
        };
        self.parts(carried, at).into_iter().map(seed).collect()
    }
}
