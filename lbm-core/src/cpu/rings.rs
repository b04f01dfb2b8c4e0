//! The tracks in which a line's quantities wait for the lines that read them.
//!
//! A sweep writes one *place* of a ring for each line, in the order of the lines. So a neighbour's
//! place is a fixed number back from the newest. A ring has no more places than its readers need, so
//! the next line takes the one that was just read, which is still in cache.

use crate::lattices::{MAX_VELOCITIES, Table};

/// The offsets of a line and its neighbours, by `[layer + 1][row + 1]`.
pub(crate) type Around = [[usize; 3]; 3];

/// A lattice offset as steps along x, between the rows of a layer, and between layers.
pub(crate) const fn split(offset: [i32; 3], dimension: usize) -> [i32; 3] {
    if dimension == 2 {
        [offset[0], 0, offset[1]]
    } else {
        offset
    }
}

/// Populations wait in groups, by the line that they come from. This is a velocity's group, as an
/// index into `Around`.
pub(crate) const fn group_of(velocity: [i32; 3], dimension: usize) -> [usize; 2] {
    let [_, row, layer] = split(velocity, dimension);
    [(1 - layer) as usize, (1 - row) as usize]
}

/// Each velocity's track within its group, and each group's size.
pub(crate) const fn group_tracks(
    velocities: &[[i32; 3]],
    dimension: usize,
) -> ([usize; MAX_VELOCITIES], Around) {
    let (mut tracks, mut sizes, mut q) = ([0; MAX_VELOCITIES], [[0; 3]; 3], 0);
    while q < velocities.len() {
        let [layer, row] = group_of(velocities[q], dimension);
        tracks[q] = sizes[layer][row];
        sizes[layer][row] += 1;
        q += 1;
    }
    (tracks, sizes)
}

/// Hands out the rings of a buffer.
#[derive(Clone, Copy)]
pub(super) struct Space {
    pub used: usize,
    pub dimension: usize,
    /// The values in a track.
    pub track: usize,
    /// The most lines in a layer of a sweep.
    pub rows: usize,
}

impl Space {
    /// A ring whose readers look at most `layers` layers and `rows` rows back.
    pub fn ring(&mut self, tracks: usize, [layers, rows]: [usize; 2]) -> Ring {
        let side = usize::from(self.dimension == 3);
        let ring = Ring {
            start: self.used,
            length: tracks * self.track,
            side,
            depth: [layers, rows * side],
            stride: 0,
            places: 0,
            newest: 0,
        };
        self.used += ring.length * (layers * self.rows + rows * side + 1);
        ring
    }

    /// With `bounded`, a line can also read the populations that it pushed itself.
    pub fn populations(&mut self, table: &Table, bounded: bool) -> Populations {
        let sizes = group_tracks(table.velocities, self.dimension).1;
        let back = |from: usize| 2 - if bounded { from.min(1) } else { from };
        Populations {
            flat: self.dimension == 2,
            rings: std::array::from_fn(|group| {
                let (layer, row) = (group / 3, group % 3);
                self.ring(sizes[layer][row], [back(layer), back(row)])
            }),
        }
    }
}

pub(super) struct Ring {
    start: usize,
    /// The values in a place.
    pub length: usize,
    /// 1 if a layer has several rows, else 0.
    side: usize,
    depth: [usize; 2],
    /// Places in a layer of the present sweep, and in use.
    stride: usize,
    places: usize,
    newest: usize,
}

impl Ring {
    /// Starts a sweep with this many lines in a layer.
    pub fn begin(&mut self, rows: usize) {
        (self.stride, self.newest) = (rows, 0);
        self.places = self.depth[0] * rows + self.depth[1] + 1;
    }

    /// Moves on to the next line's place, and gives its offset.
    #[inline(always)]
    pub fn advance(&mut self) -> usize {
        self.newest = if self.newest + 1 == self.places {
            0
        } else {
            self.newest + 1
        };
        self.start + self.newest * self.length
    }

    /// The offset of the line that is some layers and rows before the newest.
    #[inline(always)]
    pub fn back(&self, layers: usize, rows: usize) -> usize {
        let back = layers * self.stride + rows * self.side;
        let wrap = if back > self.newest { self.places } else { 0 };
        self.start + (self.newest + wrap - back) * self.length
    }
}

/// A distribution's rings, by group. They are read one row and one layer before the newest line.
pub(super) struct Populations {
    pub rings: [Ring; 9],
    /// A layer is one row, so only the middle ring of each is used.
    flat: bool,
}

impl Populations {
    #[inline(always)]
    fn by_group(flat: bool, mut offset: impl FnMut(usize, usize) -> usize) -> Around {
        let mut around = Around::default();
        for (layer, offsets) in around.iter_mut().enumerate() {
            offsets[1] = offset(layer, 1);
            if !flat {
                (offsets[0], offsets[2]) = (offset(layer, 0), offset(layer, 2));
            }
        }
        around
    }

    pub fn begin(&mut self, rows: usize) {
        self.rings.iter_mut().for_each(|ring| ring.begin(rows));
    }

    /// Where the next line's populations go.
    #[inline(always)]
    pub fn advance(&mut self) -> Around {
        Self::by_group(self.flat, |layer, row| {
            self.rings[3 * layer + row].advance()
        })
    }

    /// Where those wait that reach the line being read.
    #[inline(always)]
    pub fn arriving(&self) -> Around {
        Self::by_group(self.flat, |layer, row| {
            self.rings[3 * layer + row].back(2 - layer, 2 - row)
        })
    }
}
