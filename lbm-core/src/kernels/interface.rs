//! The quantities that run ahead of the collision, because it needs their gradients.

use std::cell::Cell;

use super::push::{ScalarPusher, interleave};
use super::tension::{Tension, coverage};
use super::views::{Around, Chunks, Lines, Neighbourhood, Slots};
use super::{Carried, Context, Push};
use crate::lanes::{Lane, dot};
use crate::method::{Collision, Stencil};

/// Keeps the normal finite where `phi` is flat.
pub(crate) const FLAT: f64 = 1e-15;

/// The lines in a row of normals, after the normal's components.
pub(crate) mod line {
    /// The change in tension from that of an empty interface.
    pub const TENSION: usize = 0;
    /// `|grad phi|`
    pub const DELTA: usize = 1;
    /// The surfactant's tangential relaxation rate. The coverage waits for it there.
    pub const RATE: usize = 2;
    pub const COUNT: usize = 3;

    /// All the lines of a row of normals, and how many of them the neighbours read.
    pub fn counts(dimension: usize) -> (usize, usize) {
        (dimension + COUNT, dimension + TENSION + 1)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Gather<'a, T> {
    /// The arriving populations, or the values whose gradient is taken.
    pub sources: Around,
    /// Where the row's `phi` is, once it has been summed.
    pub phi: usize,
    pub target: usize,
    pub chunks: u64,
    /// The row's next state, in which the chunks `own` park their raw moments.
    pub interface: &'a [Cell<T>],
    pub own: u64,
}

/// Sums a scalar's populations, parks its moments, and gives its value.
#[inline(always)]
fn gather<V: Lane, const D: usize, C: Collision<D>>(
    sources: &Neighbourhood<V, D>,
    job: &Gather<V::Real>,
    (total_slots, first_slot): (usize, usize),
    chunk: usize,
) -> V {
    let raw = sources.moments::<C>(chunk);
    if job.own >> chunk & 1 == 1 {
        let parked = Slots::<V>::new(job.interface, total_slots, chunk, first_slot, C::RAW);
        for (slot, &moment) in raw[..C::RAW].iter().enumerate() {
            parked.store(slot, moment);
        }
    }
    raw[0]
}

/// Writes `phi` as gradients see it: 0 in pure fluid, whether or not that is skipped. It pushes
/// either of the scalars that share the phase's table.
#[inline(never)]
pub(super) fn stream_phase<V: Lane, const D: usize, C: Collision<D>>(
    context: &Context<V::Real>,
    job: &Gather<V::Real>,
    push: &Push<V::Real>,
    pushed: Carried,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let (job, layout) = (*job, context.layout);
            let pure_below = V::splat(context.physics.pure_below);
            let sources = Neighbourhood::<V, D>::of_populations::<C>(context.scratch, &job.sources);
            let target = Lines::<V>::new(context.scratch, job.target, 1);
            let pusher = ScalarPusher::<V, D>::new::<C>(context, push, pushed);
            let state = context.next_interface.take::<V>(D + 1, push.chunks);
            let velocity = context.next_velocity.by_chunk::<V>(D, layout.flow_slots);
            interleave::<V>(
                job.chunks,
                push,
                #[inline(always)]
                |chunk| {
                    let slots = (layout.interface_slots, layout.phase);
                    let phi = gather::<V, D, C>(&sources, &job, slots, chunk);
                    target.store(0, chunk, phi.zero_where(phi.abs().less(pure_below)));
                },
                #[inline(always)]
                |source| {
                    state.fetch(source.chunk);
                    velocity.fetch(source.chunk);
                    pusher.push::<C>(source);
                },
            );
        },
    );
}

/// Writes the tension and the rate in a row of normals, and pushes the surfactant.
pub(super) fn stream_surfactant<V: Lane, const D: usize, C: Collision<D>>(
    context: &Context<V::Real>,
    job: &Gather<V::Real>,
    push: &Push<V::Real>,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let Some(constants) = context.physics.surfactant else {
                return;
            };
            let (job, layout) = (*job, context.layout);
            let pure_below = V::splat(context.physics.pure_below);
            let sources = Neighbourhood::<V, D>::of_populations::<C>(context.scratch, &job.sources);
            let phase = Lines::<V>::new(context.scratch, job.phi, 1);
            let target = Lines::<V>::new(context.scratch, job.target, D + line::COUNT);
            let pusher = ScalarPusher::<V, D>::new::<C>(context, push, Carried::Surfactant);
            let state = context.next_interface.take::<V>(D + 1, push.chunks);
            interleave::<V>(
                job.chunks,
                push,
                #[inline(always)]
                |chunk| {
                    let slots = (layout.interface_slots, layout.surfactant);
                    let c = gather::<V, D, C>(&sources, &job, slots, chunk);
                    if constants.elastic {
                        let phi = phase.load(0, chunk);
                        let coverage = coverage(c, phi).zero_where(phi.abs().less(pure_below));
                        target.store(D + line::RATE, chunk, coverage);
                    }
                },
                #[inline(always)]
                |source| {
                    state.fetch(source.chunk);
                    pusher.push::<C>(source);
                },
            );
            // In a loop of its own, the logarithm's long chain overlaps with that of the next chunks.
            let tension = Tension {
                constants,
                table: context.isotherm,
            };
            for chunk in Chunks(if constants.elastic { job.chunks } else { 0 }) {
                let coverage = target.load(D + line::RATE, chunk);
                let change = tension.change(coverage);
                target.store(D + line::TENSION, chunk, change);
                target.store(D + line::RATE, chunk, tension.rate(coverage, change));
            }
        },
    );
}

/// Writes `n = grad phi / |grad phi|`, and `|grad phi|`.
pub(super) fn normals<V: Lane, const D: usize, S: Stencil<D>>(
    context: &Context<V::Real>,
    job: &Gather<V::Real>,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let pure_below = V::splat(context.physics.pure_below);
            let phase = Neighbourhood::<V, D>::new(context.scratch, &job.sources, 1);
            let target = Lines::<V>::new(context.scratch, job.target, D + line::COUNT);
            let state = context.next_interface.take::<V>(1, job.chunks);
            for chunk in Chunks(job.chunks) {
                state.fetch(chunk);
                let pure = phase.load(0, chunk, [0; 3]).abs().less(pure_below);
                let gradient = phase.gradient::<S>(0, chunk);
                let square = dot(gradient, gradient);
                let reciprocal = (square + V::splat(FLAT * FLAT))
                    .reciprocal_sqrt()
                    .zero_where(pure);
                for (axis, &component) in gradient.iter().enumerate() {
                    target.store(axis, chunk, component * reciprocal);
                }
                target.store(D + line::DELTA, chunk, square * reciprocal);
            }
        },
    );
}

/// Writes `p` and `rho p`.
pub(super) fn gather_pressure<V: Lane, const D: usize, C: Collision<D>>(
    context: &Context<V::Real>,
    job: &Gather<V::Real>,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let density_step = context.physics.flow.density_step;
            let sources = Neighbourhood::<V, D>::of_populations::<C>(context.scratch, &job.sources);
            let phase = Lines::<V>::new(context.scratch, job.phi, 1);
            let target = Lines::<V>::new(context.scratch, job.target, 2);
            for chunk in Chunks(job.chunks) {
                let p = sources.moments::<C>(chunk)[0];
                target.store(0, chunk, p);
                target.store(
                    1,
                    chunk,
                    p * phase
                        .load(0, chunk)
                        .clamp(0.0, 1.0)
                        .affine(1.0, density_step),
                );
            }
        },
    );
}
