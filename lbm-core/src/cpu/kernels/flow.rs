//! The flow's push, which rebuilds the populations from a record and stores them where their next
//! cells will read them, and the collision at one rate, which reads them there.

use std::cell::Cell;

use super::tracks::{At, Neighbourhood, Stretch, shared};
use crate::cpu::array::Cells;
use crate::cpu::lanes::{Lane, Sink};
use crate::cpu::rings::Around;
use crate::lattices::{Collision, FlowTable, MAX_VELOCITIES, Momentum, Slots, Stencil, required};
use crate::model::{Laws, RADIAL, Radius, Raw};
use crate::number::per_axis;

/// Where a push finds the part of the state that forces set.
pub(super) mod sources {
    pub const NONE: u8 = 0;
    /// It follows from a uniform force.
    pub const FORCE: u8 = 1;
    pub const STORED: u8 = 2;
}

pub(crate) struct Push<'a, T> {
    pub stretch: Stretch<T>,
    pub records: Cells<&'a [T]>,
    pub populations: &'a mut [T],
    pub targets: &'a Around,
}

/// The acceleration and the rate of the ambient fluid, 0, or of the drops', 1.
#[inline(always)]
pub(super) fn pure<V: Lane, const D: usize>(laws: &Laws, fluid: usize) -> ([V; D], V) {
    let acceleration = laws.body_force.accelerations[fluid];
    (
        per_axis!(|axis| V::splat(acceleration[axis])),
        V::splat(laws.mixture.rates[fluid]),
    )
}

pub(super) fn push<V: Lane, const D: usize, C: Collision<D>, const SOURCES: u8>(
    laws: &Laws,
    job: &mut Push<V::Real>,
) {
    vectorized!({
        let Push {
            ref stretch,
            records,
            ref mut populations,
            targets,
        } = *job;
        let stretch = stretch.clone();
        let targets = Neighbourhood::<_, D>::of_populations::<V, C>(shared(populations), targets);
        let stored = stored_slots(&C::SLOTS, SOURCES == sources::STORED);
        let (force, _) = pure(laws, 0);
        let stride = if SOURCES == sources::STORED {
            records.shape.chunk_stride
        } else {
            (D + stored) * V::LANES
        };
        for (chunk, at) in stretch.places::<V, D>() {
            let record = records.record_at::<V>(chunk * stride, D + stored);
            stretch.prefetch::<V, D>(chunk, stride, D + stored);
            scatter::<V, D, C, SOURCES>(
                #[inline(always)]
                |slot| record.load(slot),
                force,
                (&targets, at),
            );
        }
    })
}

/// The slots of the state that a record holds.
#[inline(always)]
pub(super) const fn stored_slots(table: &Slots, has_sources: bool) -> usize {
    if has_sources {
        table.state
    } else {
        table.carried
    }
}

/// Pushes the populations of a record that collided under `force`.
#[inline(always)]
fn scatter<V: Lane, const D: usize, C: Collision<D>, const SOURCES: u8>(
    record: impl Fn(usize) -> V,
    force: [V; D],
    (targets, at): (&Neighbourhood<Cell<V::Real>, D>, At),
) {
    let mut rebuilt = [V::zero(); MAX_VELOCITIES];
    if SOURCES == sources::FORCE {
        for (axis, component) in force.into_iter().enumerate() {
            rebuilt[required(C::SLOTS.first[axis])] = Laws::source(component, C::Stencil::CS2);
        }
    }
    let u = per_axis!(|axis| record(axis));
    let state = std::convert::identity(
        #[inline(always)]
        |slot: usize| match slot < stored_slots(&C::SLOTS, SOURCES == sources::STORED) {
            true => record(D + slot),
            false => rebuilt[slot],
        },
    );
    let output = std::convert::identity(
        #[inline(always)]
        |q: usize, population: V| targets.push::<V, C>(q, at, population),
    );
    match SOURCES {
        sources::NONE => C::populations::<V, false>(u, state, output),
        _ => C::populations::<V, true>(u, state, output),
    }
}

/// The most values in a record.
const LONGEST: usize = 3 + MAX_VELOCITIES;

/// The record after collision: the velocity, then the state.
#[inline(always)]
pub(super) fn relaxed<V: Lane, const D: usize, C: FlowTable<V, D>, const ORIENTED: bool>(
    raw: &Raw<V>,
    inputs: &Momentum<V, D>,
) -> [V; LONGEST] {
    let mut record = [V::zero(); LONGEST];
    record[..D].copy_from_slice(&inputs.u);
    C::relax::<V, ORIENTED>(
        #[inline(always)]
        |index| raw.values[index],
        inputs,
        #[inline(always)]
        |slot, value| record[D + slot] = value,
    );
    record
}

