//! Asks for the state that the sweep reads next, while the kernels work on earlier rows.
//!
//! Each kernel takes the next piece and asks for a few lines with every chunk. So memory works all
//! the while, and in the order of the addresses, which the processor's own prefetcher then follows.

use std::cell::Cell;

use crate::lanes::Lane;

pub(super) const CACHE_LINE: usize = 64;

/// The memory that no kernel has asked for yet.
#[derive(Default)]
pub(crate) struct Upcoming<'a, T>(Cell<&'a [Cell<T>]>);

impl<'a, T> Upcoming<'a, T> {
    pub fn set(&self, memory: &'a [Cell<T>]) {
        self.0.set(memory);
    }

    /// Takes `vectors` consecutive vectors for each chunk from the first to the last of `chunks`.
    #[inline(always)]
    pub(super) fn take<V: Lane<Real = T>>(&self, vectors: usize, chunks: u64) -> Fetcher<V> {
        let (memory, step) = (self.0.get(), vectors * V::LANES);
        let first = chunks.trailing_zeros() as usize;
        let count = ((u64::BITS - chunks.leading_zeros()) as usize).saturating_sub(first);
        self.0.set(memory.get(step * count..).unwrap_or_default());
        Fetcher {
            origin: (!memory.is_empty()).then(|| memory.as_ptr().wrapping_sub(first * step)),
            step,
            vectors,
        }
    }

    /// The first `vectors` of each chunk of a whole row, whose chunks have `slots` each.
    #[inline(always)]
    pub(super) fn by_chunk<V: Lane<Real = T>>(&self, vectors: usize, slots: usize) -> Fetcher<V> {
        let (row, step) = (self.0.get(), slots * V::LANES);
        Fetcher {
            origin: (!row.is_empty()).then(|| row.as_ptr().wrapping_sub(step)),
            step,
            vectors,
        }
    }
}

/// One kernel's piece. It may reach past the end of what is wanted, which does no harm.
pub(super) struct Fetcher<V: Lane> {
    /// Where chunk 0 would ask.
    origin: Option<*const Cell<V::Real>>,
    step: usize,
    vectors: usize,
}

impl<V: Lane> Fetcher<V> {
    #[inline(always)]
    pub fn fetch(&self, chunk: usize) {
        if let Some(origin) = self.origin {
            let start = origin.wrapping_add(chunk.wrapping_mul(self.step));
            for line in 0..(self.vectors * size_of::<V>()).div_ceil(CACHE_LINE) {
                V::prefetch(start.wrapping_byte_add(line * CACHE_LINE));
            }
        }
    }
}
