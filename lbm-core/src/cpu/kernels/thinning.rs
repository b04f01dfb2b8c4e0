//! The collision of fluids whose viscosity depends on the rate of shear, in the band and out of it.

use super::flow::{Collide, add_links, pure, relaxed_about};
use super::tracks::{Neighbourhood, Tracks};
use crate::cpu::lanes::Lane;
use crate::cpu::slots::MediumSlots;
use crate::lattices::{FlowTable, Momentum};
use crate::model::Laws;
use crate::model::thinning::Site;
use crate::number::per_axis;

/// The records hold the sources. `reflected` starts with the raw moments of what the links have sent
/// back, if any do.
pub(super) fn collide<V: Lane, const D: usize, C: FlowTable<V, D>>(
    laws: &Laws,
    job: &mut Collide<V::Real>,
    reflected: Option<&[V::Real]>,
) {
    vectorized!({
        let Some(thinning) = &laws.thinning else {
            return;
        };
        let (stretch, radius) = (job.stretch.clone(), job.radius.filter(|_| D == 2));
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(job.populations, job.sources);
        let reflected = (reflected.filter(|_| job.medium.is_some()))
            .map(|reflected| Tracks::<_, D>::new::<V>(reflected, 0, C::SLOTS.raw));
        let layout = MediumSlots::new(D, laws);
        let slots = D + C::SLOTS.state;
        let mut records = job.records.lend::<V>();
        for (chunk, at) in stretch.places::<V, D>() {
            stretch.prefetch::<V, D>(chunk, slots * V::LANES, slots);
            let mut raw = sources.moments::<V, C>(at);
            let (mut force, _) = pure::<V, D>(laws, job.fluid);
            let (mut site, mut n) = (Site::Pure(job.fluid), [V::zero(); D]);
            if let Some(media) = job.medium {
                add_links::<V, D, C>(&mut raw, (media, layout.count), chunk);
                if let Some(slot) = layout.acceleration {
                    force = per_axis!(|axis| media.load(slot + axis, chunk));
                }
                n = per_axis!(|axis| media.load(layout.normal + axis, chunk));
                let depth = media.load(layout.rates, chunk);
                site = Site::Band { depth, n };
            }
            if let Some(reflected) = reflected {
                for (moment, value) in raw.values[..C::SLOTS.raw].iter_mut().enumerate() {
                    *value = *value + reflected.load(moment, at, 0);
                }
            }
            let [rate, shear_rate] = thinning.rates((&raw, raw.velocity(force)), site, radius);
            let inputs = Momentum {
                n,
                shear_rate,
                ..raw.momentum(force, rate)
            };
            let record = relaxed_about::<V, D, C, true>(radius, &raw, inputs);
            records.put(chunk * slots, &record[..slots]);
        }
    })
}
