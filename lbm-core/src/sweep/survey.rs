//! What a task must know of its rows, and of those around it, before it starts.

use std::ops::Range;

use super::{Line, Task};
use crate::grid::{HALO, Row, Store, lines};
use crate::lanes::Real;
use crate::physics::Physics;
use crate::walls::Walls;

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub row: Row,
    /// The chunks with fluid. There are none in a row beyond a face.
    pub chunks: u64,
    /// The chunks that phase can reach from this row, and from any row.
    pub reach: u64,
    pub active: u64,
    /// Whether this row or one beside it has active chunks.
    pub beside_active: bool,
    pub home: usize,
    /// The home of the row's next state.
    pub next_home: usize,
}

#[derive(Default)]
pub(super) struct Survey {
    entries: Vec<Entry>,
    /// The rows and the layers that they cover.
    extent: [Range<isize>; 2],
    /// Whether any row has an active chunk.
    pub has_active: bool,
}

impl Survey {
    /// `flow_depth` is how far other tasks read into this one's rows of pure fluid.
    pub fn take<T: Real>(
        &mut self,
        task: &Task,
        store: &Store<T>,
        walls: &Walls,
        physics: &Physics,
        parity: usize,
        flow_depth: isize,
    ) {
        let (grid, halo) = (&store.grid, HALO as isize);
        let (strip, side) = (&grid.strips[task.strip], isize::from(grid.dimension == 3));
        let rows = task.rows.start - halo * side..task.rows.end + halo * side;
        let layers = task.layers.start - halo..task.layers.end + halo;
        self.extent = [rows.clone(), layers.clone()];
        let entry = |line: usize| {
            let row = Row {
                strip: task.strip,
                line,
            };
            let (chunks, (mut reach, home)) =
                (walls.row(row).chunks, store.reach_and_home(row, parity));
            if physics.has_interface && !physics.skips {
                reach = chunks;
            } else if physics.has_interface {
                // The last two bits of the left neighbour's reach are this row's first two, and so on.
                let [left, right] = strip.neighbours;
                let reach_of = |strip: usize| store.reach_and_home(Row { strip, line }, parity).0;
                reach |= left.map_or(0, |left| reach_of(left) >> grid.strips[left].chunks);
                reach |= right.map_or(0, |right| (reach_of(right) & 3) << strip.chunks);
                if strip.ragged && reach >> strip.chunks != 0 {
                    reach |= 3 << strip.chunks;
                }
            }
            Entry {
                row,
                chunks,
                reach,
                active: 0,
                beside_active: false,
                home,
                next_home: home,
            }
        };
        self.entries.clear();
        (self.entries).extend(
            lines(rows.clone(), layers.clone())
                .map(|[row, layer]| grid.line(row, layer).map_or_else(Entry::default, entry)),
        );
        self.has_active = self.entries.iter().any(|entry| entry.reach != 0);

        for (index, [row, layer]) in lines(rows.clone(), layers.clone()).enumerate() {
            let reach = self.entries[index].reach;
            if reach != 0 {
                self.around([row, layer], |entry| entry.active |= reach & entry.chunks);
            }
        }
        for (index, [row, layer]) in lines(rows.clone(), layers.clone()).enumerate() {
            let active = self.entries[index].active != 0;
            if active {
                self.around([row, layer], |entry| entry.beside_active = true);
            }
            let depth = if active { halo } else { flow_depth };
            let inner_layer = (task.layers.start + depth..task.layers.end - depth).contains(&layer);
            let inner_row =
                (task.rows.start + depth * side..task.rows.end - depth * side).contains(&row);
            self.entries[index].next_home ^= usize::from(!(inner_layer && inner_row));
        }
    }

    /// Changes the entries of a row and of those beside it.
    #[inline(always)]
    fn around(&mut self, [row, layer]: Line, change: impl Fn(&mut Entry)) {
        let [rows, layers] = &self.extent;
        for layer in (layer - 1).max(layers.start)..(layer + 2).min(layers.end) {
            let start = self.index([(row - 1).max(rows.start), layer]);
            let end = self.index([(row + 2).min(rows.end), layer]);
            self.entries[start..end].iter_mut().for_each(&change);
        }
    }

    #[inline(always)]
    fn index(&self, [row, layer]: Line) -> usize {
        let [rows, layers] = &self.extent;
        ((layer - layers.start) * (rows.end - rows.start) + row - rows.start) as usize
    }

    #[inline(always)]
    pub fn at(&self, line: Line) -> &Entry {
        &self.entries[self.index(line)]
    }
}
