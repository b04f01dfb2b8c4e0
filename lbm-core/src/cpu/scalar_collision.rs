//! The collision of one marker's scalar, line by line.

use std::ops::Range;

use super::array::{Array, Cells};
use super::chunks::{ChunkSet, Chunks};
use super::flow_pass::Velocities;
use super::kernels::scalars::Collide;
use super::kernels::stencil::Stencilled;
use super::lanes::Real;
use super::plan::Shares;
use super::{Block, Workers};
use crate::geometry::Line;
use crate::model::{Carried, Interval};

/// What the collisions read, besides the scalar itself.
pub(super) struct Collisions<'a, T> {
    pub block: &'a Block<T>,
    pub carried: Carried,
    pub interval: Interval,
    pub velocities: Velocities<'a, T>,
    /// `None` if it is the scalar.
    pub phase: Option<&'a Array<T>>,
    /// With several markers, their sum. Only a fluid's share reads it.
    pub sums: Option<&'a Array<T>>,
    /// That of the diffusion layer; `None` if it is the scalar.
    pub thickness: Option<&'a Array<T>>,
    pub level: &'a Array<T>,
    pub surface: &'a Array<T>,
    pub feet: Option<&'a Array<T>>,
}

impl<T: Real> Collisions<'_, T> {
    /// Collides some chunks of the whole block.
    pub fn run(
        &self,
        (shares, workers): (&Shares, &mut Workers<T>),
        scalar: &Array<T>,
        chunks: &ChunkSet,
        records: &mut Array<T>,
    ) {
        let (block, grid, shape) = (self.block, &self.block.grid, records.shape);
        shares.run(grid, &mut workers.0, records, |_, task, mut pieces| {
            for line @ [row, layer] in task.lines() {
                let number = grid.line_of([0, row, layer]);
                let source = (line, scalar.line(number));
                let chunks = (chunks.line(number), block.own_chunks());
                let records = task.line_mut(&mut pieces, shape, line);
                self.in_line(source, chunks, records);
            }
        });
    }

    /// Collides a line's chunks within a range.
    pub fn in_line(
        &self,
        (line @ [row, layer], scalar): (Line, Cells<&[T]>),
        (chunks, range): (Chunks, Range<usize>),
        mut records: Cells<&mut [T]>,
    ) {
        if chunks.is_empty() {
            return;
        }
        let (block, number) = (self.block, self.block.grid.line_of([0, row, layer]));
        let sums = self
            .sums
            .map(|sums| Stencilled::new(sums, &block.grid, line));
        let level = &Stencilled::new(self.level, &block.grid, line);
        for chunks in chunks.runs(range) {
            let job = Collide {
                scalar,
                phi: self.phase.map_or(scalar, |phase| phase.line(number)),
                sums: sums.as_ref(),
                radius: block.radius(line),
                velocity: self.velocities.line(number),
                records: records.reborrow(),
                interval: self.interval,
                is_ambient: self.carried == Carried::Ambient,
                layer: matches!(self.carried, Carried::Thickness | Carried::Deficit)
                    .then(|| self.thickness.map_or(scalar, |array| array.line(number))),
                level,
                surface: self.surface.line(number),
                blends: (block.laws.blends)
                    .then(|| (block.blends.along(), block.blends.across(line))),
                feet: self.feet.map(|feet| feet.line(number)),
                chunks,
            };
            block.kernels.scalars(&block.laws).collision(self.carried)(&block.laws, job);
        }
    }
}
