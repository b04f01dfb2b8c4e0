//! The memory that each thread sweeps with.

use super::Block;
use super::array::Order;
use super::buffer::Buffer;
use super::lanes::Real;
use super::plan::TASK_ROWS;
use super::rings::{Populations, Ring, Space};
use super::strips::track_length;

/// Buffers fill whole huge pages, since a line touches more small ones than a TLB holds.
const HUGE_PAGE: usize = 2 << 20;

/// The rings of one of the flow's steps in a pass.
pub(super) struct Stage {
    /// Where the buffer of its populations starts. Their rings count from there.
    pub start: usize,
    pub populations: Populations,
    /// The raw moments of what the links have sent back to each cell.
    pub reflected: Ring,
}

pub(super) struct Worker<T> {
    buffer: Buffer<T>,
    /// The lengths of the buffer's parts, but for the last.
    lengths: [usize; 2],
    stages: Vec<Stage>,
    scalars: Populations,
    displaced: Vec<(usize, T)>,
}

/// A worker's memory, in parts that can be borrowed at once.
pub(super) struct Scratch<'a, T> {
    /// What the rings of populations lie in, and the other rings.
    pub populations: &'a mut [T],
    pub moments: &'a mut [T],
    /// A line of records between a collision and its push.
    pub records: &'a mut [T],
    pub stages: &'a mut [Stage],
    pub scalars: &'a mut Populations,
    pub displaced: &'a mut Vec<(usize, T)>,
}

/// One for each thread.
pub(crate) struct Workers<T>(pub(super) Vec<Worker<T>>);

impl<T: Real> Workers<T> {
    /// `None` if memory is refused.
    pub fn new(block: &Block<T>) -> Option<Self> {
        let workers = (0..rayon::current_num_threads()).map(|_| Worker::new(block));
        workers.collect::<Option<_>>().map(Self)
    }
}

impl<T: Real> Worker<T> {
    fn new(block: &Block<T>) -> Option<Self> {
        let (grid, laws, bounded) = (&block.grid, &block.laws, block.terrain.has_bounds());
        let empty = Space {
            used: 0,
            dimension: grid.dimension,
            track: track_length::<T>(grid.dimension, block.kernels.lanes),
            rows: TASK_ROWS.min(grid.axes[1].own) + 2 * grid.side() as usize * block.blocking.steps,
        };
        let (mut used, mut of_moments, table) = (0, empty, laws.flow_table());
        let reflected = usize::from(laws.has_junctions()) * table.slots.raw;
        let stage = |_| {
            let (start, mut space) = (used, empty);
            let populations = space.populations(table, bounded);
            used += space.used;
            Stage {
                start,
                populations,
                reflected: of_moments.ring(reflected, [1; 2]),
            }
        };
        let stages = (0..block.blocking.steps).map(stage).collect();
        // The passes take turns, so their rings overlap.
        let mut space = empty;
        let scalars = space.populations(laws.scalar_table, bounded);
        used = used.max(space.used);
        let line = |slots| block.shape(slots, Order::Records).length;
        let lengths = [used, of_moments.used];
        let length = lengths.iter().sum::<usize>() + line(block.footprint.room[1]);
        Some(Self {
            buffer: Buffer::zeroed(length.next_multiple_of(HUGE_PAGE / size_of::<T>()))?,
            displaced: Vec::new(),
            lengths,
            stages,
            scalars,
        })
    }

    pub fn scratch(&mut self) -> Scratch<'_, T> {
        let (populations, rest) = self.buffer.split_at_mut(self.lengths[0]);
        let (moments, records) = rest.split_at_mut(self.lengths[1]);
        Scratch {
            populations,
            moments,
            records,
            stages: &mut self.stages,
            scalars: &mut self.scalars,
            displaced: &mut self.displaced,
        }
    }
}
