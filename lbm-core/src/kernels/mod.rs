//! The vector loops along one row. They are generic over lane type, dimension and tables, and are
//! reached through a table of function pointers, so that nothing else is compiled once for each.

mod collide;
mod flow;
mod interface;
mod push;
mod scalars;
mod tension;
mod upcoming;
pub(crate) mod views;

use std::cell::Cell;

pub(crate) use collide::{Collide, medium, patch};
pub(crate) use flow::first_force_slot;
pub(crate) use interface::{FLAT, Gather, line};
pub(crate) use push::Push;
pub(crate) use scalars::Reach;
use upcoming::Upcoming;
use views::{Chunks, FluidLanes, Lines};

use crate::lanes::Lane;
use crate::method::{Collision, FlowTable, ScalarTable, Stencil};
use crate::physics::{Model, Physics};
use crate::walls::Carried;
use crate::{Flow, Setup};

/// What the sweep must know of a table.
#[derive(Clone, Copy)]
pub(crate) struct TableShape {
    pub velocities: &'static [[i32; 3]],
    pub weights: &'static [f64],
    pub cs2: f64,
    pub state: &'static [&'static str],
    pub carried: usize,
    /// A scalar's raw moments wait for their collision in the slots of its state.
    pub scalar_slots: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct TableShapes {
    pub flow: TableShape,
    pub pressure_flow: TableShape,
    pub phase: TableShape,
    pub surfactant: TableShape,
}

const fn scalar_slots<const D: usize, C: Collision<D>>() -> usize {
    if C::RAW > C::STATE.len() {
        C::RAW
    } else {
        C::STATE.len()
    }
}

impl TableShape {
    fn of<const D: usize, C: Collision<D>>() -> Self {
        Self {
            velocities: C::Stencil::VELOCITIES,
            weights: C::Stencil::WEIGHTS,
            cs2: C::Stencil::CS2,
            state: C::STATE,
            carried: C::CARRIED,
            scalar_slots: scalar_slots::<D, C>(),
        }
    }
}

impl TableShapes {
    pub fn of<
        const D: usize,
        F: Collision<D>,
        G: Collision<D>,
        P: Collision<D>,
        S: Collision<D>,
    >() -> Self {
        Self {
            flow: TableShape::of::<D, F>(),
            pressure_flow: TableShape::of::<D, G>(),
            phase: TableShape::of::<D, P>(),
            surfactant: TableShape::of::<D, S>(),
        }
    }

    pub fn flow_of(&self, model: Model) -> TableShape {
        if model == Model::Paper {
            self.pressure_flow
        } else {
            self.flow
        }
    }
}

/// Which slot of a cell's state holds what. The state has two parts, stored apart, and pure fluid
/// touches only the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The velocity, then the flow's carried state, or a prescribed velocity's rate of change.
    pub flow_slots: usize,
    /// The sources in the flow's state, then the scalars.
    pub interface_slots: usize,
    pub phase: usize,
    pub surfactant: usize,
    pub bulk: usize,
}

impl Layout {
    pub fn new(setup: &Setup, physics: &Physics, shapes: &TableShapes) -> Self {
        let (dimension, flow) = (setup.lattice.dimension(), shapes.flow_of(physics.model));
        let (flow_slots, sources) = match &setup.flow {
            Flow::Solved(_) => (dimension + flow.carried, flow.state.len() - flow.carried),
            Flow::Prescribed(imposed) if imposed.refresh_every.is_some() => (2 * dimension, 0),
            Flow::Prescribed(_) => (dimension, 0),
        };
        let slots = |present: bool, count: usize| if present { count } else { 0 };
        let phase = slots(physics.has_interface, sources);
        let surfactant = phase + slots(physics.has_interface, shapes.phase.scalar_slots);
        let bulk = surfactant + slots(physics.surfactant.is_some(), shapes.surfactant.scalar_slots);
        let interface_slots = bulk + slots(physics.bulk.is_some(), shapes.phase.state.len());
        Self {
            flow_slots,
            interface_slots,
            phase,
            surfactant,
            bulk,
        }
    }

    #[inline(always)]
    fn first_slot(&self, carried: Carried) -> usize {
        match carried {
            Carried::Phase => self.phase,
            Carried::Surfactant => self.surfactant,
            Carried::Bulk => self.bulk,
        }
    }

    pub fn slots(&self) -> usize {
        self.flow_slots + self.interface_slots
    }
}

