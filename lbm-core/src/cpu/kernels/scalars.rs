//! The kernels of a carried scalar: collide into records, push those, and gather the raw moments.

use std::ops::Range;

use super::stencil::Stencilled;
use super::tracks::{Neighbourhood, Stretch, shared};
use crate::cpu::array::{Along, Cells};
use crate::cpu::lanes::{Lane, MAX_LANES, Real};
use crate::cpu::rings::Around;
use crate::cpu::slots::{Collided, SurfaceSlots, level};
use crate::lattices::{Collision, MAX_VELOCITIES, ScalarTable, Slots, Stencil, required};
use crate::model::depth::laplacian;
use crate::model::films::overlap;
use crate::model::outlet::leaving_rate;
use crate::model::{
    Carried, Interval, Laws, RADIAL, Radius, Transported, smoothing, steady_smoothing,
};
use crate::number::per_axis;

/// A line of the flow's records, as the scalars read it.
#[derive(Clone, Copy)]
pub(crate) struct Velocity<'a, T> {
    pub records: Cells<&'a [T]>,
    /// Steps since a changing prescribed velocity was evaluated.
    pub elapsed: Option<f64>,
}

impl<T: Real> Velocity<'_, T> {
    #[inline(always)]
    pub(super) fn load<V: Lane<Real = T>, const D: usize>(&self, chunk: usize) -> [V; D] {
        let stored = self.records.record::<V>(chunk, D);
        let Some(elapsed) = self.elapsed else {
            return per_axis!(|axis| stored.load(axis));
        };
        let change = self.records.record::<V>(chunk, 2 * D);
        per_axis!(|axis| (change.load::<V>(D + axis)).mul_add(V::splat(elapsed), stored.load(axis)))
    }

    /// One cell's component.
    pub fn get(&self, axis: usize, dimension: usize, x: isize) -> f64 {
        let change = |elapsed| elapsed * self.records.get(dimension + axis, x);
        self.records.get(axis, x) + self.elapsed.map_or(0.0, change)
    }
}

pub(crate) struct Collide<'a, T> {
    pub chunks: Range<usize>,
    pub interval: Interval,
    /// Whether the scalar is the ambient fluid's share.
    pub is_ambient: bool,
    /// The diffusion layer's thickness, if the scalar is one of that layer's.
    pub layer: Option<Cells<&'a [T]>>,
    pub scalar: Cells<&'a [T]>,
    pub phi: Cells<&'a [T]>,
    /// With several markers, their sum.
    pub sums: Option<&'a Stencilled<'a, T>>,
    pub radius: Option<Radius>,
    pub level: &'a Stencilled<'a, T>,
    pub surface: Cells<&'a [T]>,
    /// Planes of `u_foot`.
    pub feet: Option<Cells<&'a [T]>>,
    /// Near outlets, the blend by `x` and that of the whole line.
    pub blends: Option<(&'a [f64], f64)>,
    pub velocity: Velocity<'a, T>,
    pub records: Cells<&'a mut [T]>,
}

/// A slot that the case may lack, and that is then 0.
#[inline(always)]
fn optional<V: Lane>(along: Along<V::Real>, slot: Option<usize>, index: usize) -> V {
    if slot.is_some() {
        along.load(index)
    } else {
        V::zero()
    }
}

