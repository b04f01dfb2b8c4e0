//! One rank's block of the grid, and how it is cut into rows.
//!
//! Inside the solver a place is `[x, row, layer]`, counted from the block's first cell. In 3D that is
//! `[x, y, z]`; in 2D a layer is a single row, so it is `[x, 0, y]`.

mod arena;
mod packing;
mod store;

use std::ops::Range;

pub(crate) use arena::Arena;
pub(crate) use packing::Selection;
pub(crate) use store::{CellState, Parts, Store};

use crate::kernels::views::MAX_CHUNKS;
use crate::ranks::Partition;
use crate::{Setup, Vector};

/// How far one step looks: the force needs the normals' neighbours, they need those of `phi`, and
/// `phi` needs the populations that arrive.
pub(crate) const HALO: usize = Partition::THINNEST;

pub(crate) type Place = [isize; 3];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub own: usize,
    pub origin: usize,
    pub whole: usize,
    pub periodic: bool,
    /// Copies of other ranks' cells, kept before and after the block's own.
    pub halo: [usize; 2],
}

impl Axis {
    pub fn stored(&self) -> Range<isize> {
        -(self.halo[0] as isize)..(self.own + self.halo[1]) as isize
    }

    fn wraps(&self) -> bool {
        self.periodic && self.halo == [0; 2]
    }

    /// Which of the stored cells a coordinate means, if any.
    #[inline]
    pub fn index(&self, at: isize) -> Option<usize> {
        if self.stored().contains(&at) {
            Some((at + self.halo[0] as isize) as usize)
        } else {
            self.wraps()
                .then(|| at.rem_euclid(self.own as isize) as usize)
        }
    }

    /// The face of the box that a coordinate lies beyond: 0 for the lower, 1 for the upper.
    #[inline]
    pub fn beyond(&self, at: isize) -> Option<usize> {
        let global = at + self.origin as isize;
        (!self.periodic && !(0..self.whole as isize).contains(&global))
            .then_some(usize::from(global > 0))
    }

    /// The coordinate in the whole grid.
    pub fn global(&self, at: isize) -> usize {
        let global = at + self.origin as isize;
        if (0..self.whole as isize).contains(&global) {
            global as usize
        } else {
            global.rem_euclid(self.whole as isize) as usize
        }
    }
}

/// A range of `x`, short enough for its rows' buffers to stay in cache.
#[derive(Clone, Debug)]
pub(crate) struct Strip {
    pub start: isize,
    pub width: usize,
    pub chunks: usize,
    /// The chunks of a row in all earlier strips.
    pub chunks_before: usize,
    /// Whether the last chunk has lanes to spare.
    pub ragged: bool,
    pub neighbours: [Option<usize>; 2],
    /// Whether the neighbour is reached through outboxes. A strip of whole chunks that wraps onto
    /// itself reads its own ends.
    pub outboxes: [bool; 2],
    /// False for a copy of another rank's cells.
    pub own: bool,
}

impl Strip {
    #[inline]
    pub fn all_chunks(&self) -> u64 {
        (2 << self.chunks) - 2
    }

    /// The mask of the halo chunk on one side.
    #[inline]
    pub fn halo_chunk(&self, side: usize) -> u64 {
        1 << (side * (self.chunks + 1))
    }

    /// The halo chunks that hold cells.
    #[inline]
    pub fn halo_chunks(&self) -> u64 {
        (0..2)
            .map(|side| self.neighbours[side].map_or(0, |_| self.halo_chunk(side)))
            .sum()
    }

    /// The chunks with cells that the neighbour on one side needs.
    #[inline]
    pub fn edge_chunks(&self, side: usize) -> u64 {
        match side {
            0 => 2,
            _ => (2 | u64::from(self.ragged)) << (self.chunks - 1),
        }
    }
}

/// One strip's part of a line of cells along x.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub strip: usize,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub dimension: usize,
    pub lanes: usize,
    pub axes: [Axis; 3],
    pub strips: Vec<Strip>,
    /// The stored lines of cells along x.
    pub lines: usize,
}

/// Turns `[x, y, z]` into `[x, row, layer]`, and back.
#[inline]
pub(crate) fn reorder<T: Copy>(dimension: usize, [x, y, z]: [T; 3]) -> [T; 3] {
    if dimension == 2 { [x, z, y] } else { [x, y, z] }
}

/// The most chunks in a strip. A 3D sweep buffers many more rows, so they are shorter.
pub(crate) fn strip_chunks(dimension: usize) -> usize {
    if dimension == 2 {
        MAX_CHUNKS
    } else {
        MAX_CHUNKS / 2
    }
}

impl Grid {
    pub fn new(setup: &Setup, partition: &Partition, rank: usize, lanes: usize) -> Self {
        let (dimension, block) = (setup.lattice.dimension(), partition.block(rank));
        let axes = std::array::from_fn(|axis| {
            let (own, origin, whole) = (block.cells[axis], block.origin[axis], setup.cells[axis]);
            let periodic = axis >= dimension || setup.periodic()[axis];
            let shared =
                [origin > 0, origin + own < whole].map(|inner| inner || periodic && own < whole);
            Axis {
                own,
                origin,
                whole,
                periodic,
                halo: shared.map(|shared| if shared { HALO } else { 0 }),
            }
        });
        let axes = reorder(dimension, axes);
        let strips = cut_into_strips(&axes[0], lanes, strip_chunks(dimension));
        Self {
            dimension,
            lanes,
            axes,
            strips,
            lines: axes[1].stored().len() * axes[2].stored().len(),
        }
    }

