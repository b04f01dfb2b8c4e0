//! How a CPU runs the laws: lanes, storage, the passes over the grid, and threads. It holds no
//! physical formula.
//!
//! A pass reads some arrays and writes another, of which each thread borrows its own lines.

mod array;
pub mod benchmarks;
mod buffer;
mod chunks;
mod contact_lines;
mod curved;
mod feet;
mod flow_pass;
mod halo;
mod interface;
mod jumps;
mod kernels;
mod lanes;
mod level_pass;
mod links;
mod lists;
mod medium_pass;
mod one_cell;
mod open;
mod plan;
mod refill;
mod rings;
mod scalar_collision;
mod scalar_pass;
mod scalar_stream;
mod slots;
mod solution_pass;
mod stretching;
mod strips;
mod surface_pass;
mod sweep;
mod viscous_pass;
mod walls;
mod worker;

use std::sync::Arc;

pub(crate) use array::{Array, Cells};
pub(crate) use buffer::Buffer;
pub(crate) use contact_lines::Spring;
pub(crate) use flow_pass::{FlowArrays, Steps};
pub(crate) use halo::{Halo, cell_count};
pub(crate) use interface::{Film, InterfaceArrays, Marker, Region, Regions};
pub(crate) use kernels::Kernels;
pub(crate) use lanes::Real;
pub(crate) use open::{FaceCell, FaceMemory, OpenFace, OpenFaces};
use rayon::prelude::*;
pub(crate) use slots::{Footprint, volumes};

use crate::geometry::{Blends, Grid, Line, Terrain};
use crate::model::feet::FOOT_REACH;
use crate::model::{Form, Laws, Radius};
use crate::ranks::{Partition, Ranks};
use crate::{Face, Setup, SetupError};
use array::{Order, Shape};
use strips::{Strip, track_length};
use walls::Walls;
pub(crate) use worker::Workers;

/// How far a pass of the flow may read beyond its cells. A margin of one chunk holds that many.
const DEEPEST: usize = 4;

/// How many steps of the flow share a pass over memory.
#[derive(Clone, Copy)]
pub(crate) struct Blocking {
    /// Each reads one cell further.
    pub steps: usize,
}

impl Blocking {
    /// In 3D the lines that several steps would repeat cost as much as the memory traffic that they
    /// save. Open faces, walls whose speed changes and the paper's walls need every step by itself.
    pub fn new(setup: &Setup, laws: &Laws, partition: &Partition) -> Self {
        let is_open = |face: &Face| matches!(face, Face::Inlet(_) | Face::Outlet(_));
        let one_by_one = setup.lattice.dimension() == 3
            || (setup.faces.iter().flatten()).any(|face| is_open(face) || face.motion().is_some())
            || matches!(laws.form, Form::Paper | Form::Prescribed);
        let cuts = setup
            .cells
            .into_iter()
            .zip(partition.counts())
            .filter(|cut| cut.1 > 1);
        let depth = cuts
            .map(|(cells, count)| cells / count)
            .fold(DEEPEST, usize::min);
        let interval = if laws.has_interface() {
            laws.cadence.every as usize
        } else {
            DEEPEST
        };
        let steps = if one_by_one { 1 } else { depth.min(interval) };
        Self { steps }
    }

    /// The steps of the next pass, of some that are left. Passes are of equal length, since a short
    /// one would be slower per step.
    pub fn steps_towards(self, left: u64) -> u64 {
        left.div_ceil(left.div_ceil(self.steps as u64))
    }

    /// The layers of other ranks' cells that a block keeps.
    pub fn halo(self, laws: &Laws) -> usize {
        let feet = usize::from(laws.has_feet()) * FOOT_REACH;
        let volumes = usize::from(laws.solute.is_some()) * volumes::REACH;
        self.steps.max(feet).max(volumes)
    }
}

type VisitLine<'a, T> = dyn Fn(usize, [isize; 2], Cells<&mut [T]>) + Sync + 'a;

