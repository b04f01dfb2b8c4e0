//! One step of one task, in a single pass over its rows.
//!
//! The stages run skewed, each a row and a layer ahead of the stage that reads its results:
//!
//! | lead | stage |
//! |---|---|
//! | 3 | push phase |
//! | 2 | push surfactant; sum `phi` |
//! | 1 | push flow and dissolved surfactant; normals, coverage and tension |
//! | 0 | collide |
//!
//! With a density contrast the flow is pushed at lead 2, and the pressure is summed at lead 1. A
//! stage covers the task and as many rows around it as its lead, so tasks share nothing but the state.
//! Each push runs a turn early, in the kernel that reads the same distribution.

mod edges;
mod flow;
pub(crate) mod plan;
mod pushes;
mod ring;
mod stages;
mod survey;

pub(crate) use plan::Task;
use ring::{Populations, Ring, Space};
use survey::Survey;

use crate::grid::{Arena, Grid, HALO, Store, Strip};
use crate::kernels::{Context, TableShapes, line, medium, patch};
use crate::lanes::Real;
use crate::method::MAX_VELOCITIES;
use crate::physics::{Model, Physics};
use crate::walls::{OpenFaces, Walls};

/// The most chunks in a layer of one task. Three layers of its buffers fit in a cache of 1 MB.
const TILE_CHUNKS: usize = 420;

/// A worker's buffers fill whole huge pages, since a row touches more small ones than a TLB holds.
const HUGE_PAGE: usize = 2 << 20;

/// The most rows in a layer of one task.
fn tile_rows(grid: &Grid) -> usize {
    let widest = grid
        .strips
        .iter()
        .map(|strip| strip.chunks)
        .fold(1, usize::max);
    (TILE_CHUNKS / widest).min(32).min(grid.axes[1].own)
}

/// What the tasks of a step share.
pub(crate) struct Step<'a, T> {
    pub store: &'a Store<T>,
    pub physics: &'a Physics,
    pub shapes: &'a TableShapes,
    pub walls: &'a Walls,
    pub open: &'a OpenFaces,
    pub isotherm: [&'a [T]; 2],
    pub parity: usize,
    /// Steps since a changing prescribed velocity was evaluated.
    pub elapsed: Option<f64>,
}

struct Buffers {
    flow: Populations,
    phase: Populations,
    surfactant: Populations,
    bulk: Populations,
    phi: Ring,
    normals: Ring,
    pressure: Ring,
    /// Nine rows of normals, for mirror images.
    images: usize,
    patches: usize,
    drift: usize,
    medium: usize,
}

/// What one thread needs to run tasks.
pub(crate) struct Worker<T> {
    scratch: Arena<T>,
    buffers: Buffers,
    survey: Survey,
}

fn flow_lead(physics: &Physics) -> isize {
    1 + isize::from(physics.needs_pressure_gradient())
}

impl<T: Real> Worker<T> {
    pub fn new(
        grid: &Grid,
        physics: &Physics,
        shapes: &TableShapes,
        bounded: bool,
    ) -> Option<Self> {
        let mut space = Space::new(grid, tile_rows(grid));
        let (lead, normal_lines) = (flow_lead(physics) as usize, line::counts(grid.dimension).0);
        let buffers = Buffers {
            flow: space.populations(grid, &shapes.flow_of(physics.model), lead, lead, bounded),
            phase: space.populations(grid, &shapes.phase, 3, 1, bounded),
            surfactant: space.populations(grid, &shapes.surfactant, 2, 1, bounded),
            phi: space.ring(1, 2, 2, 2),
            normals: space.ring(normal_lines, 1, 2, 2),
            pressure: space.ring(2, 1, 2, 2),
            patches: space.lines(patch::COUNT),
            drift: space.lines(grid.dimension),
            medium: space.lines(grid.dimension + medium::COUNT),
            images: space.lines(9 * normal_lines),
            bulk: space.populations(grid, &shapes.phase, 1, 1, bounded),
        };
        // Kernels take views of buffers that a case does not use.
        space.lines(MAX_VELOCITIES);
        Some(Self {
            scratch: Arena::zeroed(space.used.next_multiple_of(HUGE_PAGE / size_of::<T>()))?,
            buffers,
            survey: Survey::default(),
        })
    }

    pub fn run(&mut self, step: &Step<T>, task: &Task) {
        let Step { store, physics, .. } = *step;
        self.survey.take(
            task,
            store,
            step.walls,
            physics,
            step.parity,
            flow_lead(physics),
        );
        let Buffers {
            flow,
            phase,
            surfactant,
            bulk,
            phi,
            normals,
            pressure,
            ..
        } = &mut self.buffers;
        for populations in [flow, phase, surfactant, bulk] {
            populations.begin(task.rows.len());
        }
        for ring in [phi, normals, pressure] {
            ring.begin(task.rows.len());
        }
        let context = Context {
            physics,
            layout: store.layout,
            isotherm: step.isotherm,
            scratch: self.scratch.cells(),
            next_flow: Default::default(),
            next_velocity: Default::default(),
            next_interface: Default::default(),
        };
        let sweep = Sweep {
            step,
            grid: &store.grid,
            strip: &store.grid.strips[task.strip],
            task,
            survey: &self.survey,
            context,
        };
        sweep.run(&mut self.buffers);
    }
}

/// A task under way.
struct Sweep<'a, T> {
    step: &'a Step<'a, T>,
    grid: &'a Grid,
    strip: &'a Strip,
    task: &'a Task,
    survey: &'a Survey,
    context: Context<'a, T>,
}

/// A row and a layer.
type Line = [isize; 2];

impl<T: Real> Sweep<'_, T> {
    fn run(&self, buffers: &mut Buffers) {
        let (Task { rows, layers, .. }, physics) = (self.task, self.step.physics);
        let (side, interface) = (
            isize::from(self.grid.dimension == 3),
            self.survey.has_active,
        );
        let (solved, flow_lead) = (physics.model != Model::Prescribed, flow_lead(physics));
        let run_up = 2 * if interface { HALO as isize } else { flow_lead };
        let first = [rows.start - run_up * side, layers.start - run_up];
        // The line of the stage with this lead in a turn, if that stage is under way.
        let ahead = |[row, layer]: Line, lead: isize| {
            let under_way = (layers.start - 2 * lead..layers.end).contains(&layer)
                && row + 2 * lead * side >= rows.start;
            under_way.then_some([row + lead * side, layer + lead])
        };
        let mut turn = [rows.end - 1, first[1] - 1];
        while turn[1] < layers.end {
            let next = match turn {
                [row, layer] if row + 1 < rows.end => [row + 1, layer],
                [_, layer] => [first[0], layer + 1],
            };
            if interface {
                self.stream_phase(buffers, ahead(turn, 2), ahead(next, 3));
                self.stream_surfactant(buffers, ahead(turn, 1), ahead(next, 2));
                self.push_bulk(buffers, ahead(turn, 1));
            }
            if flow_lead == 2
                && let Some(line) = ahead(turn, 1)
            {
                self.sum_pressure(buffers, line);
            }
            let pushed = ahead(next, flow_lead).filter(|_| solved);
            match ahead(turn, 0) {
                Some(line) => self.collide(buffers, line, pushed),
                None => self.push_flow_alone(buffers, pushed),
            }
            turn = next;
        }
    }
}

/// A set of chunks and those beside them.
#[inline(always)]
fn dilated(chunks: u64) -> u64 {
    chunks | chunks << 1 | chunks >> 1
}
