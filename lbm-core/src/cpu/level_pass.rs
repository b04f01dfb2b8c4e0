//! From the scalars to each cell's depth and tension, and to the sets of chunks that say what runs
//! where.

use rayon::prelude::*;

use super::chunks::ChunkSet;
use super::kernels::FindChunks;
use super::kernels::levels::{Find, Merge};
use super::lanes::Real;
use super::slots::mixture;
use super::{Array, Block, InterfaceArrays, Marker};
use crate::geometry::Line;
use crate::model::{Carried, Form};

/// The band's kernel crosses this many pure chunks sooner than two more kernels start: for equal fluids,
/// and for unequal ones.
const BRIDGED: [usize; 2] = [8, 1];

impl<T: Real> InterfaceArrays<T> {
    /// Gives the chunks in which any marker is mixed, or was in the last interval. The interface has just
    /// `moved` between those two steps, if at all. Collective.
    pub(super) fn find_levels(&mut self, block: &Block<T>, moved: Option<[u64; 2]>) -> ChunkSet {
        let mut changed = block.no_chunks();
        (self.band, self.inside) = (block.no_chunks(), block.no_chunks());
        for marker in &mut self.markers {
            let own = marker.find_level(block);
            marker.turn_angles(block, &own, moved);
            changed.add(&own);
            self.band.add(&marker.band);
            if self.mixture.is_some() {
                let kernel = block.kernels.find_inside;
                (self.inside).add(&block.find_chunks(kernel, &marker.level, Some(&marker.mixed)));
            }
        }
        match block.laws.form {
            Form::Equal => self.band.bridge(BRIDGED[0]),
            Form::Unequal => self.band.bridge(BRIDGED[1]),
            Form::Paper | Form::Prescribed => {}
        }
        if self.is_crowded() {
            self.add_up_markers(block);
        }
        self.mix(block, &changed);
        changed
    }

    fn add_up_markers(&mut self, block: &Block<T>) {
        let (Some(sums), markers) = (&mut self.sums, &self.markers) else {
            return;
        };
        let padded = 0..block.own_chunks().end + 1;
        sums.lines_mut().for_each(|(line, mut sums)| {
            sums.values.fill(T::default());
            for marker in markers {
                let mut add = |chunks| {
                    let (phi, sums) = (marker.phase().line(line), sums.reborrow());
                    (block.kernels.add_marker)(&block.laws, Merge { chunks, phi, sums });
                };
                match block.skips {
                    true => marker.mixed.line(line).runs(padded.clone()).for_each(add),
                    // The mixed chunks are then all that hold fluid, which leaves out the pads.
                    false => add(padded.clone()),
                }
            }
        });
    }

    /// Collective.
    fn mix(&mut self, block: &Block<T>, changed: &ChunkSet) {
        let (Some(planes), markers) = (&mut self.mixture, &self.markers) else {
            return;
        };
        let extent = [mixture::COUNT, block.blocking.halo(&block.laws)];
        block.for_own_lines(planes, |number, line, mut planes| {
            let chunks = changed.line(block.level_source(line));
            if chunks.is_empty() {
                return;
            }
            let levels = Vec::from_iter(markers.iter().map(|marker| marker.level.line(number)));
            for run in chunks.runs(block.own_chunks()) {
                (block.kernels.mix)(&block.laws, run, &levels, planes.reborrow());
            }
            planes.pad(&block.grid.axes[0], extent, None);
        });
        block.exchange(planes, extent, |_| {});
    }
}

impl<T: Real> Marker<T> {
    /// Gives the chunks that are mixed, or were. Collective.
    fn find_level(&mut self, block: &Block<T>) -> ChunkSet {
        let (axis, depth) = (&block.grid.axes[0], block.blocking.steps);
        block.for_own_lines(self.phase_mut(), |_, _, mut phi| {
            phi.pad(axis, [1, depth], None)
        });
        block.exchange(self.phase_mut(), [1, depth], |_| {});
        let stirred = self.stirred.take().map(|chunks| block.with_copies(chunks));
        let mixed = match block.skips {
            true => block.find_chunks(block.kernels.find_mixed, self.phase(), stirred.as_ref()),
            false => block.walls.fluid.clone(),
        };
        let changed = std::mem::replace(&mut self.mixed, mixed).union(&self.mixed);
        let extent = [block.footprint.level, depth];
        let scalar =
            |carried: Carried, line| Some(self.scalars[carried as usize].as_ref()?.line(line));
        block.for_own_lines(&mut self.level, |_, line, mut level| {
            let source = block.level_source(line);
            let Some(phi) =
                scalar(Carried::Phase, source).filter(|_| !changed.line(source).is_empty())
            else {
                return;
            };
            for chunks in changed.line(source).runs(block.own_chunks()) {
                let job = Find {
                    surfactant: scalar(Carried::Surfactant, source),
                    level: level.reborrow(),
                    chunks,
                    phi,
                };
                (block.kernels.level)(&block.laws, job);
            }
            for x in [0, axis.own as isize - 1] {
                let from = block.behind_face(0, x);
                (0..extent[0]).for_each(|slot| level.set(slot, x, level.read().get(slot, from)));
            }
            level.pad(axis, extent, None);
        });
        block.exchange(&mut self.level, extent, |_| {});
        self.band = match block.laws.form {
            Form::Prescribed => block.no_chunks(),
            Form::Paper => self.mixed.clone(),
            _ => block.find_chunks(block.kernels.find_band, &self.level, Some(&self.mixed)),
        };
        changed
    }
}

impl<T: Real> Block<T> {
    /// A set with all chunks that hold copies: those in the pads, and those of other ranks' lines.
    fn with_copies(&self, chunks: ChunkSet) -> ChunkSet {
        let (grid, end) = (&self.grid, self.own_chunks().end);
        let is_copy = |&line: &usize| !grid.owns_line(grid.place_of_line(line));
        let padded = chunks.with(0..grid.lines, [0, end - 1, end].into_iter());
        padded.with((0..grid.lines).filter(is_copy), 0..end)
    }

    /// The chunks of every stored line that a kernel marks, among some or all.
    fn find_chunks(
        &self,
        kernel: FindChunks<T>,
        array: &Array<T>,
        among: Option<&ChunkSet>,
    ) -> ChunkSet {
        let padded = 0..self.own_chunks().end + 1;
        (self.no_chunks()).filled(self.grid.axes[0].own / 4 + 1, &|line, mut found| {
            let mut find = |chunks| kernel(&self.laws, array.line(line), chunks, &mut found);
            match among {
                Some(among) => among.line(line).runs(padded.clone()).for_each(find),
                None => find(padded.clone()),
            }
        })
    }

    /// The coordinate whose level a cell takes. What enters through a face that sets the pressure is
    /// a copy of what leaves its cells inwards, so no interface may lie across that last link.
    fn behind_face(&self, axis: usize, at: isize) -> isize {
        let along = &self.grid.axes[axis];
        let copies = |outward: isize| {
            let side = along
                .beyond(at + outward)
                .filter(|_| along.own > 2 && self.laws.has_feet());
            side.is_some_and(|side| self.terrain.faces[axis][side].sets_pressure())
        };
        at + isize::from(copies(-1)) - isize::from(copies(1))
    }

    /// The number of the line whose level a line takes.
    fn level_source(&self, [row, layer]: Line) -> usize {
        (self.grid).line_of([0, self.behind_face(1, row), self.behind_face(2, layer)])
    }
}
