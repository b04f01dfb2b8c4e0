//! The fields in a window, with their neighbours and the distance that the phase implies.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::coverage;
use super::layout::Contents;
use super::window::{Cell, Halo, Window};
use crate::ranks::{Partition, Ranks};
use crate::{Fields, Vector};

/// Work is cut into batches of about this many cells, whatever the number of threads.
pub(super) const BATCH_CELLS: usize = 8192;
/// The phase is kept this far from 0 and 1 before its logarithm is taken.
const PURE: f64 = 1e-6;
/// Nearly all depths that are looked at are less than this.
const PREPARED_DEPTH: f64 = 2.5;
/// How far from a cell the measurement of shape looks.
const SHAPE_REACH: usize = 3;

pub(super) struct Grid<'a> {
    /// The block. The arrays below are over the window.
    pub fields: &'a Fields,
    pub window: Window,
    pub dimension: usize,
    pub width: f64,
    pub phase: Cow<'a, [f64]>,
    pub surfactant: Option<Cow<'a, [f64]>>,
    pub solid: Option<Cow<'a, [bool]>>,
    /// The depths that have been worked out beforehand, and 0 elsewhere.
    depths: Vec<f64>,
}

/// The depth below the interface around a cell, to second order.
pub(super) struct Depth {
    pub value: f64,
    /// Points into the drop.
    pub gradient: Vector,
    pub laplacian: f64,
}

/// A move to a face neighbour.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub to: Cell,
    pub axis: usize,
    pub up: bool,
}

impl<'a> Grid<'a> {
    /// The block alone, whose cuts act as walls.
    pub fn of_block(fields: &'a Fields) -> Self {
        let longest = fields.whole.into_iter().fold(1, usize::max) as f64;
        Self {
            fields,
            window: Window::around(fields.origin, fields.cells, fields, 0),
            dimension: fields.dimension,
            width: fields.interface_width.clamp(1.0, longest),
            phase: Cow::Borrowed(&fields.phase),
            surfactant: fields.surfactant.as_deref().map(Cow::Borrowed),
            solid: fields.solid.as_deref().map(Cow::Borrowed),
            depths: Vec::new(),
        }
    }

    /// The block with as much of the others as its cells look at. Collective.
    pub fn with_halo(
        fields: &'a Fields,
        contents: Contents,
        ranks: &'a dyn Ranks,
        partition: &Partition,
    ) -> (Self, Option<Halo<'a>>) {
        let mut grid = Self::of_block(fields);
        if ranks.count() == 1 {
            return (grid, None);
        }
        let depth = match contents.surfactant {
            true => coverage::reach(grid.width),
            false => SHAPE_REACH,
        };
        let halo = Halo::new(fields, depth, ranks, partition);
        let count = fields.phase.len();
        grid.window = Window::around(fields.origin, fields.cells, fields, depth);
        grid.phase = halo.widen(&fields.phase).into();
        if contents.surfactant {
            let block = (grid.surfactant).unwrap_or_else(|| vec![0.0; count].into());
            grid.surfactant = Some(halo.widen(&block).into());
        }
        if contents.solid {
            let block = grid.solid.unwrap_or_else(|| vec![false; count].into());
            let bytes = halo.widen::<u8>(bytemuck::cast_slice(&block));
            grid.solid = Some(bytes.into_iter().map(|byte| byte != 0).collect());
        }
        (grid, Some(halo))
    }

    /// Runs `work` on fixed batches of the window's rows, and returns the results in their order.
    pub fn map_batches<R: Send>(&self, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
        let rows = self.window.rows();
        let size = BATCH_CELLS.div_ceil(self.window.cells[0]);
        (0..rows.div_ceil(size))
            .into_par_iter()
            .map(|batch| work(batch * size..rows.min((batch + 1) * size)))
            .collect()
    }

