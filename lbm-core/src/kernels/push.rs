//! Rebuilds a row's populations from its state, and pushes them towards the rows that they reach.
//!
//! A kernel that reads one row's arriving populations also pushes a later row's, a chunk behind and
//! into the places just read. Those are then in the first-level cache, and the reading's additions
//! overlap with the push's multiplications.

use std::cell::Cell;

use super::views::{Around, Chunks, MAX_CHUNKS, Neighbourhood, Slots};
use super::{Carried, Context, Layout};
use crate::grid::Parts;
use crate::lanes::{Lane, per_axis};
use crate::method::{Collision, MAX_VELOCITIES};

#[derive(Clone, Copy, Default)]
pub(crate) struct Push<'a, T> {
    /// The row's state, and that of its two halo chunks.
    pub row: Parts<'a, T>,
    pub halos: [Parts<'a, T>; 2],
    /// The row's own cells.
    pub width: usize,
    /// Where the populations go, by the neighbour that they will seem to come from.
    pub targets: Around,
    pub chunks: u64,
    /// The chunks that are not pure fluid.
    pub active: u64,
    /// Steps since a changing prescribed velocity was evaluated.
    pub elapsed: Option<f64>,
}

/// A chunk that is pushed.
#[derive(Clone, Copy)]
pub(super) struct Source<'a, T> {
    /// Its number in the row.
    pub chunk: usize,
    /// The state that holds it, and its number there.
    parts: Parts<'a, T>,
    number: usize,
    /// Its first cell, counted from that of chunk 0.
    start: usize,
}

/// Reads some chunks and pushes others. In each turn, one is read and the one before it is pushed.
#[inline(always)]
pub(super) fn interleave<'a, V: Lane>(
    reads: u64,
    job: &Push<'a, V::Real>,
    mut read: impl FnMut(usize),
    mut push: impl FnMut(Source<'a, V::Real>),
) {
    let (pushes, last) = (job.chunks << 1, job.width.div_ceil(V::LANES));
    let mut turns = reads | pushes;
    while turns != 0 {
        // The turns of the left halo, the row and the right halo, which starts where the row ends.
        let (parts, first, end, overlap) = match (turns & pushes).trailing_zeros() as usize {
            1 => (job.halos[0], 0, 2, 0),
            turn if turn <= last + 1 => (job.row, 1, last + 2, 0),
            _ => (
                job.halos[1],
                last + 1,
                MAX_CHUNKS + 3,
                last * V::LANES - job.width,
            ),
        };
        let stretch = turns & ((1 << end) - 1);
        turns ^= stretch;
        for turn in Chunks(stretch) {
            if reads >> turn & 1 == 1 {
                read(turn);
            }
            if pushes >> turn & 1 == 1 {
                let chunk = turn.wrapping_sub(1);
                let start = chunk.wrapping_mul(V::LANES).wrapping_sub(overlap);
                push(Source {
                    chunk,
                    parts,
                    number: turn.wrapping_sub(first),
                    start: start.min((MAX_CHUNKS + 1) * V::LANES),
                });
            }
        }
    }
}

/// The stored velocity, moved on by `elapsed` steps if it is a prescribed one that changes.
#[inline(always)]
pub(super) fn velocity<V: Lane, const D: usize>(
    flow: &[Cell<V::Real>],
    slots: usize,
    chunk: usize,
    elapsed: Option<f64>,
) -> [V; D] {
    let stored = Slots::<V>::new(flow, slots, chunk, 0, D);
    let Some(elapsed) = elapsed else {
        return per_axis(
            #[inline(always)]
            |axis| stored.load(axis),
        );
    };
    let change = Slots::<V>::new(flow, slots, chunk, D, D);
    per_axis(
        #[inline(always)]
        |axis| {
            change
                .load(axis)
                .mul_add(V::splat(elapsed), stored.load(axis))
        },
    )
}

pub(super) struct FlowPusher<'a, V: Lane, const D: usize> {
    active: u64,
    targets: Neighbourhood<'a, V, D>,
    interface_slots: usize,
    uniform_sources: [V; MAX_VELOCITIES],
}

