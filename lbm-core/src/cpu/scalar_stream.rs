//! The sweeps that stream one marker's scalar in place. A line is overwritten only after its
//! neighbours have collided.

use super::array::{Array, Cells, Shape};
use super::chunks::ChunkSet;
use super::kernels::scalars::Push;
use super::kernels::{ScalarKernels, Stretch};
use super::lanes::Real;
use super::plan::{Shares, Task};
use super::scalar_collision::Collisions;
use super::worker::Scratch;
use super::{Block, OpenFaces, Workers};
use crate::geometry::Line;

/// What the tasks that stream one scalar share.
pub(super) struct Stream<'a, T> {
    pub block: &'a Block<T>,
    pub collisions: Collisions<'a, T>,
    pub open: &'a OpenFaces,
    /// Those of the shared chunks.
    pub records: &'a Array<T>,
    /// The chunks that it can reach. The others push nothing, and stay as they are.
    pub active: &'a ChunkSet,
    /// Those of them that have yet to collide.
    pub unshared: &'a ChunkSet,
}

impl<T: Real> Stream<'_, T> {
    fn kernels(&self) -> &ScalarKernels<T> {
        self.block.kernels.scalars(&self.block.laws)
    }

    pub fn run(&self, (shares, workers): (&Shares, &mut Workers<T>), scalar: &mut Array<T>) {
        let (grid, shape) = (&self.block.grid, scalar.shape);
        shares.run(grid, &mut workers.0, scalar, |worker, task, mut pieces| {
            for strip in 0..self.block.strips.len() {
                self.sweep(worker.scratch(), task, strip, (&mut pieces, shape));
            }
        });
    }

    fn sweep(
        &self,
        mut scratch: Scratch<T>,
        task: &Task,
        strip: usize,
        (pieces, shape): (&mut [&mut [T]], Shape),
    ) {
        let (grid, pushed) = (&self.block.grid, task.widened(1));
        let chunks = &self.block.strips[strip].own;
        // Which lines of the task have chunks to gather, and so which lines are read.
        let has_work = |line| self.active.line(line).runs(chunks.clone()).next().is_some();
        let mut is_read = vec![false; pushed.rows.len() * pushed.layers.len()];
        for line in task
            .lines()
            .filter(|&line| grid.line(line).is_some_and(has_work))
        {
            let (layer, row) = task.locate(line);
            for layer in layer..layer + 3 {
                is_read[layer * pushed.rows.len() + row..][..1 + 2 * grid.side() as usize]
                    .fill(true);
            }
        }
        scratch.scalars.begin(pushed.rows.len());
        // Lines that nothing reads still take their places, unless no line at all is waiting.
        let first = is_read
            .iter()
            .position(|&read| read)
            .unwrap_or(is_read.len());
        let end = is_read
            .iter()
            .rposition(|&read| read)
            .map_or(0, |last| last + 1);
        for (line, &is_read) in pushed.lines().zip(&is_read).take(end).skip(first) {
            let number = grid.line(line).filter(|_| is_read);
            if let Some(number) = number.filter(|_| task.surrounds(line)) {
                let source = (line, task.line(pieces, shape, line));
                let records = Cells {
                    values: &mut *scratch.records,
                    shape: self.records.shape,
                };
                let chunks = (self.unshared.line(number), chunks.clone());
                (self.collisions).in_line(source, chunks, records);
            }
            self.push(&mut scratch, strip, number);
            if let Some(line) = task
                .completed_by(line)
                .filter(|&line| grid.line(line).is_some_and(has_work))
            {
                self.gather(
                    &mut scratch,
                    strip,
                    line,
                    task.line_mut(pieces, shape, line),
                );
            }
        }
    }

    fn stretch(&self, strip: usize, chunks: std::ops::Range<usize>) -> Stretch<T> {
        Stretch {
            chunks,
            origin: self.block.strips[strip].origin(),
            upcoming: std::ptr::null(),
        }
    }

    fn push(&self, scratch: &mut Scratch<T>, strip: usize, line: Option<usize>) {
        let targets = scratch.scalars.advance();
        let Some(line) = line else { return };
        let addresses = &self.block.walls.addresses[strip].scalars;
        for (run, is_active) in self
            .active
            .line(line)
            .split(addresses.strip.with_margins.clone())
        {
            if !is_active {
                // Links replace all that solid chunks would send.
                (self.block.walls.fluid.line(line).runs(run))
                    .for_each(|run| addresses.clear(scratch.populations, &targets, run));
                continue;
            }
            for (run, is_unshared) in self.unshared.line(line).split(run) {
                let mut records = self.records.line(line);
                if is_unshared {
                    records.values = scratch.records;
                }
                (self.kernels().push)(Push {
                    stretch: self.stretch(strip, run),
                    populations: scratch.populations,
                    targets: &targets,
                    records,
                });
            }
        }
        addresses.wrap(scratch.populations, &targets);
    }

    fn gather(
        &self,
        scratch: &mut Scratch<T>,
        strip: usize,
        line @ [row, layer]: Line,
        mut scalar: Cells<&mut [T]>,
    ) {
        let (block, number) = (self.block, self.block.grid.line_of([0, row, layer]));
        let (walls, addresses) = (
            block.walls.line(number),
            &block.walls.addresses[strip].scalars,
        );
        let (links, populations) = (&block.walls.links[strip].scalars, &scratch.scalars);
        if links.reach(number) {
            links.follow(number, scratch.populations, populations, scratch.displaced);
            (self.open).add_to_scalar(scratch.populations, populations, addresses, line);
        }
        let sources = populations.arriving();
        for run in self.active.line(number).runs(addresses.strip.own.clone()) {
            (self.kernels().gather)(
                &self.stretch(strip, run),
                (scratch.populations, &sources),
                block.radius(line),
                scalar.reborrow(),
            );
        }
        links.undo(number, scratch.populations, scratch.displaced);
        let idle = &walls.idle[walls
            .idle
            .partition_point(|&x| x < addresses.strip.cells.start)..];
        let end = (addresses.strip.own.end - 1) * block.kernels.lanes;
        for &x in idle.iter().take_while(|&&x| x < end as isize) {
            (0..scalar.shape.slots).for_each(|slot| scalar.set(slot, x, 0.0));
        }
    }
}
