//! The state of every cell: its moments after collision, chunk by chunk.
//!
//! A step updates a row in place, unless another task reads the row during that step. Then it writes
//! the row's other *home*. Neighbouring strips read a row's end cells from *outboxes*, of which there
//! is a pair for even steps and a pair for odd ones.

use std::cell::Cell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::{Arena, Grid, HALO, Row, Strip};
use crate::kernels::views::Chunks;
use crate::kernels::{Kernels, Layout, Reach};
use crate::lanes::Real;

const HOME_BIT: u32 = 63;

/// Masks of a row's chunks.
#[derive(Default)]
struct Notes {
    /// What phase can reach, and the home, on even and on odd steps.
    reach: [AtomicU64; 2],
    /// Where the interface's part of the other home is out of date.
    stale: AtomicU64,
    /// What the last step changed in the interface's part.
    changed: AtomicU64,
}

/// The two parts of the state of a row, or of an outbox.
#[derive(Clone, Copy, Default)]
pub(crate) struct Parts<'a, T> {
    pub flow: &'a [Cell<T>],
    pub interface: &'a [Cell<T>],
}

/// The slots of one cell.
#[derive(Clone, Copy)]
pub(crate) struct CellState<'a, T> {
    pub(super) parts: Parts<'a, T>,
    lanes: usize,
}

impl<'a, T: Real> CellState<'a, T> {
    #[inline]
    pub fn flow(&self, slot: usize) -> f64 {
        self.parts.flow[slot * self.lanes].get().into()
    }

    #[inline]
    pub fn interface(&self, slot: usize) -> f64 {
        self.parts.interface[slot * self.lanes].get().into()
    }

    /// A component of the velocity, moved on by `elapsed` steps if it is a prescribed one that changes.
    #[inline]
    pub fn velocity(&self, axis: usize, dimension: usize, elapsed: Option<f64>) -> f64 {
        self.flow(axis) + elapsed.map_or(0.0, |elapsed| elapsed * self.flow(dimension + axis))
    }

    #[inline]
    pub fn set_flow(&self, slot: usize, value: f64) {
        self.parts.flow[slot * self.lanes].set(T::of(value));
    }

    #[inline]
    pub fn set_interface(&self, slot: usize, value: f64) {
        self.parts.interface[slot * self.lanes].set(T::of(value));
    }

    #[inline]
    pub fn slots(&self) -> impl Iterator<Item = &'a Cell<T>> + use<'a, T> {
        self.parts
            .flow
            .iter()
            .step_by(self.lanes)
            .chain(self.parts.interface.iter().step_by(self.lanes))
    }
}

pub(crate) struct Store<T> {
    pub grid: Grid,
    pub layout: Layout,
    pub kernels: Kernels<T>,
    flow: Arena<T>,
    interface: Arena<T>,
    outboxes: Arena<T>,
    notes: Vec<Notes>,
    /// The chunks in one home.
    chunks: usize,
    /// A prescribed velocity, which no step writes, has one home.
    flow_homes: usize,
}

impl<T: Real> Store<T> {
    /// Bytes beside the state, for each row.
    pub const NOTES: usize = size_of::<Notes>();

    pub fn new(grid: Grid, layout: Layout, kernels: Kernels<T>, solves_flow: bool) -> Option<Self> {
        let chunks = grid.strips.iter().map(|strip| strip.chunks).sum::<usize>() * grid.lines;
        let (rows, flow_homes) = (grid.strips.len() * grid.lines, 1 + usize::from(solves_flow));
        Some(Self {
            flow: Arena::zeroed(flow_homes * chunks * layout.flow_slots * grid.lanes)?,
            interface: Arena::zeroed(2 * chunks * layout.interface_slots * grid.lanes)?,
            outboxes: Arena::zeroed(4 * rows * layout.slots() * grid.lanes)?,
            notes: std::iter::repeat_with(Notes::default).take(rows).collect(),
            grid,
            layout,
            kernels,
            chunks,
            flow_homes,
        })
    }

    #[inline]
    fn notes(&self, row: Row) -> &Notes {
        &self.notes[row.strip * self.grid.lines + row.line]
    }

