//! A block's state with all that advances it, in one precision.

use std::sync::Arc;

use rayon::prelude::*;

use crate::grid::{Grid, Row, Store};
use crate::kernels::{Kernels, Layout, TableShapes};
use crate::lanes::Real;
use crate::physics::{Model, Physics, isotherm_table};
use crate::ranks::{Halo, Partition, Ranks};
use crate::sweep::{Step, Task, Worker, plan};
use crate::walls::{Moment, OpenFaces, Terrain, Walls};
use crate::{Flow, Setup, SetupError};

/// Steps between two sharings of the work. The interface moves a cell or so in that time.
const PLAN_EVERY: u64 = 64;
/// The work of a row without its chunks, and of each scalar in a chunk, in chunks of pure fluid.
const ROW_WORK: f64 = 3.0;
const SCALAR_WORK: f64 = 1.6;

/// What a saved state holds besides its cells.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Clock {
    pub step: u64,
    /// The steps between which a changing prescribed velocity is now interpolated.
    pub interval: [u64; 2],
    /// Results add this to the pressure, which keeps the stored one near 0.
    pub pressure_offset: f64,
}

pub(crate) struct Engine<T> {
    pub setup: Setup,
    pub physics: Physics,
    pub shapes: TableShapes,
    pub store: Store<T>,
    pub walls: Walls,
    pub open: OpenFaces,
    pub clock: Clock,
    pub ranks: Arc<dyn Ranks>,
    pub halo: Halo,
    isotherm: [Vec<T>; 2],
    workers: Vec<Worker<T>>,
    /// Each thread's tasks: first those that run during the exchange with other ranks, then the rest.
    shares: [Vec<Vec<Task>>; 2],
}

impl<T: Real> Engine<T> {
    /// An engine at `step` whose cells are all 0. It must be built on the threads that will run it.
    pub fn empty(
        setup: Setup,
        kernels: Kernels<T>,
        ranks: Arc<dyn Ranks>,
        partition: &Partition,
        step: u64,
    ) -> Result<Self, SetupError> {
        let out_of_memory = || SetupError::OutOfMemory {
            bytes: crate::memory::needed(&setup, partition),
        };
        if !crate::memory::can_be_had(crate::memory::needed(&setup, partition)) {
            return Err(out_of_memory());
        }
        let shapes = (setup.lattice.shapes)();
        let physics = Physics::new(&setup, &shapes);
        let grid = Grid::new(&setup, partition, ranks.rank(), kernels.lanes);
        let terrain = Terrain::new(&setup, &grid)?;
        let open = OpenFaces::new(&terrain, &grid, &physics, &shapes, step)?;
        let worker = || Worker::new(&grid, &physics, &shapes, terrain.has_bounds());
        let workers = (0..rayon::current_num_threads())
            .map(|_| worker())
            .collect::<Option<_>>()
            .ok_or_else(out_of_memory)?;
        let walls = Walls::new(terrain, &grid, &physics, &shapes);
        let layout = Layout::new(&setup, &physics, &shapes);
        Ok(Self {
            halo: Halo::new::<T>(&grid, partition, ranks.rank(), layout, &physics),
            store: Store::new(grid, layout, kernels, physics.model != Model::Prescribed)
                .ok_or_else(out_of_memory)?,
            isotherm: isotherm_table(&setup, &physics)
                .map(|column| column.into_iter().map(T::of).collect()),
            clock: Clock {
                step,
                ..Clock::default()
            },
            shares: Default::default(),
            setup,
            physics,
            shapes,
            walls,
            open,
            ranks,
            workers,
        })
    }

    pub fn parity(&self) -> usize {
        (self.clock.step % 2) as usize
    }

    /// Steps since a changing prescribed velocity was evaluated.
    pub fn elapsed(&self) -> Option<f64> {
        self.refresh_every()
            .map(|_| (self.clock.step - self.clock.interval[0]) as f64)
    }

