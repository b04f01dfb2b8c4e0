//! The collisions of phase and surfactant in a row, once its velocity is known.

use super::interface::line;
use super::views::{Chunks, FluidLanes, Lines, Neighbourhood, Slots};
use super::{Collide, Context, push, scalar_slots, tension};
use crate::lanes::{Lane, per_axis};
use crate::method::{Scalar, ScalarTable};

/// The chunks of a row that phase can reach by moving one cell along it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reach(pub u64);

impl Reach {
    /// Adds a chunk, given the mask of its lanes that are not pure.
    #[inline(always)]
    pub fn add(&mut self, chunk: usize, mixed: u32, lanes: usize) {
        let around = u64::from(mixed & 1)
            | u64::from(mixed != 0) << 1
            | u64::from(mixed >> (lanes - 1)) << 2;
        self.0 |= around << (chunk - 1);
    }
}

pub(super) fn collide<V: Lane, const D: usize, P: ScalarTable<V, D>, S: ScalarTable<V, D>>(
    context: &Context<V::Real>,
    job: &Collide<V::Real>,
    lanes: &FluidLanes,
) -> Reach {
    V::vectorized(
        #[inline(always)]
        || {
            let (job, physics, layout) = (*job, *context.physics, context.layout);
            let normals = Lines::<V>::new(context.scratch, job.normals[1][1], D + line::COUNT);
            let bulk_sources =
                Neighbourhood::<V, D>::of_populations::<P>(context.scratch, &job.bulk_sources);
            let (drifts, still) = (
                Lines::<V>::new(context.scratch, job.drift, D),
                [V::zero(); D],
            );
            let mut reach = Reach::default();
            let state = context.next_interface.take::<V>(D - 1, job.chunks);
            for chunk in Chunks(job.chunks) {
                state.fetch(chunk);
                let phase = Slots::<V>::new(
                    job.interface,
                    layout.interface_slots,
                    chunk,
                    layout.phase,
                    scalar_slots::<D, P>(),
                );
                let phi = phase.load(0);
                let pure = phi.abs().less(V::splat(physics.pure_below));
                reach.add(chunk, !V::bits(pure) & lanes[chunk], V::LANES);
                let n = per_axis(
                    #[inline(always)]
                    |axis| normals.load(axis, chunk),
                );
                let u = push::velocity::<V, D>(job.flow, layout.flow_slots, chunk, job.elapsed);
                let rate = V::splat(physics.phase_rate);
                let flux = phi.neg_mul_add(phi, phi).times(physics.sharpening);
                relax_in_place::<V, D, P, false>(
                    phase,
                    &Scalar {
                        value: phi,
                        u,
                        n,
                        flux,
                        drift: still,
                        rate,
                        normal_rate: rate,
                    },
                );

                let Some(constants) = physics.surfactant else {
                    continue;
                };
                let surfactant = Slots::<V>::new(
                    job.interface,
                    layout.interface_slots,
                    chunk,
                    layout.surfactant,
                    scalar_slots::<D, S>(),
                );
                let mut c = surfactant.load(0);
                if let Some(bulk) = physics.bulk {
                    let raw = bulk_sources.moments::<P>(chunk);
                    let drop = if physics.phi_is_drop {
                        phi
                    } else {
                        V::one() - phi
                    };
                    let drop = drop.clamp(0.0, 1.0);
                    // W delta (adsorption C (1 - G) - desorption G), where W delta C = 4 drop b and
                    // W delta G = c, so that nothing is divided by a vanishing share.
                    let free = V::one() - tension::coverage(c, phi);
                    let uptake = (drop * raw[0])
                        .times(4.0 * bulk.adsorption)
                        .mul_add(free, c.times(-bulk.desorption));
                    c = c + uptake;
                    let value = uptake.neg_mul_add(V::splat(bulk.capacity), raw[0]);
                    let (rate, flux) =
                        (V::splat(bulk.rate), (drop * value).times(bulk.confinement));
                    let state = Slots::<V>::new(
                        job.interface,
                        layout.interface_slots,
                        chunk,
                        layout.bulk,
                        P::STATE.len(),
                    );
                    P::relax::<V, false>(
                        #[inline(always)]
                        |index| raw[index],
                        &Scalar {
                            value,
                            u,
                            n,
                            flux,
                            drift: still,
                            rate,
                            normal_rate: rate,
                        },
                        #[inline(always)]
                        |slot, value| state.store(slot, value),
                    );
                }
                let rate = match constants.elastic {
                    true => normals.load(D + line::RATE, chunk),
                    false => V::splat(1.0 / constants.relaxation_time),
                };
                let flux = c * phi.affine(constants.confinement, -2.0 * constants.confinement);
                let drift = match physics.flow.drift {
                    Some(_) => per_axis(
                        #[inline(always)]
                        |axis| c * drifts.load(axis, chunk),
                    ),
                    None => still,
                };
                let normal_rate = V::splat(constants.normal_rate);
                relax_in_place::<V, D, S, true>(
                    surfactant,
                    &Scalar {
                        value: c,
                        u,
                        n,
                        flux,
                        drift,
                        rate,
                        normal_rate,
                    },
                );
                if physics.bulk.is_some() {
                    surfactant.store(0, c);
                }
            }
            reach
        },
    )
}

/// Leaves the value's slot, which streaming has filled.
#[inline(always)]
fn relax_in_place<V: Lane, const D: usize, C: ScalarTable<V, D>, const ORIENTED: bool>(
    slots: Slots<V>,
    inputs: &Scalar<V, D>,
) {
    C::relax::<V, ORIENTED>(
        #[inline(always)]
        |index| slots.load(index),
        inputs,
        #[inline(always)]
        |slot, value| {
            if slot > 0 {
                slots.store(slot, value)
            }
        },
    );
}
