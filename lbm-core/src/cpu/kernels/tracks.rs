//! How kernels address tracks. Each view cuts its slice to a length known at compile time, so that
//! the bounds checks inside the loops fold away.

use std::cell::Cell;
use std::ops::Range;

use crate::cpu::lanes::Lane;
use crate::cpu::rings::{Around, group_of, group_tracks, split};
use crate::cpu::strips::{CACHE_LINE, track_length, widest};
use crate::lattices::{Collision, MAX_VELOCITIES, Stencil};
use crate::model::Raw;
use crate::number::per_axis;

/// Consecutive chunks of a strip.
#[derive(Clone)]
pub(crate) struct Stretch<T> {
    pub chunks: Range<usize>,
    /// The number of the chunk in the strip's left margin.
    pub origin: usize,
    /// Memory that the sweep reads soon. Each chunk asks for half a record of it, or in 3D for its own whole one.
    pub upcoming: *const T,
}

/// A chunk's place in the tracks.
#[derive(Clone, Copy)]
pub(super) struct At(usize);

impl<T> Stretch<T> {
    /// Each chunk with its place.
    #[inline(always)]
    pub(super) fn places<V: Lane, const D: usize>(
        &self,
    ) -> impl Iterator<Item = (usize, At)> + use<T, V, D> {
        let (origin, most) = (self.origin, widest(D) / V::LANES + 2);
        let places = self.chunks.start - origin..(self.chunks.end - origin).min(most);
        places.map(move |place| (origin + place, At((place + 1) * V::LANES)))
    }

    #[inline(always)]
    pub(super) fn prefetch<V: Lane<Real = T>, const D: usize>(
        &self,
        chunk: usize,
        stride: usize,
        slots: usize,
    ) {
        let parts = if D == 2 { 2 } else { 1 };
        let start = self.upcoming.wrapping_add(chunk * (stride / parts));
        for line in 0..(slots * size_of::<V>()).div_ceil(parts * CACHE_LINE) {
            V::prefetch(start.wrapping_byte_add(line * CACHE_LINE));
        }
    }
}

#[inline(always)]
const fn length<V: Lane, const D: usize>(tracks: usize) -> usize {
    tracks * track_length::<V::Real>(D, V::LANES)
}

/// Consecutive tracks. `E` is a value, or a cell that holds one.
pub(super) struct Tracks<'a, E, const D: usize>(&'a [E]);

impl<E, const D: usize> Clone for Tracks<'_, E, D> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<E, const D: usize> Copy for Tracks<'_, E, D> {}

impl<'a, E, const D: usize> Tracks<'a, E, D> {
    #[inline(always)]
    pub fn new<V: Lane>(buffer: &'a [E], offset: usize, count: usize) -> Self {
        Self(&buffer[offset..offset + length::<V, D>(count)])
    }

    #[inline(always)]
    pub fn load<V: Lane<Real = E>>(self, track: usize, At(at): At, shift: i32) -> V {
        V::load(&self.0[(length::<V, D>(track) + at).wrapping_add_signed(shift as isize)..])
    }
}

impl<T, const D: usize> Tracks<'_, Cell<T>, D> {
    #[inline(always)]
    pub fn store<V: Lane<Real = T>>(self, track: usize, At(at): At, value: V) {
        value.store_shared(&self.0[length::<V, D>(track) + at..]);
    }
}

/// The tracks of a line and of its neighbours.
pub(super) struct Neighbourhood<'a, E, const D: usize>([[Tracks<'a, E, D>; 3]; 3]);

impl<'a, E, const D: usize> Neighbourhood<'a, E, D> {
    #[inline(always)]
    pub fn new<V: Lane>(buffer: &'a [E], around: &Around, counts: Around) -> Self {
        Self(per_axis!(|layer| per_axis!(|row| {
            let row = if D == 2 { 1 } else { row };
            Tracks::new::<V>(buffer, around[layer][row], counts[layer][row])
        })))
    }

    #[inline(always)]
    pub fn of_populations<V: Lane, C: Collision<D>>(buffer: &'a [E], around: &Around) -> Self {
        Self::new::<V>(
            buffer,
            around,
            const { group_tracks(C::Stencil::VELOCITIES, D).1 },
        )
    }

    #[inline(always)]
    pub fn load<V: Lane<Real = E>>(&self, track: usize, at: At, offset: [i32; 3]) -> V {
        let [shift, row, layer] = split(offset, D);
        self.0[(layer + 1) as usize][(row + 1) as usize].load(track, at, shift)
    }

    /// The raw moments of the populations that arrive at a chunk.
    #[inline(always)]
    pub fn moments<V: Lane<Real = E>, C: Collision<D>>(&self, at: At) -> Raw<V> {
        let mut raw = Raw::zero::<D, C>();
        C::moments(
            #[inline(always)]
            |q| {
                let [x, y, z] = C::Stencil::VELOCITIES[q];
                let tracks: &[usize; MAX_VELOCITIES] =
                    const { &group_tracks(C::Stencil::VELOCITIES, D).0 };
                self.load(tracks[q], at, [-x, -y, -z])
            },
            #[inline(always)]
            |index, value| raw.values[index] = value,
        );
        raw
    }
}

impl<T, const D: usize> Neighbourhood<'_, Cell<T>, D> {
    /// Pushes a chunk's population `q` towards the line that it reaches.
    #[inline(always)]
    pub fn push<V: Lane<Real = T>, C: Collision<D>>(&self, q: usize, at: At, population: V) {
        let [layer, row] = group_of(C::Stencil::VELOCITIES[q], D);
        let track = const { &group_tracks(C::Stencil::VELOCITIES, D).0 }[q];
        self.0[layer][row].store(track, at, population);
    }
}

#[inline(always)]
pub(super) fn shared<T>(buffer: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(buffer).as_slice_of_cells()
}