pub(super) fn collide<V: Lane, const D: usize, C: ScalarTable<V, D>, const ON_INTERFACE: bool>(
    laws: &Laws,
    job: Collide<V::Real>,
) {
    vectorized!({
        let Collide {
            chunks,
            interval,
            is_ambient,
            layer,
            scalar,
            phi,
            sums,
            radius,
            level,
            surface,
            feet,
            blends,
            velocity,
            mut records,
        } = job;
        let radius = radius.filter(|_| D == 2);
        let carried = match (ON_INTERFACE, is_ambient) {
            (true, _) => Carried::Surfactant,
            (false, true) => Carried::Ambient,
            (false, false) => Carried::Phase,
        };
        let slots = SurfaceSlots::new(D, laws);
        let collided = Collided::new(D, &C::SLOTS);
        let layer = layer.filter(|_| ON_INTERFACE);
        let transport = laws.transport(interval.steps, layer.is_some());
        let near_axis = radius.map(|radius| radius.near_axis(1.0 / laws.phase.rate));
        let (phase, phases) = (phi, phi.along::<V>(Slots::VALUE, &chunks));
        let mut planes = [phases; MAX_VELOCITIES];
        for (slot, plane) in planes[..C::SLOTS.raw.max(C::SLOTS.state)]
            .iter_mut()
            .enumerate()
        {
            *plane = scalar.along::<V>(slot, &chunks);
        }
        let normal: [_; D] = per_axis!(|axis| surface.along::<V>(slots.normal + axis, &chunks));
        let depths = level.plane::<V, D>(level::DEPTH, &chunks);
        let tension_slot = level::tension(laws);
        let tension = level
            .middle()
            .along::<V>(tension_slot.unwrap_or_default(), &chunks);
        let sums = match sums {
            Some(sums) if !ON_INTERFACE => Some(sums.plane::<V, D>(Slots::VALUE, &chunks)),
            _ => None,
        };
        for (index, chunk) in chunks.enumerate() {
            scalar.prefetch_next::<V>(C::SLOTS.raw, chunk);
            phase.prefetch_next::<V>(1, chunk);
            surface.prefetch_next::<V>(D + 1, chunk);
            velocity.records.prefetch_next::<V>(D, chunk);
            let (phi, mut u) = (phases.load::<V>(index), velocity.load::<V, D>(chunk));
            let is_pure = transport.phase.is_pure(phi);
            if let Some(feet) = feet {
                let depth = depths.load(index, [0; 3]);
                let share = match layer {
                    Some(thickness) => {
                        laws.layer_share_of_foot(phi, depth, thickness.load(Slots::VALUE, chunk))
                    }
                    None => carried.share_of_foot(phi, depth),
                };
                let slip: [V; D] = per_axis!(|a| feet.load::<V>(a, chunk) - u[a]);
                u = per_axis!(|a| share.mul_add(slip[a].zero_where(is_pure), u[a]));
            }
            let mut n: [V; D] = per_axis!(|axis| normal[axis].load(index));
            if let Some([on_speed, on_normal]) = near_axis {
                (u[RADIAL], n[RADIAL]) = (u[RADIAL].times(on_speed), n[RADIAL].times(on_normal));
            }
            let mut state = [V::zero(); MAX_VELOCITIES];
            if let Some(last_steps) = interval.last_steps {
                let mut raw = [V::zero(); MAX_VELOCITIES];
                for (moment, plane) in raw[..C::SLOTS.raw].iter_mut().zip(&planes) {
                    *moment = plane.load(index);
                }
                if carried == Carried::Ambient {
                    raw[Slots::VALUE] = V::one() - phi;
                }
                let value = raw[Slots::VALUE];
                if let Some(radius) = radius {
                    let cs2 = C::Stencil::CS2;
                    let smoothing = match (ON_INTERFACE, laws.is_narrow) {
                        (false, is_spread) => {
                            steady_smoothing(transport.phase.bend(value, n[0]), cs2, is_spread)
                        }
                        (true, false) => V::zero(),
                        (true, true) => {
                            // Nothing passes to a solid, which is pure.
                            let rise = std::convert::identity(
                                #[inline(always)]
                                |slot: usize, shift| {
                                    let is_pure =
                                        transport.phase.is_pure::<V>(phases.shifted(index, shift));
                                    (planes[slot].shifted::<V>(index, shift) - raw[slot])
                                        .zero_where(is_pure)
                                },
                            );
                            let (slot, travel) =
                                (required(C::SLOTS.raw_first[0]), u[0].times(last_steps));
                            let [behind, ahead] = [rise(Slots::VALUE, -1), rise(Slots::VALUE, 1)];
                            let flux_rise =
                                travel.neg_mul_add(ahead - behind, rise(slot, 1) - rise(slot, -1));
                            smoothing(behind + ahead, flux_rise, cs2)
                        }
                    };
                    let flux = &mut raw[required(C::SLOTS.raw_first[RADIAL])];
                    *flux = *flux + radius.half_flux(value + smoothing, cs2);
                }
                if last_steps != interval.steps {
                    for (axis, u) in u.into_iter().enumerate() {
                        let flux = &mut raw[required(C::SLOTS.raw_first[axis])];
                        *flux = interval.retimed(*flux, value, u);
                    }
                }
                let mut cell = Transported::<V, D>::new(value, phi, n);
                if laws.is_narrow {
                    cell.bends = laplacian::<V, D>(
                        #[inline(always)]
                        |e| depths.load(index, e),
                        radius,
                    );
                }
                if let Some(sums) = &sums {
                    cell.overlap_slope = Some(per_axis!(|a| {
                        let ahead: [i32; 3] = per_axis!(|b| i32::from(a == b));
                        let behind: [i32; 3] = per_axis!(|b| -ahead[b]);
                        (overlap::<V>(sums.load(index, ahead)) - overlap(sums.load(index, behind)))
                            .times(0.5)
                    }));
                }
                if !ON_INTERFACE && feet.is_some() {
                    let flux = surface.load::<V>(SurfaceSlots::UNSTRETCHING, chunk);
                    cell.unstretching = flux.times(interval.steps).zero_where(is_pure);
                }
                if ON_INTERFACE {
                    cell.tension = optional(tension, tension_slot, index);
                }
                let mut inputs = transport.of(carried, &cell, interval.travel(u));
                if let Some((along, across)) = blends.filter(|_| ON_INTERFACE) {
                    let mut lanes = [V::Real::default(); MAX_LANES];
                    let cells = along.iter().skip((chunk - 1) * V::LANES).take(V::LANES);
                    for (lane, &blend) in lanes.iter_mut().zip(cells) {
                        *lane = Real::of(blend);
                    }
                    inputs.rate = leaving_rate(inputs.rate, V::load(&lanes).max(V::splat(across)));
                }
                C::relax::<V, ON_INTERFACE>(
                    #[inline(always)]
                    |index| raw[index],
                    &inputs,
                    #[inline(always)]
                    |slot, value| state[slot] = value,
                );
            } else {
                for (slot, value) in state[..C::SLOTS.state].iter_mut().enumerate() {
                    *value = planes[slot].load(index);
                }
            }
            if let Some(radius) = radius {
                let flux = required(C::SLOTS.first[RADIAL]);
                state[flux] = state[flux] + radius.half_flux(state[Slots::VALUE], C::Stencil::CS2);
                for value in &mut state[..C::SLOTS.state] {
                    *value = value.times(radius.length);
                }
            }
            let rests = transport.phase.is_pure(phi);
            let record = records.record_mut::<V>(chunk, collided.count);
            let mut travel = interval.travel(u);
            travel[0] = V::select(rests, V::splat(Collided::RESTING), travel[0]);
            travel[1] = V::select(rests, state[Slots::VALUE], travel[1]);
            for (axis, travel) in travel.into_iter().enumerate() {
                travel.store(&mut record[axis * V::LANES..]);
            }
            for (slot, value) in state[..C::SLOTS.state].iter().enumerate() {
                (value.zero_where(rests)).store(&mut record[(collided.state + slot) * V::LANES..]);
            }
        }
    })
}

