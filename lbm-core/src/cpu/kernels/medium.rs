//! The kernels that fill the medium: what the flow needs of the interface during an interval.

use std::ops::Range;

use super::stencil::{Stencilled, gradient_within};
use crate::cpu::array::Cells;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{MediumSlots, SurfaceSlots, level, mixture};
use crate::cpu::walls::Closed;
use crate::lattices::{Collision, Stencil, opposites};
use crate::model::Laws;
use crate::model::depth::step;
use crate::model::junction::End;
use crate::number::per_axis;

pub(crate) struct Bulk<'a, T> {
    pub chunks: Range<usize>,
    /// `None` for equal fluids.
    pub mixture: Option<&'a Stencilled<'a, T>>,
    pub closed: &'a [Closed],
    pub medium: Cells<&'a mut [T]>,
}

/// Starts the records: no marker has added to the links yet.
pub(super) fn bulk<V: Lane, const D: usize, S: Stencil<D>>(laws: &Laws, mut job: Bulk<V::Real>) {
    vectorized!({
        let slots = MediumSlots::new(D, laws);
        for chunk in job.chunks.clone() {
            job.medium.read().prefetch_next::<V>(slots.count, chunk);
            for slot in 0..slots.rates {
                job.medium.store(slot, chunk, V::zero());
            }
        }
        let Some(around) = job.mixture else { return };
        let depths = around.plane::<V, D>(mixture::DEPTH, &job.chunks);
        for (index, chunk) in job.chunks.enumerate() {
            let depth = depths.load::<V>(index, [0; 3]);
            let [rate, shear_rate] = laws.mixture.rates_at(depth);
            let first = if laws.thinning.is_some() { depth } else { rate };
            job.medium.store(slots.rates, chunk, first);
            job.medium.store(slots.rates + 1, chunk, shear_rate);
            let slope = gradient_within::<V, D, S>(&depths, index, Closed::of(job.closed, chunk));
            for (axis, n) in laws.phase.normal(V::one(), slope).0.into_iter().enumerate() {
                job.medium.store(slots.normal + axis, chunk, n);
            }
            if let Some(slot) = slots.acceleration {
                let acceleration = laws.body_force.per_mass::<V, D>(&laws.mixture, step(depth));
                for (axis, component) in acceleration.into_iter().enumerate() {
                    job.medium.store(slot + axis, chunk, component);
                }
            }
        }
    })
}

pub(crate) struct Links<'a, T> {
    pub chunks: Range<usize>,
    pub phi: Cells<&'a [T]>,
    pub level: &'a Stencilled<'a, T>,
    pub surface: &'a Stencilled<'a, T>,
    /// `None` for equal fluids.
    pub mixture: Option<&'a Stencilled<'a, T>>,
    pub closed: &'a [Closed],
    pub medium: Cells<&'a mut [T]>,
}

/// Adds the raw moments of what a marker's interface gives the populations that reach each cell.
pub(super) fn add_links<V: Lane, const D: usize, C: Collision<D>>(
    laws: &Laws,
    mut job: Links<V::Real>,
) {
    vectorized!({
        let depths = job.level.plane::<V, D>(level::DEPTH, &job.chunks);
        let first = SurfaceSlots::new(D, laws).pull;
        let pulls: [_; D] = per_axis!(|a| job
            .surface
            .plane::<V, D>(first.map_or(0, |slot| slot + a), &job.chunks));
        let jumps = job.surface.plane::<V, D>(SurfaceSlots::JUMP, &job.chunks);
        // No law depends on the share of equal fluids, so any plane serves.
        let shares = match job.mixture {
            Some(mixture) => mixture.plane::<V, D>(mixture::SHARE, &job.chunks),
            None => depths,
        };
        let opposites = const { &opposites(C::Stencil::VELOCITIES) };
        for (index, chunk) in job.chunks.enumerate() {
            let end = std::convert::identity(
                #[inline(always)]
                |e: [i32; 3]| End::<V, D> {
                    depth: depths.load(index, e),
                    jump: jumps.load(index, e),
                    // The pads hold their own signs.
                    pull: per_axis!(|a| match a > 0 && e[a] != 0 {
                        true => pulls[a].load::<V>(index, e).times(job.surface.sign(a, e)),
                        false => pulls[a].load(index, e),
                    }),
                    share: shares.load(index, e),
                },
            );
            let (here, closed) = (end([0; 3]), Closed::of(job.closed, chunk));
            let [mut least, mut greatest] = [here.depth; 2];
            for &e in &C::Stencil::VELOCITIES[1..] {
                let depth = depths.load(index, e);
                [least, greatest] = [least.min(depth), greatest.max(depth)];
            }
            if V::bits(laws.pushes_between(least, greatest)) == 0 {
                continue;
            }
            C::moments(
                #[inline(always)]
                |q| {
                    if q == 0 {
                        return V::zero();
                    }
                    let from = end(C::Stencil::VELOCITIES[opposites[q]]);
                    let push = laws.link_push(
                        (C::Stencil::VELOCITIES[q], C::Stencil::WEIGHTS[q]),
                        from,
                        here,
                    );
                    match closed {
                        Some(closed) => push.zero_where(V::mask(closed.lanes[opposites[q]].into())),
                        None => push,
                    }
                },
                #[inline(always)]
                |moment, value| {
                    let sum = job.medium.read().load::<V>(moment, chunk) + value;
                    job.medium.store(moment, chunk, sum);
                },
            );
        }
    })
}
