//! The kernel that reads the velocity at each cell's foot on the interface.

use std::ops::Range;

use crate::cpu::array::Cells;
use crate::cpu::lanes::{Lane, MAX_LANES, Real};
use crate::cpu::slots::{SurfaceSlots, level};
use crate::model::Laws;
use crate::model::feet::{FOOT_REACH, stride};
use crate::number::per_axis;

/// The cells that a foot may lie between, along one axis.
pub(crate) const SPAN: usize = 2 * FOOT_REACH + 1;

/// A line that feet may lie beside.
#[derive(Clone, Copy)]
pub(crate) struct Near<'a, T> {
    /// The flow's records.
    pub flow: &'a [T],
    /// The plane of the drop fluid's share, and whether each cell is solid. Either may be empty.
    pub shares: &'a [T],
    pub solids: &'a [bool],
    /// A bit for each axis along which it is a mirror image.
    pub mirrored: u32,
}

/// Where a line keeps a cell's record, its share and its solidity.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub record: u32,
    pub share: u32,
    pub solid: u32,
    /// 1 for a mirror image.
    pub mirrored: u32,
}

pub(crate) struct Feet<'a, T> {
    pub chunks: Range<usize>,
    /// By layer and row, from `FOOT_REACH` before the line. A plane has one row in a layer.
    pub lines: &'a [Near<'a, T>],
    /// From `FOOT_REACH` before cell 0.
    pub columns: &'a [Column],
    pub flow: Cells<&'a [T]>,
    pub level: Cells<&'a [T]>,
    pub surface: Cells<&'a [T]>,
    /// Records that start with `u_foot - u`.
    pub feet: Cells<&'a mut [T]>,
}

#[inline(always)]
fn lanes_of<V: Lane>(vector: V) -> [V::Real; MAX_LANES] {
    let mut lanes = [V::Real::default(); MAX_LANES];
    vector.store(&mut lanes);
    lanes
}

pub(super) fn find<V: Lane, const D: usize>(laws: &Laws, mut job: Feet<V::Real>) {
    vectorized!({
        let (normal, width) = (SurfaceSlots::new(D, laws).normal, laws.phase.width);
        let (is_weighted, has_solids) = (
            !job.lines[0].shares.is_empty(),
            !job.lines[0].solids.is_empty(),
        );
        for chunk in job.chunks {
            let [distance, factor] = stride(job.level.load::<V>(level::DEPTH, chunk), width);
            if V::bits(V::zero().less(factor)) == 0 {
                (0..D).for_each(|axis| job.feet.store(axis, chunk, V::zero()));
                continue;
            }
            let place: [V; D] = per_axis!(|a| distance.neg_mul_add(
                job.surface.load(normal + a, chunk),
                V::splat(FOOT_REACH as f64)
            ));
            // The first corner of each lane's box of cells.
            let corner: [V; D] = per_axis!(|a| {
                let nearest = (place[a] - V::splat(0.5) + V::splat(rounding::<V>()))
                    - V::splat(rounding::<V>());
                nearest.clamp(0.0, (SPAN - 2) as f64)
            });
            let line = match D {
                2 => corner[1],
                _ => corner[D - 1].mul_add(V::splat(SPAN as f64), corner[1]),
            };
            let (lines, columns) = (lanes_of(line), lanes_of(corner[0]));
            let (mut firsts, mut pairs) = ([0; MAX_LANES], [[job.columns[0]; 2]; MAX_LANES]);
            for lane in 0..V::LANES {
                firsts[lane] = lines[lane].into() as i32 as usize;
                let first = (chunk - 1) * V::LANES + lane + columns[lane].into() as i32 as usize;
                pairs[lane] = [job.columns[first], job.columns[first + 1]];
            }
            let (mut sum, mut total) = ([V::zero(); D], V::zero());
            for index in 0..1_usize << D {
                let mut weight = V::one();
                for a in 0..D {
                    let beyond = place[a] - corner[a];
                    weight = weight
                        * if index >> a & 1 == 1 {
                            beyond
                        } else {
                            V::one() - beyond
                        };
                }
                let step = (index >> 1 & 1) + (index >> 2) * SPAN;
                let mut velocities = [[V::Real::default(); MAX_LANES]; D];
                let (mut shares, mut solid) = ([V::Real::default(); MAX_LANES], 0);
                for lane in 0..V::LANES {
                    let (near, column) = (&job.lines[firsts[lane] + step], pairs[lane][index & 1]);
                    let record = &near.flow[column.record as usize..][..(D - 1) * V::LANES + 1];
                    for (axis, component) in velocities.iter_mut().enumerate() {
                        component[lane] = record[axis * V::LANES];
                    }
                    let mirrored = near.mirrored | column.mirrored;
                    if mirrored != 0 {
                        for axis in (0..D).filter(|axis| mirrored >> axis & 1 == 1) {
                            velocities[axis][lane] = Real::of(-velocities[axis][lane].into());
                        }
                    }
                    if is_weighted {
                        shares[lane] = near.shares[column.share as usize];
                    }
                    if has_solids {
                        solid |= u32::from(near.solids[column.solid as usize]) << lane;
                    }
                }
                if is_weighted {
                    weight = weight * laws.mixture.relative_viscosity(V::load(&shares));
                }
                total = total + weight.zero_where(V::mask(solid));
                sum = per_axis!(
                    |a| sum[a] + (weight * V::load(&velocities[a])).zero_where(V::mask(solid))
                );
            }
            let (is_read, inverse) = (V::zero().less(total * factor), V::one() / total);
            for (axis, sum) in sum.into_iter().enumerate() {
                let slip = factor * (sum * inverse - job.flow.load(axis, chunk));
                job.feet
                    .store(axis, chunk, V::select(is_read, slip, V::zero()));
            }
        }
    })
}

/// Adding this and taking it off again rounds to a whole number.
#[inline(always)]
const fn rounding<V: Lane>() -> f64 {
    1.5 * (1_u64 << if V::SINGLE { 23 } else { 52 }) as f64
}
