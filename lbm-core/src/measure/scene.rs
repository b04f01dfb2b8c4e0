//! The fields in a window, with the distance that the phase implies.

use std::borrow::Cow;
use std::ops::Deref;

use rayon::prelude::*;

use super::soundness::Contents;
use super::{Body, coverage};
use crate::drops::{BATCH_CELLS, Cell, Extent, Halo, PhaseField};
use crate::ranks::{Block, Partition, Ranks};
use crate::{Fields, Marker, Setup, Vector};

/// The phase is kept this far from 0 and 1 before its logarithm is taken.
const PURE: f64 = 1e-6;
/// Nearly all depths that are looked at are less than this.
const PREPARED_DEPTH: f64 = 2.5;
/// How far from a cell the measurement of shape looks.
const SHAPE_REACH: usize = 3;

/// A [`PhaseField`], with what else the measurements look at.
pub(super) struct Scene<'a> {
    /// The block. The arrays below are over the window.
    pub fields: &'a Fields,
    phase_field: PhaseField<'a>,
    pub dimension: usize,
    pub body: Body,
    pub width: f64,
    pub surfactant: Option<Cow<'a, [f64]>>,
    /// Without it, drops are measured to have no tension.
    pub setup: Option<&'a Setup>,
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

impl<'a> Deref for Scene<'a> {
    type Target = PhaseField<'a>;

    fn deref(&self) -> &Self::Target {
        &self.phase_field
    }
}

impl<'a> Scene<'a> {
    /// The block alone, whose cuts act as walls.
    pub fn of_block(fields: &'a Fields) -> Self {
        let longest = fields.whole.into_iter().fold(1, usize::max) as f64;
        let extent = Extent {
            dimension: fields.dimension,
            cells: fields.whole,
            periodic: fields.periodic,
        };
        let block = Block {
            origin: fields.origin,
            cells: fields.cells,
        };
        Self {
            fields,
            phase_field: PhaseField::of_block(
                extent,
                block,
                &fields.phase,
                fields.solid.as_deref(),
            ),
            dimension: fields.dimension,
            body: Body::of_fields(fields),
            width: fields.interface_width.clamp(1.0, longest),
            surfactant: fields.surfactant.as_deref().map(Cow::Borrowed),
            setup: None,
            depths: Vec::new(),
        }
    }

    /// The same, with one marker in the place of the sums.
    pub fn of_marker(fields: &'a Fields, marker: &Marker) -> Self {
        let spread = |mut values: &[f64]| {
            let mut all = vec![0.0; fields.phase.len()];
            for cells in &marker.cells {
                let Some((first, rest)) = values.split_at_checked(cells.len()) else {
                    break;
                };
                all[cells.clone()].copy_from_slice(first);
                values = rest;
            }
            Cow::Owned(all)
        };
        let mut scene = Self::of_block(fields);
        scene.phase_field.phase = spread(&marker.phase);
        scene.surfactant = scene.surfactant.map(|_| spread(&marker.surfactant));
        scene
    }

    /// Each marker or, without films, the one phase field. They are made one at a time, so memory
    /// does not grow with their number.
    pub fn of_each_layer(fields: &'a Fields) -> impl Iterator<Item = Self> {
        let only = fields.markers.is_empty().then(|| Self::of_block(fields));
        let markers = (fields.markers.iter()).map(|marker| Self::of_marker(fields, marker));
        only.into_iter().chain(markers)
    }

    /// The same, each with its halo. Taking each is collective.
    pub fn layers(
        fields: &'a Fields,
        contents: Contents,
        ranks: &'a dyn Ranks,
        partition: &Partition,
    ) -> impl Iterator<Item = (Self, Option<Halo<'a>>)> {
        Self::of_each_layer(fields).map(move |scene| scene.with_halo(contents, ranks, partition))
    }

    /// Adds as much of the other blocks as its cells look at. Collective.
    pub fn with_halo(
        self,
        contents: Contents,
        ranks: &'a dyn Ranks,
        partition: &Partition,
    ) -> (Self, Option<Halo<'a>>) {
        self.with_wider_halo(0, contents, ranks, partition)
    }

    /// The same, and `beyond` cells more. Collective.
    pub fn with_wider_halo(
        self,
        beyond: usize,
        contents: Contents,
        ranks: &'a dyn Ranks,
        partition: &Partition,
    ) -> (Self, Option<Halo<'a>>) {
        let mut scene = self;
        if ranks.count() == 1 {
            return (scene, None);
        }
        let depth = match contents.surfactant {
            true => coverage::reach(scene.width),
            false => SHAPE_REACH,
        };
        let halo = Halo::new(scene.extent, depth + beyond, ranks, partition);
        let count = scene.phase.len();
        scene.phase_field.widen(&halo, contents.solid);
        if contents.surfactant {
            let block = (scene.surfactant).unwrap_or_else(|| vec![0.0; count].into());
            scene.surfactant = Some(halo.widen(&block).into());
        }
        (scene, Some(halo))
    }

    pub fn tension(&self, coverage: f64) -> f64 {
        (self.setup.and_then(|setup| setup.tension_at(coverage))).unwrap_or(0.0)
    }

    /// The body's girth at this height above a cell's centre.
    #[inline]
    pub fn girth(&self, cell: Cell, above: f64) -> f64 {
        (self.body).girth((self.window.start[1] + cell[1] as i64) as f64 + 0.5 + above)
    }

    /// Whether the axis of a body of revolution runs along this cell.
    #[inline]
    pub fn is_on_axis(&self, cell: Cell) -> bool {
        self.body.is_revolved() && self.window.place(cell)[1] == 0
    }

    /// The window's cell for a place along an axis. Beyond a plane of symmetry it is the image's.
    #[inline]
    pub fn enter(&self, axis: usize, place: i64) -> Option<usize> {
        let [low, high] =
            [0, self.fields.whole[axis] as i64].map(|face| face - self.window.start[axis]);
        let place = match self.fields.mirrors.0[axis] {
            [true, _] if place < low => 2 * low - 1 - place,
            [_, true] if place >= high => 2 * high - 1 - place,
            _ => place,
        };
        self.window.enter(axis, place)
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

    pub fn depth(&self, cell: Cell) -> Depth {
        let index = self.window.index(cell);
        let value = self.depth_at_index(index);
        let (mut gradient, mut laplacian) = ([0.0; 3], 0.0);
        for (axis, slope) in gradient.iter_mut().enumerate() {
            let mut flanks = self.flanks(cell, index, axis);
            if axis == 1 && self.is_on_axis(cell) {
                flanks[0] = Some(index);
            }
            for side in (0..2).filter(|&side| self.fields.mirrors.0[axis][side]) {
                let last = side * (self.fields.whole[axis] - 1);
                if self.window.place(cell)[axis] == last as i64 {
                    flanks[side] = Some(index);
                }
            }
            *slope = match flanks {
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