/// The same, about an axis if there is one.
#[inline(always)]
pub(super) fn relaxed_about<V: Lane, const D: usize, C: FlowTable<V, D>, const ORIENTED: bool>(
    radius: Option<Radius>,
    raw: &Raw<V>,
    plane: Momentum<V, D>,
) -> [V; LONGEST] {
    match radius {
        Some(radius) if const { D == 2 } => {
            let inputs = radius.accelerate::<V, D, ORIENTED>(raw, plane);
            let mut record = relaxed::<V, D, C, ORIENTED>(raw, &inputs);
            let source = radius.pressure_source(inputs.u[RADIAL], C::Stencil::CS2);
            record[D + Slots::VALUE] = record[D + Slots::VALUE] + source;
            record
        }
        _ => relaxed::<V, D, C, ORIENTED>(raw, &plane),
    }
}

pub(crate) struct Collide<'a, T> {
    pub radius: Option<Radius>,
    pub stretch: Stretch<T>,
    pub populations: &'a [T],
    pub sources: &'a Around,
    /// 1 for the drops'.
    pub fluid: usize,
    /// In the band, the medium.
    pub medium: Option<Cells<&'a [T]>>,
    pub records: Sink<'a, T>,
}

/// Adds what the links bring to a chunk's raw moments, from the start of a record of some slots.
#[inline(always)]
pub(super) fn add_links<V: Lane, const D: usize, C: Collision<D>>(
    raw: &mut Raw<V>,
    (medium, slots): (Cells<&[V::Real]>, usize),
    chunk: usize,
) {
    let record = medium.record_at::<V>(chunk * slots * V::LANES, C::SLOTS.raw);
    medium.prefetch_next::<V>(C::SLOTS.raw, chunk);
    for (moment, value) in raw.values[..C::SLOTS.raw].iter_mut().enumerate() {
        *value = *value + record.load(moment);
    }
}

/// With `STORED`, the records hold the sources. `BAND` is for that of equal fluids.
pub(super) fn collide<
    V: Lane,
    const D: usize,
    C: FlowTable<V, D>,
    const STORED: bool,
    const BAND: bool,
>(
    laws: &Laws,
    job: &mut Collide<V::Real>,
) {
    vectorized!({
        let (stretch, radius) = (job.stretch.clone(), job.radius.filter(|_| STORED));
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(job.populations, job.sources);
        let (force, rate) = pure(laws, job.fluid);
        let medium = job.medium.filter(|_| BAND);
        let slots = D + stored_slots(&C::SLOTS, STORED);
        let mut records = job.records.lend::<V>();
        for (chunk, at) in stretch.places::<V, D>() {
            stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
            let mut raw = sources.moments::<V, C>(at);
            if let Some(medium) = medium {
                add_links::<V, D, C>(&mut raw, (medium, C::SLOTS.raw), chunk);
            }
            let record = relaxed_about::<V, D, C, false>(radius, &raw, raw.momentum(force, rate));
            records.put(chunk * slots, &record[..slots]);
        }
    })
}

pub(crate) struct Relay<'a, T> {
    pub radius: Option<Radius>,
    pub stretch: Stretch<T>,
    /// 1 for the drops'.
    pub fluid: usize,
    /// In the band, the medium.
    pub medium: Option<Cells<&'a [T]>>,
    /// The populations of this step, and of the next.
    pub arriving: (&'a [T], &'a Around),
    pub leaving: (&'a mut [T], &'a Around),
}

/// The same with the next step's push. The record between them stays in registers.
pub(super) fn relay<
    V: Lane,
    const D: usize,
    C: FlowTable<V, D>,
    const SOURCES: u8,
    const BAND: bool,
>(
    laws: &Laws,
    job: &mut Relay<V::Real>,
) {
    if const { D == 3 } {
        unreachable!("a pass in 3D has one step");
    }
    vectorized!({
        let (stretch, radius) = (job.stretch.clone(), job.radius);
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(job.arriving.0, job.arriving.1);
        let targets =
            Neighbourhood::<_, D>::of_populations::<V, C>(shared(job.leaving.0), job.leaving.1);
        let (force, rate) = pure(laws, job.fluid);
        let medium = job.medium.filter(|_| BAND);
        let slots = D + stored_slots(&C::SLOTS, SOURCES == sources::STORED);
        let collide = std::convert::identity(
            #[inline(always)]
            |(chunk, at)| {
                stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
                let mut raw = sources.moments::<V, C>(at);
                if let Some(medium) = medium {
                    add_links::<V, D, C>(&mut raw, (medium, C::SLOTS.raw), chunk);
                }
                let radius = radius.filter(|_| SOURCES == sources::STORED);
                let record =
                    relaxed_about::<V, D, C, false>(radius, &raw, raw.momentum(force, rate));
                (record, at)
            },
        );
        let push = std::convert::identity(
            #[inline(always)]
            |(record, at): ([V; LONGEST], _)| {
                scatter::<V, D, C, SOURCES>(
                    #[inline(always)]
                    |slot| record[slot],
                    force,
                    (&targets, at),
                );
            },
        );
        // The push lags by a chunk. One chunk's chain of operations is too long to overlap with the next.
        let mut places = stretch.places::<V, D>();
        let Some(first) = places.next() else { return };
        let mut waiting = collide(first);
        for place in places {
            push(std::mem::replace(&mut waiting, collide(place)));
        }
        push(waiting);
    })
}