pub(crate) struct Push<'a, T> {
    pub stretch: Stretch<T>,
    pub records: Cells<&'a [T]>,
    pub populations: &'a mut [T],
    pub targets: &'a Around,
}

pub(super) fn push<V: Lane, const D: usize, C: Collision<D>>(job: Push<V::Real>) {
    vectorized!({
        let Push {
            stretch,
            records,
            populations,
            targets,
        } = job;
        let targets = Neighbourhood::<_, D>::of_populations::<V, C>(shared(populations), targets);
        let slots = Collided::new(D, &C::SLOTS);
        for (chunk, at) in stretch.places::<V, D>() {
            let record = records.record_at::<V>(chunk * slots.count * V::LANES, slots.count);
            let moves = record.load::<V>(0).less(V::splat(Collided::RESTING));
            let kept = record.load::<V>(1).zero_where(moves);
            let value: V = record.load(slots.state + Slots::VALUE);
            // In single precision a steady cell would repeat one rounding error at every step.
            // Multiples of 2^-23 add up exactly, and adding 1.5 rounds to those.
            let coarse = V::splat(1.5);
            let mut rest = value + kept;
            C::populations::<V, true>(
                per_axis!(|axis| record.load(axis)),
                #[inline(always)]
                |slot| record.load(slots.state + slot),
                #[inline(always)]
                |q, population| match (V::SINGLE, q) {
                    (false, 0) => rest = population + kept,
                    (false, _) => targets.push::<V, C>(q, at, population),
                    (true, 0) => {}
                    (true, _) => {
                        let population = (population + coarse) - coarse;
                        rest = rest - population;
                        targets.push::<V, C>(q, at, population);
                    }
                },
            );
            targets.push::<V, C>(0, at, rest);
        }
    })
}

