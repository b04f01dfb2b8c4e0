//! The buffers in which quantities wait for the rows that read them.
//!
//! Each stage of the sweep writes one slot of its ring for each row, in the order of the rows. So a
//! neighbour's slot is a fixed number of slots back from the newest. A ring has no more slots than
//! its readers need, so the next row takes the one that was just read.

use crate::grid::Grid;
use crate::kernels::TableShape;
use crate::kernels::views::{Around, group_lines, line_length};
use crate::walls::Spot;

/// Hands out a worker's scratch memory.
pub(super) struct Space {
    pub used: usize,
    line: usize,
    /// 1 if a layer has several rows, else 0.
    side: usize,
    tile_rows: usize,
}

impl Space {
    pub fn new(grid: &Grid, tile_rows: usize) -> Self {
        let line = line_length(grid.lanes);
        Self {
            used: 0,
            line,
            side: usize::from(grid.dimension == 3),
            tile_rows,
        }
    }

    pub fn lines(&mut self, count: usize) -> usize {
        self.used += count * self.line;
        self.used - count * self.line
    }

    /// A ring for a stage that is `lead` rows and layers ahead of the collision, and whose readers
    /// look at most `layers` layers and `rows` rows back.
    pub fn ring(&mut self, lines: usize, lead: usize, layers: usize, rows: usize) -> Ring {
        let capacity = layers * (self.tile_rows + 2 * lead * self.side) + rows * self.side + 1;
        let (start, dirty) = (self.lines(capacity * lines), vec![0; capacity]);
        Ring {
            start,
            slot_length: lines * self.line,
            lines,
            lead,
            side: self.side,
            depth: [layers, rows],
            stride: 0,
            slots: 0,
            newest: 0,
            dirty,
        }
    }

    /// Rings for populations that are read until `ahead` rows and layers after they are pushed.
    /// With `bounded`, a row can also read those that it pushed itself.
    pub fn populations(
        &mut self,
        grid: &Grid,
        shape: &TableShape,
        lead: usize,
        ahead: usize,
        bounded: bool,
    ) -> Populations {
        let sizes = group_lines(shape.velocities, grid.dimension).1;
        let back = |from: usize| ahead + 1 - if bounded { from.min(1) } else { from };
        Populations {
            rings: std::array::from_fn(|group| {
                let (layer, row) = (group / 3, group % 3);
                self.ring(sizes[layer][row], lead, back(layer), back(row))
            }),
            flat: self.side == 0,
            spares_a_slot: self.side == 0 && ahead == 1,
            skipped: 0,
            displaced: Vec::new(),
        }
    }
}

pub(super) struct Ring {
    start: usize,
    lines: usize,
    slot_length: usize,
    lead: usize,
    side: usize,
    /// How many layers and rows its readers look back.
    depth: [usize; 2],
    /// Slots in a layer of the present task, and in use.
    stride: usize,
    slots: usize,
    newest: usize,
    /// Each slot's chunks that may not be 0.
    dirty: Vec<u64>,
}

impl Ring {
    pub fn begin(&mut self, rows: usize) {
        self.stride = rows + 2 * self.lead * self.side;
        self.slots = self.depth[0] * self.stride + self.depth[1] * self.side + 1;
        self.newest = 0;
    }

    /// Moves on to the next row's slot, and gives its offset.
    #[inline(always)]
    pub fn advance(&mut self) -> usize {
        self.newest = if self.newest + 1 == self.slots {
            0
        } else {
            self.newest + 1
        };
        self.newest_offset()
    }

    #[inline(always)]
    fn newest_offset(&self) -> usize {
        self.start + self.newest * self.slot_length
    }

    /// Notes that these chunks of the newest slot will be written, and gives the others that are not 0.
    #[inline(always)]
    pub fn claim(&mut self, chunks: u64) -> u64 {
        std::mem::replace(&mut self.dirty[self.newest], chunks) & !chunks
    }

    #[inline(always)]
    fn slot(&self, ahead: isize, row: isize, layer: isize) -> usize {
        let back = (ahead - layer) as usize * self.stride + (ahead - row) as usize * self.side;
        if back > self.newest {
            self.newest + self.slots - back
        } else {
            self.newest - back
        }
    }