    /// Turns `[x, y, z]` into `[x, row, layer]`, and back.
    #[inline]
    pub fn reorder<T: Copy>(&self, components: [T; 3]) -> [T; 3] {
        reorder(self.dimension, components)
    }

    #[inline]
    pub fn line(&self, row: isize, layer: isize) -> Option<usize> {
        Some(self.axes[2].index(layer)? * self.axes[1].stored().len() + self.axes[1].index(row)?)
    }

    /// The row and layer of a stored line.
    pub fn place_of_line(&self, line: usize) -> [isize; 2] {
        let [_, rows, layers] = self.axes.map(|axis| axis.stored());
        [
            rows.start + (line % rows.len()) as isize,
            layers.start + (line / rows.len()) as isize,
        ]
    }

    /// The row and layer of the block's own lines, numbered from 0.
    pub fn place_of_own_line(&self, index: usize) -> [isize; 2] {
        [
            (index % self.axes[1].own) as isize,
            (index / self.axes[1].own) as isize,
        ]
    }

    pub fn own_lines(&self) -> usize {
        self.axes[1].own * self.axes[2].own
    }

    /// The parts of a range of a stored line, by row: each with its range within the row.
    pub fn spans(
        &self,
        xs: Range<isize>,
        [row, layer]: [isize; 2],
    ) -> impl Iterator<Item = (Row, Range<usize>)> {
        let line = self.line(row, layer).expect("the line is stored");
        let first = self
            .strips
            .partition_point(|strip| strip.start + strip.width as isize <= xs.start);
        let strips = self.strips.iter().enumerate().skip(first);
        strips
            .take_while(move |(_, strip)| strip.start < xs.end)
            .map(move |(index, strip)| {
                let within = |x: isize| (x - strip.start).clamp(0, strip.width as isize) as usize;
                (Row { strip: index, line }, within(xs.start)..within(xs.end))
            })
    }

    pub fn own_spans(&self, line: [isize; 2]) -> impl Iterator<Item = (Row, Range<usize>)> {
        self.spans(0..self.axes[0].own as isize, line)
    }

    /// The row of a stored cell, and its index there.
    pub fn locate(&self, [x, row, layer]: Place) -> (Row, usize) {
        let (row, span) = self
            .spans(x..x + 1, [row, layer])
            .next()
            .expect("the cell is stored");
        (row, span.start)
    }

    pub fn owns(&self, place: Place) -> bool {
        (0..3).all(|axis| (0..self.axes[axis].own as isize).contains(&place[axis]))
    }

    /// A cell's `[x, y, z]` in the whole grid.
    pub fn global(&self, place: Place) -> [usize; 3] {
        self.reorder(std::array::from_fn(|axis| {
            self.axes[axis].global(place[axis])
        }))
    }

    pub fn centre(&self, place: Place) -> Vector {
        let cell = self.global(place);
        std::array::from_fn(|axis| {
            if axis < self.dimension {
                cell[axis] as f64 + 0.5
            } else {
                0.0
            }
        })
    }
}

/// The places in a box, with x varying fastest.
pub(crate) fn places([xs, rows, layers]: [Range<isize>; 3]) -> impl Iterator<Item = Place> {
    lines(rows, layers).flat_map(move |[row, layer]| xs.clone().map(move |x| [x, row, layer]))
}

pub(crate) fn lines(rows: Range<isize>, layers: Range<isize>) -> impl Iterator<Item = [isize; 2]> {
    layers.flat_map(move |layer| rows.clone().map(move |row| [row, layer]))
}

fn cut_into_strips(axis: &Axis, lanes: usize, most_chunks: usize) -> Vec<Strip> {
    let chunks = axis.own.div_ceil(lanes);
    let count = chunks.div_ceil(most_chunks);
    let mut cuts: Vec<_> = (0..=count)
        .map(|strip| (strip * chunks / count * lanes).min(axis.own) as isize)
        .collect();
    cuts.insert(0, axis.stored().start);
    cuts.push(axis.stored().end);
    cuts.dedup();
    let (last, mut chunks_before) = (cuts.len() - 2, 0);
    let strip = |(index, ends): (usize, &[isize])| {
        let width = (ends[1] - ends[0]) as usize;
        let chunks = width.div_ceil(lanes);
        chunks_before += chunks;
        let ragged = !width.is_multiple_of(lanes);
        let neighbours = [
            index.checked_sub(1).or(axis.wraps().then_some(last)),
            (index < last)
                .then_some(index + 1)
                .or(axis.wraps().then_some(0)),
        ];
        Strip {
            start: ends[0],
            width,
            chunks,
            chunks_before: chunks_before - chunks,
            ragged,
            neighbours,
            outboxes: neighbours.map(|other| other.is_some_and(|other| ragged || other != index)),
            own: (0..axis.own as isize).contains(&ends[0]),
        }
    };
    cuts.windows(2).enumerate().map(strip).collect()
}