    /// The part of an array over the window that holds one row along x.
    pub fn row<'v>(&self, values: &'v [f64], row: usize) -> &'v [f64] {
        &values[row * self.window.cells[0]..][..self.window.cells[0]]
    }

    #[inline]
    pub fn phase(&self, cell: Cell) -> f64 {
        self.phase[self.window.index(cell)]
    }

    #[inline]
    pub fn is_solid(&self, index: usize) -> bool {
        self.solid.as_ref().is_some_and(|solid| solid[index])
    }

    /// The next cell up or down an axis, solid or not; `None` beyond a face that is not periodic.
    #[inline(always)]
    pub fn beside(&self, cell: Cell, axis: usize, up: bool) -> Option<Cell> {
        let last = self.window.cells[axis] - 1;
        let next = match (up, cell[axis]) {
            (true, i) if i < last => i + 1,
            (false, i) if i > 0 => i - 1,
            _ if !self.window.wraps[axis] => return None,
            (true, _) => 0,
            (false, _) => last,
        };
        Some(from_fn(
            |other| if other == axis { next } else { cell[other] },
        ))
    }

    /// The next cell up or down an axis, if it holds fluid.
    #[inline(always)]
    pub fn neighbour(&self, cell: Cell, axis: usize, up: bool) -> Option<Cell> {
        (self.beside(cell, axis, up)).filter(|&next| !self.is_solid(self.window.index(next)))
    }

    /// The step to the neighbour with the most drop fluid, if that has more than this cell.
    #[inline]
    pub fn uphill(&self, cell: Cell) -> Option<Step> {
        let index = self.window.index(cell);
        let (mut best, mut highest) = (None, self.phase[index]);
        for axis in 0..3 {
            for (side, flank) in self.flanks(cell, index, axis).into_iter().enumerate() {
                let phase = flank.map_or(f64::NEG_INFINITY, |flank| self.phase[flank]);
                if phase > highest {
                    (best, highest) = (Some(2 * axis + side), phase);
                }
            }
        }
        let (axis, up) = (best? / 2, best? % 2 == 1);
        let to = self.beside(cell, axis, up)?;
        Some(Step { to, axis, up })
    }

    /// The phase at a depth below the interface.
    pub fn phase_at_depth(&self, depth: f64) -> f64 {
        (1.0 + (2.0 * depth / self.width).tanh()) / 2.0
    }

    /// Works out the depths beside the interface, each of which is needed many times. The pages
    /// of the other cells are never touched.
    pub fn prepare_depths(&mut self, row_peaks: &[f64]) {
        let [low, high] = [-PREPARED_DEPTH, PREPARED_DEPTH].map(|depth| self.phase_at_depth(depth));
        let mut depths = vec![0.0; self.phase.len()];
        let length = self.window.cells[0];
        (depths.par_chunks_mut(length).enumerate())
            .with_min_len(BATCH_CELLS.div_ceil(length))
            .filter(|(row, _)| row_peaks[*row] > low)
            .for_each(|(row, depths)| {
                for (depth, &phase) in depths.iter_mut().zip(self.row(&self.phase, row)) {
                    if low < phase && phase < high {
                        *depth = self.depth_of(phase);
                    }
                }
            });
        self.depths = depths;
    }

    /// Inverts the profile. The depth is nearly linear in space, so that differences and
    /// interpolation are far more accurate on it than on the phase.
    #[inline]
    fn depth_of(&self, phase: f64) -> f64 {
        let phase = phase.clamp(PURE, 1.0 - PURE);
        self.width / 4.0 * (phase / (1.0 - phase)).ln()
    }

    #[inline(always)]
    pub fn depth_at(&self, cell: Cell) -> f64 {
        self.depth_at_index(self.window.index(cell))
    }

    #[inline(always)]
    fn depth_at_index(&self, index: usize) -> f64 {
        match self.depths.get(index) {
            Some(&depth) if depth != 0.0 => depth,
            _ => self.depth_of(self.phase[index]),
        }
    }

    /// The indices of the cells of fluid below and above a cell along an axis.
    #[inline(always)]
    pub fn flanks(&self, cell: Cell, index: usize, axis: usize) -> [Option<usize>; 2] {
        let Window { cells, wraps, .. } = &self.window;
        let stride = [1, cells[0], cells[0] * cells[1]][axis];
        let last = cells[axis] - 1;
        let below = match cell[axis] {
            0 => wraps[axis].then(|| index + last * stride),
            _ => Some(index - stride),
        };
        let above = match cell[axis] == last {
            true => wraps[axis].then(|| index - last * stride),
            false => Some(index + stride),
        };
        let in_fluid = |index: &usize| !self.is_solid(*index);
        [below.filter(in_fluid), above.filter(in_fluid)]
    }

    pub fn depth(&self, cell: Cell) -> Depth {
        let index = self.window.index(cell);
        let value = self.depth_at_index(index);
        let (mut gradient, mut laplacian) = ([0.0; 3], 0.0);
        for (axis, slope) in gradient.iter_mut().enumerate() {
            *slope = match self.flanks(cell, index, axis) {
                [Some(below), Some(above)] => {
                    let (below, above) = (self.depth_at_index(below), self.depth_at_index(above));
                    laplacian += above + below - 2.0 * value;
                    (above - below) / 2.0
                }
                [Some(below), None] => value - self.depth_at_index(below),
                [None, Some(above)] => self.depth_at_index(above) - value,
                [None, None] => 0.0,
            };
        }
        Depth {
            value,
            gradient,
            laplacian,
        }
    }
}
