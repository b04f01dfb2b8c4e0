//! The kernel that finds how the velocity at the feet stretches the interface.

use std::ops::Range;

use crate::cpu::array::Cells;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{SurfaceSlots, level};
use crate::lattices::Slots;
use crate::model::feet::stride;
use crate::model::stretching::{STRETCH_STEPS, flat_share, smooth_slope, unstretching};
use crate::model::{Laws, Radius};
use crate::number::{per_axis, total};

/// A line at one of the `STRETCH_STEPS` along an axis.
#[derive(Clone, Copy)]
pub(crate) struct Beside<'a, T> {
    pub feet: Cells<&'a [T]>,
    pub level: Cells<&'a [T]>,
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
    pub level: Cells<&'a [T]>,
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
        let depths: [[_; 2]; D] = per_axis!(|a| [1, 2].map(|at| {
            (job.lines[a][at].level).shifted::<V>(level::DEPTH, &chunks, shift(a, at))
        }));
        let resolved = (job.radius).map_or(1.0, |radius| radius.resolved_stretching(width));
        for (index, chunk) in chunks.enumerate() {
            let depth = job.level.load::<V>(level::DEPTH, chunk);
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
                let beside: [[V; 2]; D] =
                    per_axis!(|a| per_axis!(|side| V::load(&depths[a][side][index * V::LANES..])));
                let mut bend =
                    total::<V, D>(per_axis!(|a| beside[a][0] + beside[a][1] - (depth + depth)));
                if let Some(radius) = job.radius {
                    let slope: [V; D] = per_axis!(|a| (beside[a][1] - beside[a][0]).times(0.5));
                    bend = bend - radius.curvature(slope);
                }
                let shape = flat_share(bend, width)
                    * unstretching(job.phi.load(Slots::VALUE, chunk), depth, width);
                flux = V::select(has_foot, rate.times(resolved) * shape, flux);
            }
            job.surface.store(SurfaceSlots::UNSTRETCHING, chunk, flux);
        }
    })
}