    /// The chunks that phase can reach from a row in this step, and the row's home.
    #[inline]
    pub fn reach_and_home(&self, row: Row, parity: usize) -> (u64, usize) {
        let both = self.notes(row).reach[parity].load(Relaxed);
        (both & !(1 << HOME_BIT), (both >> HOME_BIT) as usize)
    }

    #[inline]
    pub fn parts(&self, row: Row, home: usize) -> Parts<'_, T> {
        let (strip, lanes) = (&self.grid.strips[row.strip], self.grid.lanes);
        let first = strip.chunks_before * self.grid.lines + row.line * strip.chunks;
        let range = |home: usize, slots: usize| {
            let start = (home * self.chunks + first) * slots * lanes;
            start..start + strip.chunks * slots * lanes
        };
        Parts {
            flow: &self.flow.cells()[range(home & (self.flow_homes - 1), self.layout.flow_slots)],
            interface: &self.interface.cells()[range(home, self.layout.interface_slots)],
        }
    }

    /// A row as it is before a step of this parity.
    #[inline]
    pub fn current(&self, row: Row, parity: usize) -> Parts<'_, T> {
        self.parts(row, self.reach_and_home(row, parity).1)
    }

    /// One chunk, with a row's first cells in its first lanes or its last cells in its last lanes.
    #[inline]
    pub fn outbox(&self, row: Row, side: usize, parity: usize) -> Parts<'_, T> {
        let (lanes, rows) = (self.grid.lanes, self.notes.len());
        let index = (2 * parity + side) * rows + row.strip * self.grid.lines + row.line;
        let (flows, interfaces) = self
            .outboxes
            .cells()
            .split_at(4 * rows * self.layout.flow_slots * lanes);
        let range = |slots: usize| index * slots * lanes..(index + 1) * slots * lanes;
        Parts {
            flow: &flows[range(self.layout.flow_slots)],
            interface: &interfaces[range(self.layout.interface_slots)],
        }
    }

    #[inline]
    pub fn chunk<'a>(&self, parts: Parts<'a, T>, chunk: usize) -> Parts<'a, T> {
        self.span(parts, 1 << chunk)
    }

    /// A row from the first to the last of some of its chunks.
    #[inline]
    pub fn span<'a>(&self, parts: Parts<'a, T>, chunks: u64) -> Parts<'a, T> {
        let [start, end] = [chunks.trailing_zeros() - 1, chunks.ilog2()]
            .map(|chunk| chunk as usize * self.grid.lanes);
        let range = |slots: usize| start * slots..end * slots;
        Parts {
            flow: &parts.flow[range(self.layout.flow_slots)],
            interface: &parts.interface[range(self.layout.interface_slots)],
        }
    }

    #[inline]
    pub fn cell<'a>(&self, parts: Parts<'a, T>, x: usize) -> CellState<'a, T> {
        let lanes = self.grid.lanes;
        let (chunk, lane) = (
            self.chunk(parts, (x >> lanes.trailing_zeros()) + 1),
            x & (lanes - 1),
        );
        let parts = Parts {
            flow: &chunk.flow[lane..],
            interface: chunk.interface.get(lane..).unwrap_or_default(),
        };
        CellState { parts, lanes }
    }

    /// Zeroes some lanes of a chunk, in the flow's part, the interface's or both.
    #[inline]
    pub fn empty_lanes(&self, parts: Parts<T>, chunk: usize, lanes: u32, which: [bool; 2]) {
        let (Parts { flow, interface }, count) = (self.chunk(parts, chunk), self.grid.lanes);
        for (part, _) in [flow, interface]
            .into_iter()
            .zip(which)
            .filter(|(_, wanted)| *wanted)
        {
            for lane in Chunks(u64::from(lanes) & ((1 << count) - 1)) {
                part[lane..]
                    .iter()
                    .step_by(count)
                    .for_each(|slot| slot.set(T::default()));
            }
        }
    }

    /// Brings the other home up to date in the chunks that a step leaves alone, before it moves there.
    #[inline]
    pub fn prepare_move(&self, row: Row, home: usize, active: u64) {
        let stale = &self.notes(row).stale;
        for chunk in Chunks(stale.load(Relaxed) & !active) {
            let [from, to] =
                [home, 1 - home].map(|home| self.chunk(self.parts(row, home), chunk).interface);
            (self.kernels.copy)(from, to);
        }
        stale.store(0, Relaxed);
    }

    /// Shows the next step a row whose interface part has changed in the chunks `changed`.
    #[inline]
    pub fn publish(&self, row: Row, parity: usize, home: usize, changed: u64, reach: Reach) {
        let (notes, strip, parts) = (
            self.notes(row),
            &self.grid.strips[row.strip],
            self.parts(row, home),
        );
        notes.reach[parity].store(widened(strip, reach) | (home as u64) << HOME_BIT, Relaxed);
        notes
            .stale
            .store(notes.stale.load(Relaxed) | changed, Relaxed);
        // This outbox was last written two steps ago.
        let outdated = changed | notes.changed.load(Relaxed);
        notes.changed.store(changed, Relaxed);
        for side in (0..2).filter(|&side| strip.outboxes[side]) {
            let outbox = self.outbox(row, side, parity);
            self.fill_outbox(strip, side, parts.flow, outbox.flow);
            if outdated & strip.edge_chunks(side) != 0 {
                self.fill_outbox(strip, side, parts.interface, outbox.interface);
            }
        }
    }

    #[inline]
    fn fill_outbox(&self, strip: &Strip, side: usize, part: &[Cell<T>], outbox: &[Cell<T>]) {
        let (lanes, width) = (self.grid.lanes, strip.width);
        if side == 0 && width >= HALO || !strip.ragged {
            return (self.kernels.copy)(
                &part[side * (part.len() - outbox.len())..][..outbox.len()],
                outbox,
            );
        }
        for index in 0..HALO {
            // A periodic row that is shorter than the halo repeats.
            let (x, lane) = if side == 0 {
                (index % width, index)
            } else {
                (width - 1 - index % width, lanes - 1 - index)
            };
            let first = (x >> lanes.trailing_zeros()) * outbox.len() + (x & (lanes - 1));
            for slot in (0..outbox.len()).step_by(lanes) {
                outbox[slot + lane].set(part[first + slot].get());
            }
        }
    }

    /// Publishes a row that was written outside a step.
    pub fn publish_written(&self, row: Row, parity: usize, pure_below: f64) {
        let (strip, home) = (
            &self.grid.strips[row.strip],
            self.reach_and_home(row, parity).1,
        );
        let (parts, lanes, mut reach) = (self.parts(row, home), self.grid.lanes, Reach::default());
        let changed = if self.layout.interface_slots == 0 {
            0
        } else {
            strip.all_chunks()
        };
        let pure_below: f64 = T::of(pure_below).into();
        for chunk in Chunks(changed) {
            let phi = &self.chunk(parts, chunk).interface[self.layout.phase * lanes..][..lanes];
            let pure = |phi: &Cell<T>| phi.get().into().abs() < pure_below;
            reach.add(
                chunk,
                phi.iter()
                    .rev()
                    .fold(0, |mixed, phi| mixed << 1 | u32::from(!pure(phi))),
                lanes,
            );
        }
        self.publish(row, parity, home, changed, reach);
    }

    /// Copies a row to its other home, so that no step waits for the system to supply that memory.
    pub fn furnish_other_home(&self, row: Row, parity: usize) {
        let home = self.reach_and_home(row, parity).1;
        (self.kernels.copy)(self.parts(row, home).flow, self.parts(row, 1 - home).flow);
        self.prepare_move(row, home, 0);
    }

    /// Makes the coming step treat a cell as if phase had reached it.
    pub fn wake(&self, row: Row, x: usize, parity: usize) {
        let (lanes, mut reach) = (self.grid.lanes, Reach::default());
        reach.add(x / lanes + 1, 1 << (x % lanes), lanes);
        self.notes(row).reach[parity]
            .fetch_or(widened(&self.grid.strips[row.strip], reach), Relaxed);
    }
}

/// A ragged row does not end in a chunk's last lane, so any phase near its end may leave it.
#[inline]
fn widened(strip: &Strip, Reach(reach): Reach) -> u64 {
    if strip.ragged && reach & strip.edge_chunks(1) != 0 {
        reach | 3 << strip.chunks
    } else {
        reach
    }
}
