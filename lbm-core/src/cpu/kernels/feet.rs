//! The kernels that find the velocity at each cell's foot on the interface.

use std::ops::Range;

use super::stencil::{Stencilled, gradient_within};
use crate::cpu::array::Cells;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{SurfaceSlots, level, mixture};
use crate::cpu::walls::Closed;
use crate::lattices::{Slots, Stencil};
use crate::model::Laws;
use crate::model::depth::{hat, is_in_band};
use crate::model::feet::{FOOT_REACH, foot_velocity, plain_share, stride};
use crate::number::per_axis;

/// The cells that a foot may lie between, along one axis.
pub(crate) const SPAN: usize = 2 * FOOT_REACH + 1;

/// Keeps the weight of a solid cell, which is 0, from dividing.
const LEAST_WEIGHT: f64 = 1e-20;

/// What a laden interface slips by.
pub(crate) struct Slipping<'a, T> {
    pub steps: f64,
    pub phi: Cells<&'a [T]>,
    pub surfactant: Cells<&'a [T]>,
    pub level: &'a Stencilled<'a, T>,
    pub surface: Cells<&'a [T]>,
    pub closed: &'a [Closed],
}

pub(crate) struct Footing<'a, T> {
    pub chunks: Range<usize>,
    pub flow: Cells<&'a [T]>,
    /// `None` for equal viscosities.
    pub mixture: Option<Cells<&'a [T]>>,
    pub slipping: Option<&'a Slipping<'a, T>>,
    /// Planes of the velocity times its weight, and then of the weight.
    pub footing: Cells<&'a mut [T]>,
}

/// Finds what feet are interpolated between.
pub(super) fn footing<V: Lane, const D: usize, S: Stencil<D>>(
    laws: &Laws,
    mut job: Footing<V::Real>,
) {
    vectorized!({
        let normal = SurfaceSlots::new(D, laws).normal;
        let slipping = job.slipping.zip(level::tension(laws));
        let tensions = slipping.map(|(of, slot)| of.level.plane::<V, D>(slot, &job.chunks));
        for (index, chunk) in job.chunks.enumerate() {
            job.flow.prefetch_next::<V>(D, chunk);
            let record = job.flow.record::<V>(chunk, D);
            let mut u: [V; D] = per_axis!(|a| record.load(a));
            if let (Some(of), Some(tensions)) = (job.slipping, &tensions) {
                let slip = laws.marangoni_slip(
                    [of.phi, of.surfactant].map(
                        #[inline(always)]
                        |scalar| scalar.load(Slots::VALUE, chunk),
                    ),
                    gradient_within::<V, D, S>(tensions, index, Closed::of(of.closed, chunk)),
                    per_axis!(|a| of.surface.load(normal + a, chunk)),
                    of.steps,
                );
                let slips = is_in_band::<V>(of.level.middle().load(level::DEPTH, chunk));
                u = per_axis!(|a| V::select(slips, u[a] + slip[a], u[a]));
            }
            let weight = match job.mixture {
                Some(planes) => {
                    (laws.mixture).relative_viscosity(planes.load(mixture::SHARE, chunk))
                }
                None => V::one(),
            };
            for (axis, component) in u.into_iter().enumerate() {
                job.footing.store(axis, chunk, weight * component);
            }
            job.footing.store(D, chunk, weight);
        }
    })
}

/// A line that feet may lie beside.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a, T> {
    pub footing: &'a [T],
    /// What the mirrors between do to a velocity.
    pub signs: [f64; 3],
}

pub(crate) struct Feet<'a, T> {
    pub chunks: Range<usize>,
    /// By layer and row, from `FOOT_REACH` before the line. A plane has one row in a layer.
    pub lines: &'a [Near<'a, T>],
    pub flow: Cells<&'a [T]>,
    pub level: Cells<&'a [T]>,
    pub surface: Cells<&'a [T]>,
    /// Planes of `u_foot`.
    pub feet: Cells<&'a mut [T]>,
}

/// The cells along an axis that the places of some lanes lie between.
#[inline(always)]
fn span<V: Lane>(place: V, lanes: u32) -> Range<usize> {
    let mut span = 0..2;
    for cell in 1..SPAN - 1 {
        let before = V::bits(place.less(V::splat(cell as f64))) & lanes;
        span.start += usize::from(before == 0);
        span.end += usize::from(before != lanes);
    }
    span
}