/// What every kernel gets.
pub(crate) struct Context<'a, T> {
    pub physics: &'a Physics,
    pub layout: Layout,
    pub isotherm: [&'a [T]; 2],
    /// The worker's buffers. The kernels' arguments are offsets into it.
    pub scratch: &'a [Cell<T>],
    /// What the next pushes read: the flow's part for the flow, and both parts for phase.
    pub next_flow: Upcoming<'a, T>,
    pub next_velocity: Upcoming<'a, T>,
    pub next_interface: Upcoming<'a, T>,
}

pub(crate) type FlowKernel<T> = fn(&Context<T>, &Collide<T>, &Push<T>);
type ScalarKernel<T> = fn(&Context<T>, &Gather<T>, &Push<T>);
type CopyKernel<T> = fn(&[Cell<T>], &[Cell<T>]);

/// The kernels that differ between the forms of the flow.
#[derive(Clone, Copy)]
pub(crate) struct FlowKernels<T> {
    pub pure: FlowKernel<T>,
    pub mixed: FlowKernel<T>,
}

#[derive(Clone, Copy)]
pub(crate) struct Kernels<T> {
    pub lanes: usize,
    flow: [FlowKernels<T>; 3],
    pub collide_scalars: fn(&Context<T>, &Collide<T>, &FluidLanes) -> Reach,
    /// By `Carried`.
    pub stream: [ScalarKernel<T>; 3],
    pub normals: fn(&Context<T>, &Gather<T>),
    pub gather_pressure: fn(&Context<T>, &Gather<T>),
    /// Zeroes some chunks of some lines.
    pub clear: fn(&[Cell<T>], usize, u64),
    /// Copies whole vectors.
    pub copy: CopyKernel<T>,
    pub prefetch: fn(&[Cell<T>]),
}

impl<T> Kernels<T> {
    pub fn new<V, const D: usize, F, G, P, S>() -> Self
    where
        V: Lane<Real = T>,
        F: FlowTable<V, D>,
        G: FlowTable<V, D>,
        P: ScalarTable<V, D>,
        S: ScalarTable<V, D>,
    {
        macro_rules! flow_kernels {
            ($model:ident, $table:ty) => {
                FlowKernels {
                    pure: collide::pure::<V, D, $table>,
                    mixed: collide::mixed::<V, D, $table, { Model::$model as u8 }>,
                }
            };
        }
        Self {
            lanes: V::LANES,
            flow: [
                flow_kernels!(Equal, F),
                flow_kernels!(Unequal, F),
                flow_kernels!(Paper, G),
            ],
            collide_scalars: scalars::collide::<V, D, P, S>,
            stream: [
                |context, job, push| {
                    interface::stream_phase::<V, D, P>(context, job, push, Carried::Phase)
                },
                interface::stream_surfactant::<V, D, S>,
                |context, job, push| {
                    interface::stream_phase::<V, D, P>(context, job, push, Carried::Bulk)
                },
            ],
            normals: interface::normals::<V, D, F::Stencil>,
            gather_pressure: interface::gather_pressure::<V, D, F>,
            clear: clear::<V>,
            copy: copy::<V>,
            prefetch: |cells| {
                cells
                    .chunks(upcoming::CACHE_LINE / size_of::<T>())
                    .for_each(|line| V::prefetch(line.as_ptr()))
            },
        }
    }

    pub fn flow(&self, model: Model) -> &FlowKernels<T> {
        match model {
            Model::Prescribed | Model::Equal => &self.flow[0],
            Model::Unequal => &self.flow[1],
            Model::Paper => &self.flow[2],
        }
    }
}

fn clear<V: Lane>(lines: &[Cell<V::Real>], count: usize, chunks: u64) {
    V::vectorized(
        #[inline(always)]
        || {
            for line in 0..count {
                let line = Lines::<V>::new(lines, line * views::line_length(V::LANES), 1);
                for chunk in Chunks(chunks) {
                    line.store(0, chunk, V::zero());
                }
            }
        },
    );
}

fn copy<V: Lane>(from: &[Cell<V::Real>], to: &[Cell<V::Real>]) {
    V::vectorized(
        #[inline(always)]
        || {
            for (from, to) in from.chunks_exact(V::LANES).zip(to.chunks_exact(V::LANES)) {
                V::load(from).store(to);
            }
        },
    );
}
