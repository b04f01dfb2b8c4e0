//! Looks for a state that is no longer physical.

use rayon::prelude::*;

use crate::cpu::{Array, Real};
use crate::engine::Engine;
use crate::geometry::Place;
use crate::lattices::Slots;
use crate::ranks::gather;
use crate::{Divergence, Symptom};

/// How far outside `[0, 1]` the phase may stray.
const PHASE_MARGIN: f64 = 1.0;

const PHASE: u64 = 0;
const SPEED: u64 = 1;
const NOT_FINITE: u64 = 2;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Fault {
    kind: u64,
    value: f64,
    cell: [u64; 3],
}

/// The graver fault, or of two alike the first in the grid.
fn worse(a: Fault, b: Fault) -> Fault {
    let key = |fault: &Fault| {
        (
            fault.kind,
            (fault.value - 0.5).abs(),
            [2, 1, 0].map(|axis| !fault.cell[axis]),
        )
    };
    if key(&b) > key(&a) { b } else { a }
}

/// A sum is finite only if all its terms are. Several sums let the compiler use vectors.
fn are_finite<T: Real>(values: &[T]) -> bool {
    let (pieces, rest) = values.as_chunks::<16>();
    let mut sums = [T::default(); 16];
    for piece in pieces {
        (sums.iter_mut().zip(piece)).for_each(|(sum, &value)| *sum = *sum + value);
    }
    (sums.iter().chain(rest)).all(|&sum| sum.into().is_finite())
}

impl<T: Real> Engine<T> {
    fn arrays(&self) -> impl Iterator<Item = (&Array<T>, usize)> {
        let flow = self.block.footprint.flow;
        let scalars = self
            .interface
            .iter()
            .flat_map(|interface| &interface.markers)
            .flat_map(|marker| marker.scalars.iter().flatten());
        std::iter::once((&self.flow.records, flow.count))
            .chain(scalars.map(|array| (array, array.shape.slots)))
    }

    /// A quick look at a whole line, which may raise a false alarm but misses nothing.
    fn is_sound(&self, line: usize) -> bool {
        let (dimension, width) = (self.block.grid.dimension, self.block.grid.axes[0].own);
        let within = |array: &Array<T>, slot: usize, middle: f64, limit: f64| {
            let is_near =
                |sound: bool, value: &T| sound & (((*value).into() - middle).abs() <= limit);
            (array.line(line).pieces(slot, width))
                .fold(true, |sound, piece| piece.iter().fold(sound, is_near))
        };
        let speed = (self.block.laws.tables.flow.cs2 / dimension as f64).sqrt();
        (0..dimension).all(|axis| within(&self.flow.records, axis, 0.0, speed))
            && (self.interface.iter())
                .all(|interface| within(interface.phase(), Slots::VALUE, 0.5, 0.5 + PHASE_MARGIN))
            && (self.arrays()).all(|(array, _)| are_finite(array.line(line).values))
    }

    fn fault(&self, place: Place) -> Option<Fault> {
        let (grid, laws) = (&self.block.grid, &self.block.laws);
        let get = |array: &Array<T>, slot| array.line(grid.line_of(place)).get(slot, place[0]);
        let square: f64 = (0..grid.dimension)
            .map(|axis| get(&self.flow.records, axis).powi(2))
            .sum();
        let phi =
            (self.interface.as_ref()).map_or(0.0, |interface| get(interface.phase(), Slots::VALUE));
        let is_finite = (self.arrays())
            .all(|(array, slots)| (0..slots).all(|slot| get(array, slot).is_finite()));
        let (kind, value) = match () {
            () if !is_finite => (NOT_FINITE, 0.0),
            () if square > laws.tables.flow.cs2 => (SPEED, square.sqrt()),
            () if (phi - 0.5).abs() > 0.5 + PHASE_MARGIN => (PHASE, phi),
            () => return None,
        };
        let cell = grid.global(place).map(|at| at as u64);
        Some(Fault { kind, value, cell })
    }

    /// Collective.
    pub fn check(&self) -> Result<(), Divergence> {
        if self.clock.is_overcrowded() {
            return Err(Divergence {
                step: self.clock.step,
                cell: [0; 3],
                symptom: Symptom::Crowded,
            });
        }
        let grid = &self.block.grid;
        let in_line = |index: usize| {
            let [row, layer] = grid.place_of_own_line(index);
            let width = if self.is_sound(grid.line_of([0, row, layer])) {
                0
            } else {
                grid.axes[0].own
            };
            (0..width as isize)
                .map(|x| [x, row, layer])
                .filter(|&place| !self.block.terrain.is_solid(place))
                .filter_map(|place| self.fault(place))
                .reduce(worse)
        };
        let own = (0..grid.own_lines())
            .into_par_iter()
            .filter_map(in_line)
            .reduce_with(worse);
        let Some(fault) = gather(&*self.block.ranks, own.as_slice())
            .concat()
            .into_iter()
            .reduce(worse)
        else {
            return Ok(());
        };
        let symptom = match fault.kind {
            PHASE => Symptom::Phase(fault.value),
            SPEED => Symptom::Speed(fault.value),
            _ => Symptom::NotFinite,
        };
        Err(Divergence {
            step: self.clock.step,
            cell: fault.cell.map(|at| at as usize),
            symptom,
        })
    }
}
