//! Some values, its *slots*, for each stored cell.
//!
//! A *chunk* is one vector of cells along x. A line's own chunks are numbered from 1, and it has one
//! more on either side, its *pads*, for the cells beyond its ends.

use std::ops::Range;

use rayon::prelude::*;

use super::buffer::Buffer;
use super::lanes::{Lane, Real};
use crate::geometry::Grid;

/// The least cells that are worth handing to a thread.
const GRAIN: usize = 2048;

/// How a line keeps its slots.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    /// A chunk's slots lie side by side: its *record*.
    Records,
    /// Each slot runs along the whole line, so that neighbours along x can be loaded.
    Planes,
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub lanes: usize,
    pub slots: usize,
    /// The values in a line.
    pub length: usize,
    pub chunk_stride: usize,
    slot_stride: usize,
}

impl Shape {
    pub fn new(cells: usize, lanes: usize, slots: usize, order: Order) -> Self {
        let width = (cells.div_ceil(lanes) + 2) * lanes;
        let (chunk_stride, slot_stride) = match order {
            Order::Records => (slots * lanes, lanes),
            Order::Planes => (lanes, width),
        };
        Self {
            lanes,
            slots,
            length: slots * width,
            chunk_stride,
            slot_stride,
        }
    }

    #[inline(always)]
    pub fn offset(&self, slot: usize, x: isize) -> usize {
        let (chunk, lane) = (chunk_of(x, self.lanes), x as usize & (self.lanes - 1));
        chunk * self.chunk_stride + slot * self.slot_stride + lane
    }
}

#[inline(always)]
pub(crate) fn chunk_of(x: isize, lanes: usize) -> usize {
    ((x >> lanes.trailing_zeros()) + 1) as usize
}

/// One line of an array.
#[derive(Clone, Copy)]
pub(crate) struct Cells<S> {
    pub values: S,
    pub shape: Shape,
}

impl<'a, T: Real> Cells<&'a [T]> {
    #[inline(always)]
    pub fn get(&self, slot: usize, x: isize) -> f64 {
        self.values[self.shape.offset(slot, x)].into()
    }

    /// A slot of the first `width` cells, in pieces that lie together in memory.
    #[inline(always)]
    pub fn pieces(&self, slot: usize, width: usize) -> impl Iterator<Item = &[T]> {
        let Shape {
            lanes,
            chunk_stride,
            ..
        } = self.shape;
        let length = if chunk_stride == lanes { width } else { lanes };
        (0..width).step_by(length).map(move |x| {
            &self.values[self.shape.offset(slot, x as isize)..][..length.min(width - x)]
        })
    }

    #[inline(always)]
    pub fn load<V: Lane<Real = T>>(&self, slot: usize, chunk: usize) -> V {
        let start = chunk * self.shape.chunk_stride + slot * self.shape.slot_stride;
        V::load(&self.values[start..start + V::LANES])
    }

    /// In the order of planes, a slot from cell 0 on.
    #[inline(always)]
    pub fn plane(self, slot: usize) -> &'a [T] {
        &self.values[slot * self.shape.slot_stride..][self.shape.lanes..self.shape.slot_stride]
    }

    /// In the order of planes, a slot along some chunks.
    #[inline(always)]
    pub fn along<V: Lane<Real = T>>(self, slot: usize, chunks: &Range<usize>) -> Along<'a, T> {
        let start = chunks.start * V::LANES + slot * self.shape.slot_stride - 1;
        Along(&self.values[start..][..chunks.len() * V::LANES + 2])
    }

    /// In the order of planes, a slot along some chunks, from a few cells further along x.
    #[inline(always)]
    pub fn shifted<V: Lane>(self, slot: usize, chunks: &Range<usize>, shift: isize) -> &'a [T] {
        let start = chunks.start * V::LANES + slot * self.shape.slot_stride;
        &self.values[start.wrapping_add_signed(shift)..][..chunks.len() * V::LANES]
    }

    /// Asks for some slots of a chunk in the next line. The runs along an interface are too short
    /// for the CPU's own prefetcher.
    #[inline(always)]
    pub fn prefetch_next<V: Lane<Real = T>>(&self, slots: usize, chunk: usize) {
        let Shape {
            length,
            chunk_stride,
            slot_stride,
            ..
        } = self.shape;
        let first = (self.values.as_ptr()).wrapping_add(length + chunk * chunk_stride);
        (0..slots).for_each(
            #[inline(always)]
            |slot| V::prefetch(first.wrapping_add(slot * slot_stride)),
        );
    }

    /// In the order of records, a chunk's first `slots`.
    #[inline(always)]
    pub fn record<V: Lane<Real = T>>(&self, chunk: usize, slots: usize) -> Record<'_, T> {
        self.record_at::<V>(chunk * self.shape.chunk_stride, slots)
    }

    /// The same from an offset, which a kernel may know more of than the shape does.
    #[inline(always)]
    pub fn record_at<V: Lane<Real = T>>(&self, start: usize, slots: usize) -> Record<'_, T> {
        Record(&self.values[start..start + slots * V::LANES])
    }
}