/// The lanes' feet lie in one small box, so each of its cells is read as a vector and weighted by a hat.
pub(super) fn find<V: Lane, const D: usize>(laws: &Laws, mut job: Feet<V::Real>) {
    vectorized!({
        let (normal, width) = (SurfaceSlots::new(D, laws).normal, laws.phase.width);
        let plane = job.lines[0].footing.len() / (D + 1);
        let is_weighted = laws.mixture.viscosity[0] != laws.mixture.viscosity[1];
        let unweighted = plain_share(&laws.mixture, laws.tension.jump(0.0, 1.0));
        for chunk in job.chunks {
            let record = job.flow.record::<V>(chunk, D);
            let mut u: [V; D] = per_axis!(|a| record.load(a));
            let [distance, factor] = stride(job.level.load::<V>(level::DEPTH, chunk), width);
            let lanes = V::bits(V::zero().less(factor));
            if lanes != 0 {
                let place: [V; D] = per_axis!(|a| distance.neg_mul_add(
                    job.surface.load(normal + a, chunk),
                    V::splat(FOOT_REACH as f64)
                ));
                let nearness = std::convert::identity(
                    #[inline(always)]
                    |axis: usize, cell: usize| hat(place[axis] - V::splat(CELLS[cell])),
                );
                let columns = span(place[0], lanes);
                let rows = if D == 2 { 0..1 } else { span(place[1], lanes) };
                let (mut sum, mut weight) = ([V::zero(); D], V::zero());
                let (mut plain_sum, mut plain_weight) = ([V::zero(); D], V::zero());
                for layer in span(place[D - 1], lanes) {
                    for row in rows.clone() {
                        let (near, across) = match D {
                            2 => (&job.lines[layer], nearness(1, layer)),
                            _ => (
                                &job.lines[layer * SPAN + row],
                                nearness(1, row) * nearness(D - 1, layer),
                            ),
                        };
                        let first = chunk * V::LANES - FOOT_REACH;
                        let cells = std::convert::identity(
                            #[inline(always)]
                            |slot: usize| {
                                &near.footing[slot * plane + first..][..SPAN - 1 + V::LANES]
                            },
                        );
                        let (velocities, weights): ([_; D], _) =
                            (per_axis!(|a| cells(a)), cells(D));
                        let (mut in_line, mut line_weight) = ([V::zero(); D], V::zero());
                        for column in columns.start..columns.end.min(SPAN) {
                            let along = nearness(0, column);
                            in_line =
                                per_axis!(|a| along
                                    .mul_add(V::load(&velocities[a][column..]), in_line[a]));
                            let own = V::load(&weights[column..]);
                            line_weight = along.mul_add(own, line_weight);
                            if is_weighted {
                                let share = across * along / own.max(V::splat(LEAST_WEIGHT));
                                plain_sum = per_axis!(|a| (share.times(near.signs[a]))
                                    .mul_add(V::load(&velocities[a][column..]), plain_sum[a]));
                                plain_weight = share.mul_add(own, plain_weight);
                            }
                        }
                        sum = per_axis!(|a| match a {
                            0 => across.mul_add(in_line[a], sum[a]),
                            _ => across.times(near.signs[a]).mul_add(in_line[a], sum[a]),
                        });
                        weight = across.mul_add(line_weight, weight);
                    }
                }
                let (is_read, inverse) = (V::zero().less(weight * factor), V::one() / weight);
                let mut foot: [V; D] = per_axis!(|a| sum[a] * inverse);
                if is_weighted {
                    let inverse = V::one() / plain_weight;
                    let n = per_axis!(|a| job.surface.load(normal + a, chunk));
                    foot =
                        foot_velocity(foot, (per_axis!(|a| plain_sum[a] * inverse), unweighted), n);
                }
                u = per_axis!(|a| V::select(is_read, factor.mul_add(foot[a] - u[a], u[a]), u[a]));
            }
            for (axis, component) in u.into_iter().enumerate() {
                job.feet.store(axis, chunk, component);
            }
        }
    })
}

/// The place of each cell of a span.
const CELLS: [f64; SPAN] = {
    let mut places = [0.0; SPAN];
    let mut cell = 0;
    while cell < SPAN {
        places[cell] = cell as f64;
        cell += 1;
    }
    places
};
