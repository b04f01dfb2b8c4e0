//! The middle plane of the box, averaged down to about one sample for each pixel.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use lbm_core::Fields;
use rayon::prelude::*;

use super::sample::Square;
use crate::team::Team;

/// A picture of a small part of a vast plane must not bring all of that to one rank.
const MOST_SAMPLES: f64 = 1e7;

pub struct Slice {
    /// The cells that a sample spans.
    pub strides: [usize; 2],
    counts: [usize; 2],
    pub speed: Vec<f32>,
    /// Along the plane's two axes.
    pub velocity: [Vec<f32>; 2],
    pub phase: Vec<f32>,
    /// The solid's share, in a case with solids.
    pub solid: Option<Vec<f32>>,
}

/// Sums over those cells of a sample that one rank has.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    sample: u32,
    cells: f32,
    solid: f32,
    phase: f32,
    velocity: [f32; 3],
}

impl Slice {
    /// The plane along `axes`, for the leader; `None` for the others. Collective.
    pub fn gather(
        team: &Team,
        fields: &Fields,
        axes: [usize; 2],
        pixels_per_cell: [f64; 2],
    ) -> Option<Self> {
        let cells = axes.map(|axis| fields.whole[axis] as f64);
        let least = (cells[0] * cells[1] / MOST_SAMPLES).sqrt().ceil();
        let strides = pixels_per_cell.map(|zoom| zoom.recip().round().max(least) as usize);
        let counts = [0, 1].map(|i| fields.whole[axes[i]].div_ceil(strides[i]));
        let parts = team.collect(own_sums(fields, axes, strides, counts[0]), |_| ());
        if !team.is_leader() {
            return None;
        }
        let mut sums = vec![Sums::default(); counts[0] * counts[1]];
        for part in parts {
            let sum = &mut sums[part.sample as usize];
            sum.cells += part.cells;
            sum.solid += part.solid;
            sum.phase += part.phase;
            sum.velocity = [0, 1, 2].map(|i| sum.velocity[i] + part.velocity[i]);
        }
        let each = |value: &(dyn Fn(&Sums) -> f32 + Sync)| sums.par_iter().map(value).collect();
        let squares = |sum: &Sums| sum.velocity.iter().map(|u| u * u).sum::<f32>();
        Some(Self {
            strides,
            counts,
            speed: each(&|sum| squares(sum).sqrt() / sum.cells),
            velocity: axes.map(|axis| each(&|sum| sum.velocity[axis] / sum.cells)),
            phase: each(&|sum| sum.phase / sum.cells),
            solid: (fields.solid.as_ref()).map(|_| each(&|sum| sum.solid / sum.cells)),
        })
    }

    /// For a position in the plane, in cells.
    #[inline]
    pub fn stencil(&self, position: [f64; 2]) -> Square {
        let along = |i: usize| position[i] / self.strides[i] as f64;
        Square::at(self.counts, [along(0), along(1)])
    }
}

fn own_sums(fields: &Fields, axes: [usize; 2], strides: [usize; 2], columns: usize) -> Vec<Sums> {
    // The part of a range of the whole grid that is in the block, counted from the block's start.
    let within = |axis: usize, cells: Range<usize>| {
        let local = |cell: usize| {
            cell.saturating_sub(fields.origin[axis])
                .min(fields.cells[axis])
        };
        local(cells.start)..local(cells.end)
    };
    let normal = 3 - axes[0] - axes[1];
    let depth = fields.whole[normal];
    let middle = match fields.mirrors.side(normal) {
        Some(side) => side * (depth - 1)..side * (depth - 1) + 1,
        None => (depth - 1) / 2..depth / 2 + 1,
    };
    let layers = within(normal, middle);
    if layers.is_empty() {
        return Vec::new();
    }
    let [across, up] = [0, 1].map(|i| {
        let (start, cells) = (fields.origin[axes[i]], fields.cells[axes[i]]);
        start / strides[i]..(start + cells).div_ceil(strides[i])
    });
    let steps = [1, fields.cells[0], fields.cells[0] * fields.cells[1]];
    let sums = |sample: [usize; 2]| {
        let span = |i: usize| {
            within(
                axes[i],
                sample[i] * strides[i]..(sample[i] + 1) * strides[i],
            )
        };
        let mut sums = Sums {
            sample: (sample[0] + columns * sample[1]) as u32,
            ..Sums::default()
        };
        for layer in layers.clone() {
            for b in span(1) {
                for a in span(0) {
                    let i = layer * steps[normal] + b * steps[axes[1]] + a * steps[axes[0]];
                    sums.cells += 1.0;
                    sums.solid += f32::from(fields.solid.as_ref().is_some_and(|solid| solid[i]));
                    sums.phase += fields.phase[i] as f32;
                    for (sum, component) in sums.velocity.iter_mut().zip(&fields.velocity) {
                        *sum += component[i] as f32;
                    }
                }
            }
        }
        sums
    };
    let sample = |i: usize| [across.start + i % across.len(), up.start + i / across.len()];
    let samples = (0..across.len() * up.len()).into_par_iter();
    samples.map(|i| sums(sample(i))).collect()
}