/// A slot along some chunks, and one more cell at each end. All of one run have the same length, so
/// one check of the bounds serves them all.
#[derive(Clone, Copy)]
pub(crate) struct Along<'a, T>(&'a [T]);

impl<T> Along<'_, T> {
    #[inline(always)]
    pub fn shifted<V: Lane<Real = T>>(self, index: usize, shift: i32) -> V {
        let start = index * V::LANES;
        V::load(&self.0[start..start + V::LANES + 2][(shift + 1) as usize..])
    }

    #[inline(always)]
    pub fn load<V: Lane<Real = T>>(self, index: usize) -> V {
        self.shifted(index, 0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Record<'a, T>(&'a [T]);

impl<T> Record<'_, T> {
    #[inline(always)]
    pub fn load<V: Lane<Real = T>>(self, slot: usize) -> V {
        V::load(&self.0[slot * V::LANES..])
    }
}

impl<T: Real> Cells<&mut [T]> {
    #[inline(always)]
    pub fn read(&self) -> Cells<&[T]> {
        Cells {
            values: self.values,
            shape: self.shape,
        }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Cells<&mut [T]> {
        Cells {
            values: self.values,
            shape: self.shape,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, x: isize, value: f64) {
        self.values[self.shape.offset(slot, x)] = T::of(value);
    }

    /// Writes only what differs, so the zeros of a sparse array stay without memory.
    #[inline(always)]
    pub fn renew(&mut self, slot: usize, x: isize, value: f64) {
        if self.read().get(slot, x).to_bits() != value.to_bits() {
            self.set(slot, x, value);
        }
    }

    #[inline(always)]
    pub fn plane_mut(&mut self, slot: usize) -> &mut [T] {
        &mut self.values[slot * self.shape.slot_stride..][self.shape.lanes..self.shape.slot_stride]
    }

    /// A chunk's record, in an array whose records have this many slots.
    #[inline(always)]
    pub fn record_mut<V: Lane<Real = T>>(&mut self, chunk: usize, slots: usize) -> &mut [T] {
        &mut self.values[chunk * slots * V::LANES..][..slots * V::LANES]
    }

    #[inline(always)]
    pub fn store<V: Lane<Real = T>>(&mut self, slot: usize, chunk: usize, value: V) {
        let start = chunk * self.shape.chunk_stride + slot * self.shape.slot_stride;
        value.store(&mut self.values[start..start + V::LANES]);
    }
}

pub(crate) struct Array<T> {
    buffer: Buffer<T>,
    pub shape: Shape,
    lines: usize,
    cells: usize,
}

impl<T: Real> Array<T> {
    /// Zeros, with room for `most_slots` after [`Array::recast`]. `None` if memory is refused.
    pub fn with_room(grid: &Grid, shape: Shape, most_slots: usize) -> Option<Self> {
        let length = (shape.length / shape.slots * most_slots).checked_mul(grid.lines)?;
        let mut array = Self::on(Buffer::zeroed(length)?, grid, shape);
        // So that no step waits for the system to supply the memory.
        array
            .lines_mut()
            .for_each(|(_, line)| line.values.fill(T::default()));
        Some(array)
    }

    pub fn new(grid: &Grid, shape: Shape) -> Option<Self> {
        Self::with_room(grid, shape, shape.slots)
    }

    /// Zeros that take memory only in the pages that are written.
    pub fn sparse(grid: &Grid, shape: Shape) -> Option<Self> {
        let length = shape.length.checked_mul(grid.lines)?;
        Some(Self::on(Buffer::in_small_pages(length)?, grid, shape))
    }

    fn on(buffer: Buffer<T>, grid: &Grid, shape: Shape) -> Self {
        Self {
            buffer,
            shape,
            lines: grid.lines,
            cells: grid.axes[0].own,
        }
    }

    /// Puts the memory to use for other slots. What it holds is then meaningless.
    pub fn recast(&mut self, slots: usize, order: Order) {
        self.shape = Shape::new(self.cells, self.shape.lanes, slots, order);
    }

    pub fn address(&self) -> usize {
        self.buffer.as_ptr().addr()
    }

    pub fn bytes(&self) -> usize {
        self.lines * self.shape.length * size_of::<T>()
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.buffer[..self.lines * self.shape.length]
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> Cells<&[T]> {
        Cells {
            values: &self.buffer[line * self.shape.length..][..self.shape.length],
            shape: self.shape,
        }
    }

    #[inline(always)]
    pub fn line_mut(&mut self, line: usize) -> Cells<&mut [T]> {
        Cells {
            values: &mut self.buffer[line * self.shape.length..][..self.shape.length],
            shape: self.shape,
        }
    }

    /// The stored lines with their numbers, in parallel.
    pub fn lines_mut(&mut self) -> impl IndexedParallelIterator<Item = (usize, Cells<&mut [T]>)> {
        let (shape, least) = (self.shape, least_lines(self.cells));
        (self.values_mut().par_chunks_mut(shape.length))
            .map(move |values| Cells { values, shape })
            .enumerate()
            .with_min_len(least)
    }
}

/// The least lines of this many cells that are worth handing to a thread.
pub(crate) fn least_lines(cells: usize) -> usize {
    GRAIN.div_ceil(cells)
}
