//! The vector loops along a line. They load, call a table or a law, and store. They are generic over
//! lane type, dimension and tables, and are reached through function pointers, so that nothing else
//! is compiled once for each.

/// Runs a kernel's body with the instructions of the lane type `V`.
macro_rules! vectorized {
    ($body:block) => {
        V::vectorized(
            #[inline(always)]
            move || $body,
        )
    };
}

pub(super) mod band;
pub(super) mod feet;
pub(super) mod flow;
pub(super) mod levels;
pub(super) mod medium;
pub(super) mod paper;
pub(super) mod scalars;
pub(super) mod solution;
pub(super) mod spans;
pub(super) mod stencil;
pub(super) mod stretching;
pub(super) mod surface;
mod thinning;
mod tracks;
pub(super) mod viscous;

use std::ops::Range;

use flow::{Collide, Push, Relay, sources};
use stencil::Stencilled;
pub(super) use tracks::Stretch;

use super::Block;
use super::array::Cells;
use super::chunks::ChunksMut;
use super::lanes::{ForLanes, Lane, Real};
use super::rings::Around;
use crate::geometry::Border;
use crate::lattices::{FlowTable, FromTables, Lattice, ScalarTable};
use crate::model::{Carried, Laws, Radius};
use crate::setup::Simd;

/// The flow's kernels for one table, and one way to find its sources.
pub(super) struct FlowKernels<T> {
    pub push: fn(&Laws, &mut Push<T>),
    /// In a pure fluid, and in the band of equal fluids.
    pub collide: [fn(&Laws, &mut Collide<T>); 2],
    pub relay: [fn(&Laws, &mut Relay<T>); 2],
    /// In the band of unequal fluids.
    pub split: fn(&Laws, &mut Push<T>, band::Junctions<T>),
    pub collide_unequal: fn(&Laws, &mut Collide<T>, Option<&[T]>),
    pub add_links: fn(&Laws, medium::Links<T>),
}

pub(super) struct PaperKernels<T> {
    pub push: fn(&Laws, &mut Push<T>),
    pub collide: fn(&Laws, &mut Collide<T>),
    pub jumps: fn(&Laws, surface::Jumps<T>),
    pub medium: fn(&Laws, medium::Links<T>),
}

/// With the raw moments of what the links have sent back, if any do.
type CollideWith<T> = fn(&Laws, &mut Collide<T>, Option<&[T]>);

type GatherScalar<T> = fn(&Stretch<T>, (&[T], &Around), Option<Radius>, Cells<&mut [T]>);

type CollideScalar<T> = fn(&Laws, scalars::Collide<T>);

/// The kernels of one table of scalars.
pub(super) struct ScalarKernels<T> {
    /// For either fluid's share, and for those on the interface.
    collide: [CollideScalar<T>; 2],
    pub push: fn(scalars::Push<T>),
    pub gather: GatherScalar<T>,
}

impl<T> ScalarKernels<T> {
    pub fn collision(&self, carried: Carried) -> CollideScalar<T> {
        self.collide[usize::from(carried.is_on_interface())]
    }
}

pub(super) type FindChunks<T> = fn(&Laws, Cells<&[T]>, Range<usize>, &mut ChunksMut);

type Mix<T> = fn(&Laws, Range<usize>, &[Cells<&[T]>], Cells<&mut [T]>);

type WetSurface<T> =
    fn(&Block<T>, (&Stencilled<T>, f64), Option<Radius>, (&Border, f64), &mut Cells<&mut [T]>);

pub(crate) struct Kernels<T> {
    pub lanes: usize,
    /// Without a force, with a uniform one, with stored sources, and with those and exact walls.
    flow: [FlowKernels<T>; 4],
    /// Where the viscosity depends on the shear: without exact walls, and with them.
    pub(super) collide_thinning: [CollideWith<T>; 2],
    pub(super) paper: PaperKernels<T>,
    pub(super) spans: spans::SpanKernels<T>,
    /// In the paper's scheme, and in the default one.
    scalars: [ScalarKernels<T>; 2],
    pub(super) trade: fn(&Laws, solution::Trade<T>),
    pub(super) describe: fn(solution::Describe<T>) -> f64,
    pub(super) cross: fn(solution::Cross<T>),
    pub(super) gain: fn(solution::Gain<T>),
    pub(super) find_mixed: FindChunks<T>,
    pub(super) find_band: FindChunks<T>,
    pub(super) find_inside: FindChunks<T>,
    pub(super) add_marker: fn(&Laws, levels::Merge<T>),
    pub(super) level: fn(&Laws, levels::Find<T>),
    pub(super) mix: Mix<T>,
    pub(super) squared_speed: fn(&Laws, scalars::Speed<T>) -> f64,
    pub(super) footing: fn(&Laws, feet::Footing<T>),
    pub(super) feet: fn(&Laws, feet::Feet<T>),
    pub(super) unstretch: fn(&Laws, stretching::Stretching<T>),
    pub(super) normals: fn(&Laws, surface::Normals<T>),
    pub(super) jumps: fn(&Laws, surface::Jumps<T>),
    pub(super) trail: fn(viscous::Trail<T>),
    pub(super) viscous_stress: fn(&Laws, viscous::Stress<T>) -> f64,
    pub(super) viscous_force: fn(&Laws, viscous::Force<T>),
    pub(super) bulk: fn(&Laws, medium::Bulk<T>),
    /// The normal and the jump in one cell beside a wall.
    pub(super) wet_surface: WetSurface<T>,
}