/// What the passes know of a rank's block. Only a second marker changes its laws.
pub(crate) struct Block<T> {
    pub laws: Laws,
    pub grid: Grid,
    pub terrain: Terrain,
    pub ranks: Arc<dyn Ranks>,
    pub partition: Partition,
    pub blends: Blends,
    pub halo: Halo,
    pub blocking: Blocking,
    pub footprint: Footprint,
    skips: bool,
    kernels: Kernels<T>,
    strips: Vec<Strip>,
    walls: Walls,
}

impl<T: Real> Block<T> {
    pub fn new(
        setup: &Setup,
        kernels: Kernels<T>,
        ranks: Arc<dyn Ranks>,
        partition: &Partition,
    ) -> Result<Self, SetupError> {
        let (laws, lanes) = (Laws::new(setup), kernels.lanes);
        let blocking = Blocking::new(setup, &laws, partition);
        let grid = Grid::new(setup, partition, ranks.rank(), blocking.halo(&laws));
        let (terrain, strips) = (Terrain::new(setup, &grid)?, Strip::cut(&grid, lanes));
        let builder = walls::Builder {
            terrain: &terrain,
            grid: &grid,
            laws: &laws,
            lanes,
            depth: blocking.steps,
        };
        Ok(Self {
            walls: builder.build(&strips, track_length::<T>(grid.dimension, lanes)),
            halo: Halo::new(&grid, partition, ranks.rank()),
            footprint: Footprint::new(setup, &laws),
            partition: partition.clone(),
            blends: Blends::new(&terrain, &grid, laws.phase.width),
            skips: setup.skip_pure_fluid,
            laws,
            grid,
            terrain,
            ranks,
            blocking,
            kernels,
            strips,
        })
    }

    pub fn span_kernels(&self) -> &kernels::spans::SpanKernels<T> {
        &self.kernels.spans
    }

    /// A line's distance from the axis, if there is one.
    #[inline]
    pub fn radius(&self, [_, layer]: Line) -> Option<Radius> {
        (self.laws.is_axisymmetric)
            .then(|| Radius::new(self.grid.axes[2].global(layer) as f64 + 0.5))
    }

    /// What a line's cells count for in a total.
    pub fn weight(&self, line: Line) -> f64 {
        self.radius(line).map_or(1.0, |radius| radius.length)
    }

    fn shape(&self, slots: usize, order: Order) -> Shape {
        Shape::new(self.grid.axes[0].own, self.kernels.lanes, slots, order)
    }

    /// A line's own chunks.
    fn own_chunks(&self) -> std::ops::Range<usize> {
        1..self.strips[self.strips.len() - 1].own.end
    }

    /// Whether strips read the pads, which must then be filled.
    fn reads_pads(&self) -> bool {
        self.strips[0].has_margin(0) || self.strips[self.strips.len() - 1].has_margin(1)
    }

    /// Visits the own lines of an array in parallel, each with its number and its place.
    pub fn for_own_lines(
        &self,
        array: &mut Array<T>,
        visit: impl Fn(usize, [isize; 2], Cells<&mut [T]>) + Sync,
    ) {
        self.share_own_lines(array, &visit);
    }

    /// Not generic over the visit, so that the threads' code is compiled once.
    fn share_own_lines(&self, array: &mut Array<T>, visit: &VisitLine<T>) {
        array.lines_mut().for_each(|(number, cells)| {
            let line = self.grid.place_of_line(number);
            if self.grid.owns_line(line) {
                visit(number, line, cells);
            }
        });
    }

    /// Renews the first slots of other ranks' cells to some depth. Collective.
    fn exchange(
        &self,
        array: &mut Array<T>,
        extent: [usize; 2],
        mut meanwhile: impl FnMut(&Array<T>),
    ) {
        (self.halo).exchange((&self.grid, &*self.ranks), array, extent, &mut meanwhile);
    }

    /// Renews all the records beyond the block's own that strips read. Collective.
    fn share_records(&self, array: &mut Array<T>, depth: usize, meanwhile: impl FnMut(&Array<T>)) {
        let (axis, extent) = (&self.grid.axes[0], [array.shape.slots, depth]);
        if axis.wraps() && self.reads_pads() {
            self.for_own_lines(array, |_, _, mut cells| cells.pad(axis, extent, None));
        }
        self.exchange(array, extent, meanwhile);
    }
}