impl<'a, V: Lane, const D: usize> FlowPusher<'a, V, D> {
    #[inline(always)]
    pub fn new<C: Collision<D>>(context: &'a Context<V::Real>, job: &Push<V::Real>) -> Self {
        Self {
            active: job.active,
            targets: Neighbourhood::of_populations::<C>(context.scratch, &job.targets),
            interface_slots: context.layout.interface_slots,
            uniform_sources: super::flow::uniform_sources::<V, D, C>(context.physics.flow.force),
        }
    }

    #[inline(always)]
    pub fn push<C: Collision<D>, const SOURCED: bool>(&self, source: Source<V::Real>) {
        let Source {
            chunk,
            parts,
            number,
            start,
        } = source;
        let carried = Slots::<V>::new(parts.flow, D + C::CARRIED, number, 0, D + C::CARRIED);
        let mut sources = self.uniform_sources;
        if SOURCED && self.active >> chunk & 1 == 1 {
            let count = C::STATE.len() - C::CARRIED;
            let stored = Slots::<V>::new(parts.interface, self.interface_slots, number, 0, count);
            for (slot, source) in sources[..count].iter_mut().enumerate() {
                *source = stored.load(slot);
            }
        }
        C::populations::<V, SOURCED>(
            per_axis(
                #[inline(always)]
                |axis| carried.load(axis),
            ),
            #[inline(always)]
            |slot| {
                if slot < C::CARRIED {
                    carried.load(D + slot)
                } else {
                    sources[slot - C::CARRIED]
                }
            },
            #[inline(always)]
            |q, population| self.targets.push::<C>(q, start, population),
        );
    }
}

pub(super) struct ScalarPusher<'a, V: Lane, const D: usize> {
    elapsed: Option<f64>,
    targets: Neighbourhood<'a, V, D>,
    layout: Layout,
    first_slot: usize,
    carried: Carried,
    /// Where `phi` is below this, all of the scalar stays in the population at rest.
    pure_below: V,
}

impl<'a, V: Lane, const D: usize> ScalarPusher<'a, V, D> {
    #[inline(always)]
    pub fn new<C: Collision<D>>(
        context: &'a Context<V::Real>,
        job: &Push<V::Real>,
        carried: Carried,
    ) -> Self {
        Self {
            elapsed: job.elapsed,
            first_slot: context.layout.first_slot(carried),
            targets: Neighbourhood::of_populations::<C>(context.scratch, &job.targets),
            layout: context.layout,
            carried,
            pure_below: V::splat(match carried {
                Carried::Bulk => 0.0,
                _ => context.physics.pure_below,
            }),
        }
    }

    #[inline(always)]
    pub fn push<C: Collision<D>>(&self, source: Source<V::Real>) {
        let Source {
            parts,
            number,
            start,
            ..
        } = source;
        let (layout, total) = (self.layout, self.layout.interface_slots);
        let phi = Slots::<V>::new(parts.interface, total, number, layout.phase, 1).load(0);
        let pure = phi.abs().less(self.pure_below);
        let state = Slots::<V>::new(
            parts.interface,
            total,
            number,
            self.first_slot,
            C::STATE.len(),
        );
        let value = state.load(0);
        // In single precision a steady cell would repeat one rounding error at every step.
        // Multiples of 2^-23 add up exactly, and adding 1.5 rounds to those. The dissolved
        // surfactant has no fixed scale, so it is rounded to the last digit of the cell's value.
        let (single, mut rest) = (size_of::<V::Real>() == 4, value);
        let coarse = match self.carried {
            Carried::Bulk => value,
            _ => V::splat(1.5),
        };
        C::populations::<V, true>(
            velocity::<V, D>(parts.flow, layout.flow_slots, number, self.elapsed),
            #[inline(always)]
            |slot| state.load(slot).zero_where(pure),
            #[inline(always)]
            |q, population| match (single, q) {
                (false, 0) => {
                    (self.targets).push::<C>(q, start, V::select(pure, value, population))
                }
                (false, _) => self.targets.push::<C>(q, start, population),
                (true, 0) => {}
                (true, _) => {
                    let population = (population + coarse) - coarse;
                    rest = rest - population;
                    self.targets.push::<C>(q, start, population);
                }
            },
        );
        if single {
            self.targets.push::<C>(0, start, rest);
        }
    }
}
