//! The kernel that finds how the velocity at the feet stretches the interface.

use std::ops::Range;

use super::stencil::Stencilled;
use crate::cpu::array::Cells;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{SurfaceSlots, level};
use crate::lattices::Slots;
use crate::model::depth::laplacian;
use crate::model::feet::stride;
use crate::model::stretching::{STRETCH_STEPS, smooth_slope, unstretching};
use crate::model::{Laws, Radius};
use crate::number::{per_axis, total};

/// A line at one of the `STRETCH_STEPS` along an axis.
#[derive(Clone, Copy)]
pub(crate) struct Beside<'a, T> {
    pub feet: Cells<&'a [T]>,
    /// Its weight is 0 in solids.
    pub footing: Cells<&'a [T]>,
    /// What its velocity along that axis counts for.
    pub factor: f64,
}

pub(crate) struct Stretching<'a, T> {
    pub chunks: Range<usize>,
    pub radius: Option<Radius>,
    pub has_solids: bool,
    pub phi: Cells<&'a [T]>,
    pub level: &'a Stencilled<'a, T>,
    /// By `[x, y, z]`. Along x they are the line itself.
    pub lines: &'a [[Beside<'a, T>; 4]; 3],
    pub surface: Cells<&'a mut [T]>,
}

/// Finds the flux of `phi` that undoes the stretching `div u_foot`.
pub(super) fn unstretch<V: Lane, const D: usize>(laws: &Laws, mut job: Stretching<V::Real>) {
    vectorized!({
        let (width, chunks) = (laws.phase.width, job.chunks);
        let shift = |axis: usize, at: usize| isize::from(axis == 0) * STRETCH_STEPS[at] as isize;
        let feet: [[_; 4]; D] = per_axis!(|a| std::array::from_fn(|at| {
            job.lines[a][at].feet.shifted::<V>(a, &chunks, shift(a, at))
        }));
        let weights: [[_; 2]; D] = per_axis!(|a| [0, 3]
            .map(|at| { (job.lines[a][at].footing).shifted::<V>(D, &chunks, shift(a, at)) }));
        let depths = job.level.plane::<V, D>(level::DEPTH, &chunks);
        for (index, chunk) in chunks.enumerate() {
            let depth = depths.load::<V>(index, [0; 3]);
            let mut weight = stride(depth, width)[1];
            for far in weights.as_flattened().iter().filter(|_| job.has_solids) {
                weight = weight.min(V::load(&far[index * V::LANES..]));
            }
            let has_foot = V::zero().less(weight);
            let mut flux = V::zero();
            if V::bits(has_foot) != 0 {
                let speed = std::convert::identity(
                    #[inline(always)]
                    |a: usize, at: usize| {
                        let speed = V::load(&feet[a][at][index * V::LANES..]);
                        if a == 0 {
                            speed
                        } else {
                            speed.times(job.lines[a][at].factor)
                        }
                    },
                );
                let rate = total::<V, D>(per_axis!(|a| smooth_slope([
                    speed(a, 0),
                    speed(a, 1),
                    speed(a, 2),
                    speed(a, 3)
                ])));
                let [along, round] = laplacian::<V, D>(
                    #[inline(always)]
                    |e| depths.load(index, e),
                    job.radius,
                );
                let shape = unstretching(
                    job.phi.load(Slots::VALUE, chunk),
                    [depth, along + round],
                    width,
                );
                flux = V::select(has_foot, rate * shape, flux);
            }
            job.surface.store(SurfaceSlots::UNSTRETCHING, chunk, flux);
        }
    })
}
