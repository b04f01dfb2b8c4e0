//! The kernels of the paper's scheme.

use super::flow::{Collide, relaxed};
use super::medium::Links;
use super::stencil::gradient_within;
use super::surface::{Jumps, tension_change};
use super::tracks::Neighbourhood;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{SurfaceSlots, level};
use crate::cpu::walls::Closed;
use crate::lattices::{FlowTable, Slots, Stencil};
use crate::model::{Laws, WideMedium, WideSurface};
use crate::number::{per_axis, total};

/// The curvature is `-div n`.
pub(super) fn jumps<V: Lane, const D: usize, S: Stencil<D>>(laws: &Laws, mut job: Jumps<V::Real>) {
    vectorized!({
        let (around, slots) = (job.around, SurfaceSlots::new(D, laws));
        let normals: [_; D] =
            per_axis!(|axis| around.plane::<V, D>(slots.normal + axis, &job.chunks));
        for (index, chunk) in job.chunks.enumerate() {
            let divergence = total::<V, D>(per_axis!(|axis| S::gradient(
                #[inline(always)]
                |_, e| match (axis, normals[axis].load::<V>(index, e)) {
                    // The pads hold their own signs.
                    (0, component) => component,
                    (_, component) => component.times(around.sign(axis, e)),
                }
            )[axis]));
            let change = tension_change(laws, job.level, chunk);
            let jump = laws.tension.jump(change, V::zero() - divergence);
            job.jumps.store(SurfaceSlots::JUMP, chunk, jump);
        }
    })
}

pub(super) fn medium<V: Lane, const D: usize, S: Stencil<D>>(laws: &Laws, mut job: Links<V::Real>) {
    vectorized!({
        let (surface, slots) = (job.surface.middle(), SurfaceSlots::new(D, laws));
        let tensions = (job.level).plane::<V, D>(level::tension(laws).unwrap_or(0), &job.chunks);
        for (index, chunk) in job.chunks.enumerate() {
            let medium = laws.wide_medium(&WideSurface::<V, D> {
                phi: laws.phase.seen(job.phi.load(Slots::VALUE, chunk)),
                n: per_axis!(|axis| surface.load(slots.normal + axis, chunk)),
                delta: surface.load(slots.delta.unwrap_or_default(), chunk),
                jump: surface.load(SurfaceSlots::JUMP, chunk),
                tension_gradient: match level::tension(laws) {
                    Some(_) => {
                        gradient_within::<V, D, S>(&tensions, index, Closed::of(job.closed, chunk))
                    }
                    None => [V::zero(); D],
                },
            });
            for axis in 0..D {
                job.medium.store(axis, chunk, medium.force[axis]);
                job.medium.store(D + axis, chunk, medium.slope[axis]);
            }
            job.medium.store(2 * D, chunk, medium.share);
        }
    })
}

/// Pure ambient fluid has no medium.
pub(super) fn collide<V: Lane, const D: usize, C: FlowTable<V, D>>(
    laws: &Laws,
    job: &mut Collide<V::Real>,
) {
    vectorized!({
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(job.populations, job.sources);
        let (slots, mut records) = (D + C::SLOTS.state, job.records.lend::<V>());
        for (chunk, at) in job.stretch.places::<V, D>() {
            job.stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
            let medium = match job.medium {
                Some(media) => WideMedium {
                    force: per_axis!(|axis| media.load(axis, chunk)),
                    slope: per_axis!(|axis| media.load(D + axis, chunk)),
                    share: media.load(2 * D, chunk),
                },
                None => laws.wide_ambient(),
            };
            let raw = sources.moments::<V, C>(at);
            let record = relaxed::<V, D, C, false>(&raw, &laws.wide_momentum(&raw, &medium));
            records.put(chunk * slots, &record[..slots]);
        }
    })
}
