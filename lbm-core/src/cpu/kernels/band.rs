//! The push and the collision of unequal fluids, in the band of chunks around an interface. In a cell of pure fluid
//! they give the same bits as that fluid's own kernels.

use super::flow::{Collide, Push, add_links, relaxed_about, stored_slots};
use super::stencil::Stencilled;
use super::tracks::{Neighbourhood, Tracks, shared};
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{MediumSlots, mixture};
use crate::lattices::{Collision, FlowTable, MAX_VELOCITIES, Momentum, Stencil, opposites};
use crate::model::depth::is_in_band;
use crate::model::junction::transmitted;
use crate::model::{Laws, Raw};
use crate::number::per_axis;

pub(crate) struct Junctions<'a, T> {
    pub mixture: &'a Stencilled<'a, T>,
    /// Takes the raw moments of what the links send back.
    pub reflected: &'a mut [T],
}

/// A push between unequal densities. With `STORED`, the records hold the sources.
pub(super) fn split<V: Lane, const D: usize, C: Collision<D>, const STORED: bool>(
    laws: &Laws,
    job: &mut Push<V::Real>,
    junctions: Junctions<V::Real>,
) {
    vectorized!({
        let (stretch, records, fluids) = (job.stretch.clone(), job.records, laws.mixture);
        let targets =
            Neighbourhood::<_, D>::of_populations::<V, C>(shared(job.populations), job.targets);
        let reflected = Tracks::<_, D>::new::<V>(shared(junctions.reflected), 0, C::SLOTS.raw);
        let shares = junctions
            .mixture
            .plane::<V, D>(mixture::SHARE, &stretch.chunks);
        let slots = D + stored_slots(&C::SLOTS, STORED);
        let opposites = const { &opposites(C::Stencil::VELOCITIES) };
        for (index, (chunk, at)) in stretch.places::<V, D>().enumerate() {
            stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
            let record = records.record_at::<V>(chunk * slots * V::LANES, slots);
            let u = per_axis!(|axis| record.load(axis));
            let mut equilibrium = [V::zero(); MAX_VELOCITIES];
            C::populations::<V, false>(
                u,
                #[inline(always)]
                |_| V::zero(),
                #[inline(always)]
                |q, population| equilibrium[q] = population,
            );
            let depth = junctions.mixture.middle().load::<V>(mixture::DEPTH, chunk);
            let here = fluids.density(shares.load::<V>(index, [0; 3]));
            // Where velocities reach the corners, a collision keeps moments that are not orthogonal to the
            // stress, which suits a duct. A junction must reflect the stress alone, or it would gain energy.
            let projects = const { C::Stencil::VELOCITIES.len() == 27 } && !laws.has_exact_walls;
            let (mut excess, mut raw) = ([V::zero(); MAX_VELOCITIES], Raw::zero::<D, C>());
            if projects {
                C::populations::<V, STORED>(
                    u,
                    #[inline(always)]
                    |slot| record.load(D + slot),
                    #[inline(always)]
                    |q, population| excess[q] = population - equilibrium[q],
                );
                C::moments(
                    #[inline(always)]
                    |q| excess[q],
                    #[inline(always)]
                    |moment, value| raw.values[moment] = value,
                );
            }
            let (even_part, mut returning) = (raw.even_part::<D>(), [V::zero(); MAX_VELOCITIES]);
            C::populations::<V, STORED>(
                u,
                #[inline(always)]
                |slot| record.load(D + slot),
                #[inline(always)]
                |q, mut population| {
                    if projects {
                        let even = (excess[q] + excess[opposites[q]]).times(0.5);
                        let own = even_part(C::Stencil::VELOCITIES[q], C::Stencil::WEIGHTS[q]);
                        population =
                            V::select(is_in_band(depth), population + (own - even), population);
                    }
                    if q == 0 {
                        return targets.push::<V, C>(q, at, population);
                    }
                    let there = fluids.density(shares.load(index, C::Stencil::VELOCITIES[q]));
                    let kinetic = (equilibrium[q] + equilibrium[opposites[q]]).times(0.5);
                    let passing = transmitted(population, kinetic, depth, [here, there]);
                    targets.push::<V, C>(q, at, passing);
                    returning[opposites[q]] = population - passing;
                },
            );
            C::moments(
                #[inline(always)]
                |q| returning[q],
                #[inline(always)]
                |moment, value| reflected.store(moment, at, value),
            );
        }
    })
}

/// `reflected` starts with the raw moments of what the links have sent back, if any do.
pub(super) fn collide<V: Lane, const D: usize, C: FlowTable<V, D>, const STORED: bool>(
    laws: &Laws,
    job: &mut Collide<V::Real>,
    reflected: Option<&[V::Real]>,
) {
    vectorized!({
        let Some(media) = job.medium else { return };
        let (stretch, radius) = (job.stretch.clone(), job.radius.filter(|_| STORED));
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(job.populations, job.sources);
        let reflected =
            reflected.map(|reflected| Tracks::<_, D>::new::<V>(reflected, 0, C::SLOTS.raw));
        let layout = MediumSlots::new(D, laws);
        let slots = D + stored_slots(&C::SLOTS, STORED);
        let mut records = job.records.lend::<V>();
        for (chunk, at) in stretch.places::<V, D>() {
            stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
            let mut raw = sources.moments::<V, C>(at);
            add_links::<V, D, C>(&mut raw, (media, layout.count), chunk);
            if let Some(reflected) = reflected {
                for (moment, value) in raw.values[..C::SLOTS.raw].iter_mut().enumerate() {
                    *value = *value + reflected.load(moment, at, 0);
                }
            }
            let first = chunk * layout.count * V::LANES;
            let rates = media.record_at::<V>(first + layout.rates * V::LANES, 2);
            let normal = media.record_at::<V>(first + layout.normal * V::LANES, D);
            let force = match layout.acceleration.filter(|_| STORED) {
                Some(slot) => per_axis!(|axis| media.load(slot + axis, chunk)),
                None => [V::zero(); D],
            };
            let inputs = Momentum {
                n: per_axis!(|axis| normal.load(axis)),
                shear_rate: rates.load(1),
                ..raw.momentum(force, rates.load(0))
            };
            let record = relaxed_about::<V, D, C, true>(radius, &raw, inputs);
            records.put(chunk * slots, &record[..slots]);
        }
    })
}
