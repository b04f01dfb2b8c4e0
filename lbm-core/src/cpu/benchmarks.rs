//! Each table's collision on its own, for `cargo bench`. No part of the library's interface.
//!
//! Everything that reaches a collision is generic, so only the benchmark compiles it.

use std::cell::Cell;
use std::hint::black_box;

use super::lanes::{ForLanes, Lane, MAX_LANES};
use crate::lattices::{
    Collision, FlowTable, FromTables, MAX_VELOCITIES, Momentum, Scalar, ScalarTable, Stencil,
};
use crate::number::from_axes as per_axis;
use crate::{Lattice, Simd};

/// The bytes in a cache line.
const LINE: usize = 64;

/// One table's collision in double precision, from populations to populations and in place.
pub struct Kernel {
    /// The lattice and the table, as in `D2Q9/phase`.
    pub name: String,
    /// Collides the cells of [`Kernel::aligned`].
    pub collide: fn(&[Cell<f64>]),
    weights: &'static [f64],
    dimension: usize,
    lanes: usize,
}

impl Kernel {
    /// A cell holds its populations, a velocity and a normal.
    fn slots(&self) -> usize {
        self.weights.len() + 2 * self.dimension
    }

    /// The cells that [`Kernel::aligned`] finds room for in this many values.
    pub fn cells_in(&self, values: usize) -> usize {
        (values - LINE / size_of::<f64>()) / (self.slots() * self.lanes) * self.lanes
    }

    /// Whole vectors of cells, from the start of a cache line.
    pub fn aligned<'v>(&self, values: &'v mut [f64]) -> &'v [Cell<f64>] {
        let start = values.as_ptr().align_offset(LINE);
        let length = self.cells_in(values.len()) * self.slots();
        Cell::from_mut(&mut values[start..][..length]).as_slice_of_cells()
    }

    /// Puts a mass of 1 in each cell.
    pub fn fill(&self, cells: &[Cell<f64>]) {
        let [velocity, normal] = [[0.01, -0.02, 0.005], [0.6, 0.8, 0.0]];
        let cell = [
            self.weights,
            &velocity[..self.dimension],
            &normal[..self.dimension],
        ]
        .concat();
        for (vector, &value) in cells.chunks(self.lanes).zip(cell.iter().cycle()) {
            vector.iter().for_each(|lane| lane.set(value));
        }
    }

    /// The sum of the first cell's populations.
    pub fn mass_of_first(&self, cells: &[Cell<f64>]) -> f64 {
        let slots = cells.iter().step_by(self.lanes);
        slots.take(self.weights.len()).map(Cell::get).sum()
    }
}

/// Hands over the collision of every table of every lattice, on the widest vectors.
pub fn for_each_kernel(visit: impl FnMut(Kernel)) {
    struct Visit<F>(F);
    impl<F: FnMut(Kernel)> ForLanes<f64> for Visit<F> {
        type Output = ();
        fn build<V: Lane<Real = f64>>(self) {
            let kernels = Lattice::ALL
                .iter()
                .map(|lattice| lattice.build::<V, [Kernel; 5]>());
            kernels.flatten().for_each(self.0);
        }
    }
    Simd::widest().dispatch(Visit(visit));
}

impl<V: Lane<Real = f64>> FromTables<V> for [Kernel; 5] {
    fn from_tables<const D: usize, F, E, G, P, S>(lattice: &str) -> Self
    where
        E: FlowTable<V, D>,
        F: FlowTable<V, D>,
        G: FlowTable<V, D>,
        P: ScalarTable<V, D>,
        S: ScalarTable<V, D>,
    {
        let kernel = |table: &str, collide, weights| Kernel {
            name: format!("{lattice}/{table}"),
            collide,
            weights,
            dimension: D,
            lanes: V::LANES,
        };
        let (of_flow, of_paper) = (F::Stencil::WEIGHTS, G::Stencil::WEIGHTS);
        [
            kernel("flow", flow::<V, D, F, false>, of_flow),
            kernel("flow-two-rates", flow::<V, D, F, true>, of_flow),
            kernel("flow-paper", flow::<V, D, G, false>, of_paper),
            kernel("phase", scalar::<V, D, S, false>, S::Stencil::WEIGHTS),
            kernel("surfactant", scalar::<V, D, S, true>, S::Stencil::WEIGHTS),
        ]
    }
}