    fn refresh_every(&self) -> Option<u64> {
        match &self.setup.flow {
            Flow::Prescribed(imposed) => imposed.refresh_every,
            Flow::Solved(_) => None,
        }
    }

    fn for_each_own_row(&self, visit: impl Fn(Row) + Sync) {
        let grid = &self.store.grid;
        (0..grid.own_lines()).into_par_iter().for_each(|index| {
            let rows = grid.own_spans(grid.place_of_own_line(index));
            rows.for_each(|(row, _)| visit(row));
        });
    }

    /// Shows the next step all of the block's rows, after they were written outside a step.
    pub fn publish_all(&self) {
        let (store, parity, pure_below) = (&self.store, self.parity(), self.physics.pure_below);
        self.for_each_own_row(|row| store.publish_written(row, parity, pure_below));
    }

    /// Readies a new or restored state for its first step.
    pub fn make_ready(&self) {
        self.publish_all();
        // In 3D, the edges of tiles pass through every layer, so all of that memory is needed.
        if self.store.grid.dimension == 3 {
            let (store, parity) = (&self.store, self.parity());
            self.for_each_own_row(|row| store.furnish_other_home(row, parity));
        }
    }

    pub fn advance(&mut self, steps: u64) {
        for _ in 0..steps {
            if let Some(every) = self
                .refresh_every()
                .filter(|_| self.clock.step >= self.clock.interval[1])
            {
                self.refresh_velocity(every);
            }
            if self.shares[0].is_empty() || self.clock.step.is_multiple_of(PLAN_EVERY) {
                self.plan();
            }
            self.step();
            self.clock.step += 1;
        }
        self.halo.rest();
    }

    fn plan(&mut self) {
        let Self {
            store,
            walls,
            physics,
            ..
        } = &*self;
        let scalars =
            1 + usize::from(physics.surfactant.is_some()) + usize::from(physics.bulk.is_some());
        let work_of = |row: Row| {
            let chunks = walls.row(row).chunks;
            let active = if physics.skips {
                store.reach_and_home(row, self.parity()).0
            } else {
                chunks
            };
            let flow = if physics.model == Model::Prescribed {
                0
            } else {
                chunks.count_ones()
            };
            ROW_WORK
                + f64::from(flow)
                + SCALAR_WORK * scalars as f64 * f64::from(active.count_ones())
        };
        self.shares = plan::columns(&store.grid)
            .map(|columns| plan::share(&store.grid, &columns, self.workers.len(), work_of));
    }

    fn step(&mut self) {
        let (parity, elapsed) = (self.parity(), self.elapsed());
        let Self {
            store,
            physics,
            shapes,
            walls,
            open,
            clock,
            halo,
            workers,
            shares,
            ..
        } = self;
        let (store, physics, isotherm) = (
            &*store,
            &*physics,
            [&self.isotherm[0][..], &self.isotherm[1][..]],
        );
        let sound_speed = shapes.flow.cs2.sqrt();
        let now = Moment {
            store,
            physics,
            step: clock.step,
            elapsed,
            pressure_offset: clock.pressure_offset,
            sound_speed,
        };
        open.listen(&now, &*self.ranks);
        let mut sweep = |inner: bool| {
            open.update(&now, inner);
            let step = Step {
                store,
                physics,
                shapes,
                walls,
                open,
                isotherm,
                parity,
                elapsed,
            };
            let run = |(worker, tasks): (&mut Worker<T>, &Vec<Task>)| {
                tasks.iter().for_each(|task| worker.run(&step, task))
            };
            workers
                .par_iter_mut()
                .zip(&shares[usize::from(!inner)])
                .with_max_len(1)
                .for_each(run);
        };
        if halo.is_empty() {
            return sweep(true);
        }
        halo.exchange(&*self.ranks, store, parity, physics.pure_below, &mut || {
            sweep(true)
        });
        sweep(false);
    }
}
