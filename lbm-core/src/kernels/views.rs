//! How kernels address memory. A chunk is one vector of cells: a row's own are numbered from 1,
//! with a halo chunk on either side, and a set of chunks is a bit mask.
//!
//! Each view cuts its slice to a length known at compile time, so that the bounds checks inside the
//! loops fold away.

use std::cell::Cell;

use crate::lanes::{Lane, per_axis};
use crate::method::{Collision, MAX_VELOCITIES, Stencil};

/// The most chunks in a row. Wider grids are cut into strips, so the buffers stay in cache.
pub(crate) const MAX_CHUNKS: usize = 48;

/// Values in a line of a buffer: the row, its halo, and padding to an odd number of vectors, which
/// spreads the lines over the cache's sets.
pub(crate) const fn line_length(lanes: usize) -> usize {
    (MAX_CHUNKS + 5) * lanes
}

/// Where cell 0 of a row is in a line.
pub(crate) const fn line_origin(lanes: usize) -> usize {
    2 * lanes
}

/// For each chunk, a mask of its lanes that are fluid cells of the row.
pub(crate) type FluidLanes = [u32; MAX_CHUNKS + 2];

/// The buffer offsets of a row and its neighbours, by `[layer + 1][row + 1]`.
pub(crate) type Around = [[usize; 3]; 3];

/// A lattice offset as steps along a row, between the rows of a layer, and between layers. A layer
/// of a 2D grid is one row.
pub(crate) const fn split(offset: [i32; 3], dimension: usize) -> [i32; 3] {
    if dimension == 2 {
        [offset[0], 0, offset[1]]
    } else {
        offset
    }
}

/// Populations are buffered in groups, by the row and layer that they come from. This is a velocity's
/// group, as an index into `Around`.
pub(crate) const fn group_of(velocity: [i32; 3], dimension: usize) -> [usize; 2] {
    let [_, row, layer] = split(velocity, dimension);
    [(1 - layer) as usize, (1 - row) as usize]
}

/// Each velocity's line within its group, and each group's size.
pub(crate) const fn group_lines(
    velocities: &[[i32; 3]],
    dimension: usize,
) -> ([usize; MAX_VELOCITIES], Around) {
    let (mut lines, mut sizes, mut q) = ([0; MAX_VELOCITIES], [[0; 3]; 3], 0);
    while q < velocities.len() {
        let [layer, row] = group_of(velocities[q], dimension);
        lines[q] = sizes[layer][row];
        sizes[layer][row] += 1;
        q += 1;
    }
    (lines, sizes)
}

/// The chunks in a mask.
pub(crate) struct Chunks(pub u64);

impl Iterator for Chunks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let chunk = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(chunk.min(MAX_CHUNKS + 2))
    }
}

/// Consecutive lines of a buffer, each one quantity along one row.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a, V: Lane>(&'a [Cell<V::Real>]);

impl<'a, V: Lane> Lines<'a, V> {
    #[inline(always)]
    pub fn new(scratch: &'a [Cell<V::Real>], offset: usize, count: usize) -> Self {
        Self(&scratch[offset..][..count * line_length(V::LANES)])
    }

    #[inline(always)]
    fn cells(self, line: usize, chunk: usize, shift: i32) -> &'a [Cell<V::Real>] {
        let start = line * line_length(V::LANES) + (V::LANES as i32 + shift) as usize;
        &self.0[start + chunk * V::LANES..]
    }

    #[inline(always)]
    pub fn load(self, line: usize, chunk: usize) -> V {
        V::load(self.cells(line, chunk, 0))
    }

    #[inline(always)]
    pub fn store(self, line: usize, chunk: usize, value: V) {
        value.store(self.cells(line, chunk, 0));
    }
}

/// The lines of a row and of its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Neighbourhood<'a, V: Lane, const D: usize>([[Lines<'a, V>; 3]; 3]);

impl<'a, V: Lane, const D: usize> Neighbourhood<'a, V, D> {
    /// Rows of `count` lines each.
    #[inline(always)]
    pub fn new(scratch: &'a [Cell<V::Real>], around: &Around, count: usize) -> Self {
        Self::with_counts(scratch, around, [[count; 3]; 3])
    }

    /// The populations that arrive at a row.
    #[inline(always)]
    pub fn of_populations<C: Collision<D>>(scratch: &'a [Cell<V::Real>], around: &Around) -> Self {
        let counts = const { group_lines(C::Stencil::VELOCITIES, D).1 };
        Self::with_counts(scratch, around, counts)
    }

    #[inline(always)]
    fn with_counts(scratch: &'a [Cell<V::Real>], around: &Around, counts: Around) -> Self {
        Self(per_axis(
            #[inline(always)]
            |layer| {
                per_axis(
                    #[inline(always)]
                    |row| {
                        let row = if D == 2 { 1 } else { row };
                        Lines::new(scratch, around[layer][row], counts[layer][row])
                    },
                )
            },
        ))
    }

    /// Stores a vector of population `q`. `start` counts cells from the first of chunk 0.
    #[inline(always)]
    pub fn push<C: Collision<D>>(&self, q: usize, start: usize, population: V) {
        let [layer, row] = group_of(C::Stencil::VELOCITIES[q], D);
        let line = const { &group_lines(C::Stencil::VELOCITIES, D).0 }[q];
        population.store(&self.0[layer][row].cells(line, 0, 0)[start..]);
    }

    #[inline(always)]
    pub fn load(&self, line: usize, chunk: usize, offset: [i32; 3]) -> V {
        let [shift, row, layer] = split(offset, D);
        V::load(self.0[(layer + 1) as usize][(row + 1) as usize].cells(line, chunk, shift))
    }

    #[inline(always)]
    pub fn gradient<S: Stencil<D>>(&self, line: usize, chunk: usize) -> [V; D] {
        S::gradient(
            #[inline(always)]
            |offset| self.load(line, chunk, offset),
        )
    }

    /// The raw moments of the populations that arrive at a chunk.
    #[inline(always)]
    pub fn moments<C: Collision<D>>(&self, chunk: usize) -> [V; MAX_VELOCITIES] {
        let mut raw = [V::zero(); MAX_VELOCITIES];
        C::moments(
            #[inline(always)]
            |q| {
                let [x, y, z] = C::Stencil::VELOCITIES[q];
                self.load(
                    const { &group_lines(C::Stencil::VELOCITIES, D).0 }[q],
                    chunk,
                    [-x, -y, -z],
                )
            },
            #[inline(always)]
            |index, value| raw[index] = value,
        );
        raw
    }
}

/// Consecutive slots of one chunk's stored state.
#[derive(Clone, Copy)]
pub(super) struct Slots<'a, V: Lane>(&'a [Cell<V::Real>]);

impl<'a, V: Lane> Slots<'a, V> {
    /// `count` slots from `first`, in a row that has `total` slots a chunk.
    #[inline(always)]
    pub fn new(
        row: &'a [Cell<V::Real>],
        total: usize,
        chunk: usize,
        first: usize,
        count: usize,
    ) -> Self {
        // Every one of these fits in a byte. The compiler then needs one comparison, as nothing overflows.
        let [index, total, first] = [chunk.wrapping_sub(1), total, first].map(|n| n & 0xff);
        let start = (index * total + first) * V::LANES;
        Self(&row[start..start + count * V::LANES])
    }

    #[inline(always)]
    pub fn load(self, slot: usize) -> V {
        V::load(&self.0[slot * V::LANES..])
    }

    #[inline(always)]
    pub fn store(self, slot: usize, value: V) {
        value.store(&self.0[slot * V::LANES..]);
    }
}
