//! The kernels that need no neighbours: each cell's depth, tension and share, and the sets of chunks.

use std::ops::Range;

use crate::cpu::array::Cells;
use crate::cpu::chunks::ChunksMut;
use crate::cpu::lanes::Lane;
use crate::cpu::slots::{level, mixture};
use crate::lattices::Slots;
use crate::model::Laws;
use crate::model::depth::{is_in_band, step};
use crate::model::films::joint_depth;

#[inline(always)]
fn all_lanes<V: Lane>() -> u32 {
    (1 << V::LANES) - 1
}

/// Marks the chunks with a cell that is not pure.
pub(super) fn find_mixed<V: Lane>(
    laws: &Laws,
    phi: Cells<&[V::Real]>,
    chunks: Range<usize>,
    mixed: &mut ChunksMut,
) {
    vectorized!({
        let phase = laws.phase;
        for chunk in chunks {
            let pure = V::bits(phase.is_pure(phi.load::<V>(Slots::VALUE, chunk)));
            mixed.insert_if(chunk, pure != all_lanes::<V>());
        }
    })
}

/// Marks the chunks with a cell near the interface, or with both fluids on two sides of a solid.
pub(super) fn find_band<V: Lane>(
    _: &Laws,
    level: Cells<&[V::Real]>,
    chunks: Range<usize>,
    band: &mut ChunksMut,
) {
    vectorized!({
        for chunk in chunks {
            let depth = level.load::<V>(level::DEPTH, chunk);
            let inside = V::bits(V::zero().less(depth));
            let has_both = inside != 0 && inside != all_lanes::<V>();
            band.insert_if(chunk, has_both || V::bits(is_in_band(depth)) != 0);
        }
    })
}

/// Marks the chunks that lie in a drop.
pub(super) fn find_inside<V: Lane>(
    _: &Laws,
    level: Cells<&[V::Real]>,
    chunks: Range<usize>,
    inside: &mut ChunksMut,
) {
    vectorized!({
        for chunk in chunks {
            let depth = level.load::<V>(level::DEPTH, chunk);
            inside.insert_if(chunk, V::bits(V::zero().less(depth)) == all_lanes::<V>());
        }
    })
}

pub(crate) struct Merge<'a, T> {
    pub chunks: Range<usize>,
    pub phi: Cells<&'a [T]>,
    pub sums: Cells<&'a mut [T]>,
}

pub(super) fn add_marker<V: Lane>(laws: &Laws, mut job: Merge<V::Real>) {
    vectorized!({
        let phase = laws.phase;
        for chunk in job.chunks {
            let phi = phase.seen(job.phi.load::<V>(Slots::VALUE, chunk));
            let sum = job.sums.read().load::<V>(Slots::VALUE, chunk) + phi;
            job.sums.store(Slots::VALUE, chunk, sum);
        }
    })
}

pub(crate) struct Find<'a, T> {
    pub chunks: Range<usize>,
    pub phi: Cells<&'a [T]>,
    pub surfactant: Option<Cells<&'a [T]>>,
    pub level: Cells<&'a mut [T]>,
}

/// In a loop of its own, each logarithm's long chain overlaps with that of the next chunks.
pub(super) fn find<V: Lane>(laws: &Laws, mut job: Find<V::Real>) {
    vectorized!({
        let phase = laws.phase;
        for chunk in job.chunks.clone() {
            job.level.read().prefetch_next::<V>(1, chunk);
            let depth = phase.depth(job.phi.load::<V>(Slots::VALUE, chunk));
            job.level.store(level::DEPTH, chunk, depth);
        }
        if let (Some(slot), Some(c)) = (level::tension(laws), job.surfactant) {
            for chunk in job.chunks {
                c.prefetch_next::<V>(1, chunk);
                let phi = job.phi.load::<V>(Slots::VALUE, chunk);
                let change = laws.tension_change(phi, c.load(Slots::VALUE, chunk));
                job.level.store(slot, chunk, change);
            }
        }
    })
}

/// Finds the depth and the share that the flow sees, from the markers' levels.
pub(super) fn mix<V: Lane>(
    laws: &Laws,
    chunks: Range<usize>,
    levels: &[Cells<&[V::Real]>],
    mut planes: Cells<&mut [V::Real]>,
) {
    vectorized!({
        let lightness = laws.mixture.lightness();
        for chunk in chunks {
            let [mut greatest, mut second] = [V::splat(laws.phase.far); 2];
            for level in levels {
                let depth = level.load(level::DEPTH, chunk);
                second = second.max(greatest.min(depth));
                greatest = greatest.max(depth);
            }
            let depth = joint_depth([greatest, second], lightness);
            let last = planes.read().load::<V>(mixture::SHARE, chunk);
            planes.store(mixture::LAST_SHARE, chunk, last);
            planes.store(mixture::SHARE, chunk, step(depth));
            planes.store(mixture::DEPTH, chunk, depth);
        }
    })
}