pub(super) fn gather<V: Lane, const D: usize, C: Collision<D>>(
    stretch: &Stretch<V::Real>,
    (populations, sources): (&[V::Real], &Around),
    radius: Option<Radius>,
    mut scalar: Cells<&mut [V::Real]>,
) {
    vectorized!({
        let sources = Neighbourhood::<_, D>::of_populations::<V, C>(populations, sources);
        for (chunk, at) in stretch.places::<V, D>() {
            let mut raw = sources.moments::<V, C>(at);
            if let Some(radius) = radius.filter(|_| D == 2) {
                // A product with the inverse would round the same way in every interval.
                let value = raw.sum() / V::splat(radius.length);
                for moment in &mut raw.values[..C::SLOTS.raw] {
                    *moment = moment.times(radius.inverse);
                }
                raw.values[Slots::VALUE] = value;
            }
            for index in 0..C::SLOTS.raw {
                scalar.store(index, chunk, raw.values[index]);
            }
        }
    })
}

pub(crate) struct Speed<'a, T> {
    pub chunks: Range<usize>,
    /// The line's own cells.
    pub width: usize,
    pub phi: Cells<&'a [T]>,
    pub velocity: Velocity<'a, T>,
}

/// The greatest square of the interface's speed.
pub(super) fn squared_speed<V: Lane, const D: usize>(laws: &Laws, job: Speed<V::Real>) -> f64 {
    vectorized!({
        let mut greatest = V::zero();
        for chunk in job.chunks {
            let (phi, u) = (
                job.phi.load::<V>(Slots::VALUE, chunk),
                job.velocity.load::<V, D>(chunk),
            );
            job.phi.prefetch_next::<V>(1, chunk);
            job.velocity.records.prefetch_next::<V>(D, chunk);
            let mut square = laws.phase.squared_speed(phi, u);
            let beyond = (chunk * V::LANES).saturating_sub(job.width);
            if beyond > 0 {
                square = square.zero_where(V::mask(u32::MAX << (V::LANES - beyond)));
            }
            greatest = square.max(greatest);
        }
        let mut lanes = [V::Real::default(); MAX_LANES];
        greatest.store(&mut lanes);
        lanes.into_iter().map(Into::into).fold(0.0, f64::max)
    })
}