impl<V: Lane> FromTables<V> for Kernels<V::Real> {
    fn from_tables<const D: usize, F, E, G, P, S>(_: &str) -> Self
    where
        E: FlowTable<V, D>,
        F: FlowTable<V, D>,
        G: FlowTable<V, D>,
        P: ScalarTable<V, D>,
        S: ScalarTable<V, D>,
    {
        macro_rules! flow {
            ($table:ty, $sources:ident) => {{
                const STORED: bool = sources::$sources == sources::STORED;
                FlowKernels {
                    push: flow::push::<V, D, $table, { sources::$sources }>,
                    collide: [
                        flow::collide::<V, D, $table, STORED, false>,
                        flow::collide::<V, D, $table, STORED, true>,
                    ],
                    relay: [
                        flow::relay::<V, D, $table, { sources::$sources }, false>,
                        flow::relay::<V, D, $table, { sources::$sources }, true>,
                    ],
                    split: band::split::<V, D, $table, STORED>,
                    collide_unequal: band::collide::<V, D, $table, STORED>,
                    add_links: medium::add_links::<V, D, $table>,
                }
            }};
        }
        macro_rules! scalar {
            ($table:ty) => {
                ScalarKernels {
                    collide: [
                        scalars::collide::<V, D, $table, false>,
                        scalars::collide::<V, D, $table, true>,
                    ],
                    push: scalars::push::<V, D, $table>,
                    gather: scalars::gather::<V, D, $table>,
                }
            };
        }
        Self {
            lanes: V::LANES,
            flow: [
                flow!(F, NONE),
                flow!(F, FORCE),
                flow!(F, STORED),
                flow!(E, STORED),
            ],
            collide_thinning: [thinning::collide::<V, D, F>, thinning::collide::<V, D, E>],
            paper: PaperKernels {
                push: flow::push::<V, D, G, { sources::STORED }>,
                collide: paper::collide::<V, D, G>,
                jumps: paper::jumps::<V, D, G::Stencil>,
                medium: paper::medium::<V, D, G::Stencil>,
            },
            scalars: [scalar!(P), scalar!(S)],
            spans: spans::SpanKernels::new::<V, D>(),
            trade: solution::trade::<V>,
            describe: solution::describe::<V, D>,
            cross: solution::cross::<V>,
            gain: solution::gain::<V>,
            find_mixed: levels::find_mixed::<V>,
            find_band: levels::find_band::<V>,
            find_inside: levels::find_inside::<V>,
            add_marker: levels::add_marker::<V>,
            level: levels::find::<V>,
            mix: levels::mix::<V>,
            squared_speed: scalars::squared_speed::<V, D>,
            footing: feet::footing::<V, D, F::Stencil>,
            feet: feet::find::<V, D>,
            unstretch: stretching::unstretch::<V, D>,
            normals: surface::normals::<V, D, F::Stencil>,
            jumps: surface::jumps::<V, D, F::Stencil>,
            trail: viscous::trail::<V, D>,
            viscous_stress: viscous::find_stress::<V, D>,
            viscous_force: viscous::add_force::<V, D>,
            bulk: medium::bulk::<V, D, F::Stencil>,
            wet_surface: Block::wet_surface::<D, F>,
        }
    }
}

impl<T: Real> Kernels<T> {
    pub(super) fn flow(&self, laws: &Laws) -> &FlowKernels<T> {
        match laws.stores_sources() {
            true => &self.flow[2 + usize::from(laws.has_exact_walls)],
            false => &self.flow[usize::from(laws.body_force.drives())],
        }
    }

    pub(super) fn scalars(&self, laws: &Laws) -> &ScalarKernels<T> {
        &self.scalars[usize::from(laws.is_narrow)]
    }

    /// `None` if the CPU lacks the instructions.
    pub fn new(lattice: Lattice, simd: Simd) -> Option<Self> {
        struct Build(Lattice);
        impl<T: Real> ForLanes<T> for Build {
            type Output = Kernels<T>;
            fn build<V: Lane<Real = T>>(self) -> Kernels<T> {
                self.0.build::<V, _>()
            }
        }
        // One set of kernels serves the unit tests, and compiles much sooner than three.
        if const { cfg!(test) } {
            Some(Build(lattice).build::<T::Portable>())
        } else {
            simd.dispatch(Build(lattice))
        }
    }
}