/// The force is 0, so that the state stays bounded, but the compiler does not know it.
fn flow<V: Lane<Real = f64>, const D: usize, C: FlowTable<V, D>, const ORIENTED: bool>(
    cells: &[Cell<f64>],
) {
    let [zero, one, rate, shear_rate] = black_box([0.0, 1.0, 1.25, 1.5]);
    collide::<V, D, C, ORIENTED>(
        cells,
        #[inline(always)]
        |raw, direction, n| {
            let force = per_axis(
                #[inline(always)]
                |axis| direction[axis].times(zero),
            );
            let u = per_axis(
                #[inline(always)]
                |axis| raw[1 + axis].times(1.0 / C::Stencil::CS2),
            );
            let inputs = Momentum {
                p: raw[0],
                odd_rate: V::splat(rate),
                rho: raw[0].affine(one, zero),
                u,
                force,
                f_p: per_axis(
                    #[inline(always)]
                    |axis| n[axis].times(zero),
                ),
                n,
                rate: V::splat(rate),
                shear_rate: V::splat(shear_rate),
            };
            (inputs, u)
        },
    );
}

fn scalar<V: Lane<Real = f64>, const D: usize, C: ScalarTable<V, D>, const ORIENTED: bool>(
    cells: &[Cell<f64>],
) {
    let [flux, rate, normal_rate] = black_box([0.02, 1.5, 1.0]);
    collide::<V, D, C, ORIENTED>(
        cells,
        #[inline(always)]
        |raw, u, n| {
            let inputs = Scalar {
                value: raw[0],
                u,
                n,
                flux: raw[0].times(flux),
                rate: V::splat(rate),
                normal_rate: V::splat(normal_rate),
            };
            (inputs, u)
        },
    );
}

/// `inputs` gets the raw moments and a cell's two vectors, and also gives the velocity.
#[inline(always)]
fn collide<V: Lane<Real = f64>, const D: usize, C: Collision<D>, const ORIENTED: bool>(
    cells: &[Cell<f64>],
    inputs: impl Fn(&[V], [V; D], [V; D]) -> (C::Inputs<V>, [V; D]),
) {
    V::vectorized(
        #[inline(always)]
        || {
            let velocities = C::Stencil::VELOCITIES.len();
            for chunk in cells.chunks_exact((velocities + 2 * D) * V::LANES) {
                let slot = |index: usize| &chunk[index * V::LANES..];
                let load = std::convert::identity(
                    #[inline(always)]
                    |index: usize| {
                        let mut lanes = [0.0; MAX_LANES];
                        for (lane, cell) in lanes.iter_mut().zip(&slot(index)[..V::LANES]) {
                            *lane = cell.get();
                        }
                        V::load(&lanes)
                    },
                );
                let [mut raw, mut state] = [[V::zero(); MAX_VELOCITIES]; 2];
                C::moments::<V>(
                    load,
                    #[inline(always)]
                    |index, value| raw[index] = value,
                );
                let (inputs, u) = inputs(
                    &raw,
                    per_axis(
                        #[inline(always)]
                        |axis| load(velocities + axis),
                    ),
                    per_axis(
                        #[inline(always)]
                        |axis| load(velocities + D + axis),
                    ),
                );
                C::relax::<V, ORIENTED>(
                    #[inline(always)]
                    |index| raw[index],
                    &inputs,
                    #[inline(always)]
                    |index, value| state[index] = value,
                );
                C::populations::<V, true>(
                    u,
                    #[inline(always)]
                    |index| state[index],
                    #[inline(always)]
                    |index, value| value.store_shared(slot(index)),
                );
            }
        },
    );
}
