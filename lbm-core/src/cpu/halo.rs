//! The cells beyond a block's own: other ranks', and the images in the pads of a line.

use std::ops::Range;

use super::array::{Array, Cells};
use super::lanes::Real;
use crate::geometry::{Axis, Grid, lines, places};
use crate::ranks::{Message, Partition, Ranks};

pub(crate) type Region = [Range<isize>; 3];

/// The block next to this one in some direction.
pub(crate) struct Neighbour {
    rank: usize,
    /// By `[x, row, layer]`.
    direction: [isize; 3],
}

impl Neighbour {
    /// The block's own cells within `depth` of the neighbour, then the neighbour's as near to it.
    pub fn regions(&self, grid: &Grid, depth: isize) -> [Region; 2] {
        [0, depth].map(|shift| {
            std::array::from_fn(|axis| {
                let own = grid.axes[axis].own as isize;
                match self.direction[axis] {
                    -1 => -shift..depth - shift,
                    0 => 0..own,
                    _ => own - depth + shift..own + shift,
                }
            })
        })
    }

    /// The same, with the pads that hold images.
    fn padded_regions(&self, grid: &Grid, depth: usize) -> [Region; 2] {
        let pads = (grid.axes[0].halo).map(|halo| {
            if halo == 0 && self.direction[0] == 0 {
                depth as isize
            } else {
                0
            }
        });
        (self.regions(grid, depth as isize))
            .map(|[xs, rows, layers]| [xs.start - pads[0]..xs.end + pads[1], rows, layers])
    }

    /// A message to it and one from it. Each is tagged with the direction in which it travels.
    pub fn messages(&self, bytes: usize) -> (Message, Message) {
        let tag = self
            .direction
            .iter()
            .fold(0, |tag, step| 3 * tag + (step + 1) as u16);
        let message = |tag| Message {
            rank: self.rank,
            tag,
            bytes: vec![0; bytes],
        };
        (message(tag), message(26 - tag))
    }
}

pub(crate) struct Halo {
    pub neighbours: Vec<Neighbour>,
}

pub(crate) fn cell_count(region: &Region) -> usize {
    region.iter().map(ExactSizeIterator::len).product()
}

impl Halo {
    pub fn new(grid: &Grid, partition: &Partition, rank: usize) -> Self {
        let periodic = grid.reorder(grid.axes.map(|axis| axis.periodic));
        let directions = places(
            grid.axes
                .map(|axis| if axis.own < axis.whole { -1..2 } else { 0..1 }),
        );
        let neighbour = |direction| {
            Some(Neighbour {
                rank: partition.neighbour(rank, grid.reorder(direction), periodic)?,
                direction,
            })
        };
        let neighbours: Vec<_> = directions
            .filter(|&direction| direction != [0; 3])
            .filter_map(neighbour)
            .collect();
        Self { neighbours }
    }

    pub fn is_empty(&self) -> bool {
        self.neighbours.is_empty()
    }

    /// The cells that an exchange of this depth sends.
    pub fn cells(&self, grid: &Grid, depth: usize) -> usize {
        let cells = |neighbour: &Neighbour| cell_count(&neighbour.padded_regions(grid, depth)[0]);
        self.neighbours.iter().map(cells).sum()
    }

    /// Renews the first `slots` of other ranks' cells to some depth, and runs `meanwhile` while they
    /// travel. Collective.
    pub fn exchange<T: Real>(
        &self,
        (grid, ranks): (&Grid, &dyn Ranks),
        array: &mut Array<T>,
        [slots, depth]: [usize; 2],
        meanwhile: &mut dyn FnMut(&Array<T>),
    ) {
        if self.is_empty() {
            return meanwhile(array);
        }
        let regions =
            || (self.neighbours.iter()).map(|neighbour| neighbour.padded_regions(grid, depth));
        let stored = |line| grid.line(line).expect("the halo is stored");
        let (mut sends, mut receives): (Vec<_>, Vec<_>) = (self.neighbours.iter().zip(regions()))
            .map(|(neighbour, [own, _])| {
                neighbour.messages(cell_count(&own) * slots * size_of::<T>())
            })
            .unzip();
        for ([[xs, rows, layers], _], message) in regions().zip(&mut sends) {
            let parts = message
                .bytes
                .chunks_exact_mut(xs.len() * slots * size_of::<T>());
            for (line, bytes) in lines(rows, layers).zip(parts) {
                array
                    .line(stored(line))
                    .pack(0..slots, xs.clone(), bytes, slots);
            }
        }
        ranks.exchange(&sends, &mut receives, &mut || meanwhile(array));
        for ([_, [xs, rows, layers]], message) in regions().zip(&receives) {
            let parts = message
                .bytes
                .chunks_exact(xs.len() * slots * size_of::<T>());
            for (line, bytes) in lines(rows, layers).zip(parts) {
                array
                    .line_mut(stored(line))
                    .unpack(0..slots, xs.clone(), bytes, slots);
            }
        }
    }
}

impl<T: Real> Cells<&[T]> {
    /// Writes some slots of each of some cells, at the start of `stride` values for each.
    pub fn pack(&self, slots: Range<usize>, xs: Range<isize>, bytes: &mut [u8], stride: usize) {
        for (x, cell) in xs.zip(bytes.chunks_mut(stride * size_of::<T>())) {
            for (slot, value) in slots.clone().zip(cell.chunks_exact_mut(size_of::<T>())) {
                value.copy_from_slice(bytemuck::bytes_of(&T::of(self.get(slot, x))));
            }
        }
    }
}

impl<T: Real> Cells<&mut [T]> {
    /// Reads what [`Cells::pack`] wrote.
    pub fn unpack(&mut self, slots: Range<usize>, xs: Range<isize>, bytes: &[u8], stride: usize) {
        for (x, cell) in xs.zip(bytes.chunks(stride * size_of::<T>())) {
            for (slot, value) in slots.clone().zip(cell.chunks_exact(size_of::<T>())) {
                self.renew(slot, x, bytemuck::pod_read_unaligned::<T>(value).into());
            }
        }
    }

    /// Copies the first `slots` across periodic ends to some depth. At a face it mirrors one cell,
    /// in which the slot `odd` changes sign.
    pub fn pad(&mut self, axis: &Axis, [slots, depth]: [usize; 2], odd: Option<usize>) {
        let (width, depth) = (
            axis.own as isize,
            if axis.wraps() { depth as isize } else { 1 },
        );
        for x in (-depth..0).chain(width..width + depth) {
            let (from, odd) = match axis.beyond(x) {
                Some(_) => (x.clamp(0, width - 1), odd),
                None if axis.wraps() => (x.rem_euclid(width), None),
                None => continue,
            };
            for slot in 0..slots {
                let value = self.read().get(slot, from);
                self.renew(slot, x, if odd == Some(slot) { -value } else { value });
            }
        }
    }
}