    /// The offset of a neighbour's slot, for a reader that the newest slot is `ahead` of.
    #[inline(always)]
    pub fn offset(&self, ahead: isize, row: isize, layer: isize) -> usize {
        self.start + self.slot(ahead, row, layer) * self.slot_length
    }

    #[inline(always)]
    fn layer(&self, ahead: isize, layer: isize) -> [usize; 3] {
        let middle = self.offset(ahead, 0, layer);
        if self.side == 0 {
            [middle; 3]
        } else {
            [
                self.offset(ahead, -1, layer),
                middle,
                self.offset(ahead, 1, layer),
            ]
        }
    }

    #[inline(always)]
    pub fn around(&self) -> Around {
        [self.layer(1, -1), self.layer(1, 0), self.layer(1, 1)]
    }
}

/// A distribution's rings, by the layer and the row that a population comes from.
pub(super) struct Populations {
    rings: [Ring; 9],
    /// A layer is one row, so only the middle ring of each is used.
    flat: bool,
    /// Whether the ring from the next layer needs a second slot for links alone.
    spares_a_slot: bool,
    /// The rows that the rings have yet to move on by.
    skipped: usize,
    /// What detours have displaced.
    pub displaced: Vec<f64>,
}

impl Populations {
    /// Calls `visit` with the layer and row of each ring in use.
    #[inline(always)]
    fn each(flat: bool, mut visit: impl FnMut(usize, usize)) {
        for layer in 0..3 {
            visit(layer, 1);
            if !flat {
                visit(layer, 0);
                visit(layer, 2);
            }
        }
    }

    pub fn begin(&mut self, rows: usize) {
        self.rings.iter_mut().for_each(|ring| ring.begin(rows));
        self.skipped = 0;
    }

    /// Passes over a row whose populations no row reads.
    #[inline(always)]
    pub fn skip(&mut self) {
        self.skipped += 1;
    }

    /// Moves on to the next row's slots. `linked` says whether links will read the last row's.
    #[inline(always)]
    pub fn advance(&mut self, linked: bool) -> Around {
        if self.skipped > 0 {
            let skipped = std::mem::take(&mut self.skipped);
            for ring in &mut self.rings {
                ring.newest = (ring.newest + skipped) % ring.slots;
            }
        }
        let (mut targets, stays) = (Around::default(), self.spares_a_slot && !linked);
        Self::each(
            self.flat,
            #[inline(always)]
            |layer, row| {
                let ring = &mut self.rings[3 * layer + row];
                targets[layer][row] = if stays && layer == 2 {
                    ring.newest_offset()
                } else {
                    ring.advance()
                };
            },
        );
        targets
    }

    /// Notes that these chunks of the newest slots are written. `clear` gets the offset and lines of
    /// each slot in which other chunks are not 0, and those chunks.
    #[inline(always)]
    pub fn claim(&mut self, chunks: u64, clear: impl Fn(usize, usize, u64)) {
        Self::each(
            self.flat,
            #[inline(always)]
            |layer, row| {
                let ring = &mut self.rings[3 * layer + row];
                let leftovers = ring.claim(chunks);
                if leftovers != 0 {
                    clear(ring.newest_offset(), ring.lines, leftovers);
                }
            },
        );
    }

    #[inline(always)]
    pub fn around(&self, ahead: isize) -> Around {
        let mut sources = Around::default();
        Self::each(
            self.flat,
            #[inline(always)]
            |layer, row| {
                sources[layer][row] =
                    self.rings[3 * layer + row].offset(ahead, row as isize - 1, layer as isize - 1);
            },
        );
        sources
    }

    #[inline(always)]
    pub fn offset(&self, ahead: isize, spot: Spot) -> usize {
        self.rings[usize::from(spot.group)].offset(ahead, spot.row.into(), spot.layer.into())
            + spot.offset as usize
    }

    /// Notes that links have written these chunks of the populations that arrive at a row.
    pub fn soil(&mut self, chunks: u64) {
        Self::each(self.flat, |layer, row| {
            let ring = &mut self.rings[3 * layer + row];
            let slot = ring.slot(1, row as isize - 1, layer as isize - 1);
            ring.dirty[slot] |= chunks;
        });
    }
}
