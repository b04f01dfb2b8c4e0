//! Walls as copies between tracks.
//!
//! A cell reads each arriving population from the place that it comes from. Where that is a wall, a
//! *link* first copies there the population that the wall returns, so the kernels know no walls.

use super::lanes::Real;
use super::rings::{Around, Populations, group_of, group_tracks};
use super::strips::Strip;
use crate::geometry::{Arrival, Departure, Distribution, Grid, Place, Terrain, arrival, moved};
use crate::lattices::{MAX_VELOCITIES, Table};

/// Where a pushed population is, seen from the line that is about to read.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spot {
    group: u8,
    /// The layers and rows back from the newest line.
    back: [u8; 2],
    offset: u32,
}

impl Spot {
    fn along(self, cells: u16) -> Self {
        Self {
            offset: self.offset + u32::from(cells),
            ..self
        }
    }

    #[inline(always)]
    pub fn locate(self, populations: &Populations) -> usize {
        let [layers, rows] = self.back.map(usize::from);
        populations.rings[usize::from(self.group)].back(layers, rows) + self.offset as usize
    }
}

/// Where a table's populations are in the tracks of a strip.
pub(super) struct Addresses {
    pub table: &'static Table,
    pub strip: Strip,
    pub dimension: usize,
    /// Each velocity's offset in its group.
    tracks: [usize; MAX_VELOCITIES],
    /// For a strip that wraps: the group, and the offsets to and from, of each population that does.
    wrapping: Vec<([usize; 2], usize, usize)>,
}

impl Addresses {
    pub fn new(table: &'static Table, strip: &Strip, dimension: usize, track: usize) -> Self {
        let tracks = group_tracks(table.velocities, dimension)
            .0
            .map(|index| index * track);
        let (first, last) = (strip.cells.start, strip.cells.end - 1);
        let wrap = |(&e, track): (&[i32; 3], usize)| {
            let [to, from] = match e[0] {
                1 if strip.wraps => [first - 1, last],
                -1 if strip.wraps => [last + 1, first],
                _ => return None,
            }
            .map(|x| track + strip.position(x));
            Some((group_of(e, dimension), to, from))
        };
        Self {
            wrapping: table
                .velocities
                .iter()
                .zip(tracks)
                .filter_map(wrap)
                .collect(),
            strip: strip.clone(),
            table,
            dimension,
            tracks,
        }
    }

    /// Carries the populations of a line that was just pushed across its periodic ends.
    #[inline(always)]
    pub fn wrap<T: Real>(&self, buffer: &mut [T], targets: &Around) {
        for &([layer, row], to, from) in &self.wrapping {
            buffer[targets[layer][row] + to] = buffer[targets[layer][row] + from];
        }
    }

    /// Pushes no populations from some chunks.
    pub fn clear<T: Real>(
        &self,
        buffer: &mut [T],
        targets: &Around,
        chunks: std::ops::Range<usize>,
    ) {
        let positions = self.strip.positions(chunks);
        for (&e, track) in self.table.velocities.iter().zip(self.tracks).skip(1) {
            let [layer, row] = group_of(e, self.dimension);
            buffer[targets[layer][row] + track..][positions.clone()].fill(T::default());
        }
    }

    fn spot(&self, x: isize, Departure { velocity, shift }: Departure) -> Spot {
        let [layer, row] = group_of(self.table.velocities[velocity], self.dimension);
        Spot {
            group: (3 * layer + row) as u8,
            back: [shift[2], shift[1]].map(|step| (1 - step) as u8),
            offset: (self.tracks[velocity] + self.strip.position(x + shift[0] as isize)) as u32,
        }
    }

    /// Where cell `x` reads the population that arrives along a velocity.
    #[inline]
    pub fn arriving(&self, x: isize, velocity: usize) -> Spot {
        let shift =
            super::rings::split(self.table.velocities[velocity], self.dimension).map(|step| -step);
        self.spot(x, Departure { velocity, shift })
    }

    /// Where the population is that cell `x` has sent along a velocity.
    #[inline]
    pub fn leaving(&self, x: isize, velocity: usize) -> Spot {
        let shift = [0; 3];
        self.spot(x, Departure { velocity, shift })
    }
}

/// The same link in consecutive cells.
pub(super) struct Run {
    pub to: Spot,
    from: Spot,
    pub first_cell: i32,
    pub cells: u16,
    /// What a sliding wall adds, per unit of density.
    pub addend: f64,
}

/// A link into a place that holds another fluid cell's population, which must be put back.
struct Exchange {
    to: Spot,
    own: Spot,
    /// Each of these is exchanged for `own`, this many times.
    neighbours: [Option<Spot>; 3],
    times: f64,
}

/// The links of one strip of a line.
#[derive(Default)]
pub(super) struct Links {
    pub runs: Vec<Run>,
    exchanges: Vec<Exchange>,
}

impl Links {
    pub fn new(
        terrain: &Terrain,
        grid: &Grid,
        (addresses, distribution): (&Addresses, Distribution),
        cells: &[Place],
    ) -> Self {
        let (mut links, table) = (Self::default(), addresses.table);
        for (q, &e) in table.velocities.iter().enumerate().skip(1) {
            for &place @ [x, ..] in cells {
                let spot = |departure| addresses.spot(x, departure);
                let (own, neighbours, times) =
                    match arrival(terrain, grid, (table, distribution), place, q) {
                        None => continue,
                        Some(Arrival::Turned { from, addend })
                            if !terrain.is_fluid(moved(place, grid.reorder(e), -1)) =>
                        {
                            links.add_copy(addresses.arriving(x, q), spot(from), x, addend);
                            continue;
                        }
                        Some(Arrival::Turned { from, .. }) => (from, [None; 3], 1.0),
                        Some(Arrival::Detour { own, neighbours }) => (own, neighbours, 1.0),
                        Some(Arrival::OddImage { own, image }) => {
                            (own, [Some(image), None, None], -1.0)
                        }
                    };
                links.exchanges.push(Exchange {
                    to: addresses.arriving(x, q),
                    own: spot(own),
                    neighbours: neighbours.map(|way| way.map(spot)),
                    times,
                });
            }
        }
        links.runs.shrink_to_fit();
        links
    }

    /// Lengthens the last run by cell `x`, or starts one.
    fn add_copy(&mut self, to: Spot, from: Spot, x: isize, addend: f64) {
        let next = |run: &Run| {
            (
                run.to.along(run.cells),
                run.from.along(run.cells),
                run.addend,
            )
        };
        match self.runs.last_mut() {
            Some(run) if next(run) == (to, from, addend) => run.cells += 1,
            _ => self.runs.push(Run {
                to,
                from,
                first_cell: x as i32,
                cells: 1,
                addend,
            }),
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.exchanges.is_empty()
    }

    /// Completes the populations that arrive at a line. [`Links::undo`] must follow their reading.
    pub fn follow<T: Real>(
        &self,
        buffer: &mut [T],
        populations: &Populations,
        displaced: &mut Vec<T>,
    ) {
        for run in &self.runs {
            let [to, from] = [run.to, run.from].map(|spot| spot.locate(populations));
            let (addend, cells) = (T::of(run.addend), usize::from(run.cells));
            if cells == 1 {
                buffer[to] = buffer[from] + addend;
            } else if let Ok([to, from]) =
                buffer.get_disjoint_mut([to..to + cells, from..from + cells])
            {
                to.iter_mut()
                    .zip(from)
                    .for_each(|(to, from)| *to = *from + addend);
            } else {
                (0..cells).for_each(|cell| buffer[to + cell] = buffer[from + cell] + addend);
            }
        }
        let value = |spot: Spot| -> f64 { buffer[spot.locate(populations)].into() };
        displaced.clear();
        displaced.extend(self.exchanges.iter().map(|exchange| {
            let (own, neighbours) = (
                value(exchange.own),
                exchange.neighbours.into_iter().flatten(),
            );
            T::of(neighbours.fold(own, |sum, spot| sum + exchange.times * (value(spot) - own)))
        }));
        self.undo(buffer, populations, displaced);
    }

    /// Puts back the populations that links have displaced.
    #[inline(always)]
    pub fn undo<T>(&self, buffer: &mut [T], populations: &Populations, displaced: &mut [T]) {
        for (exchange, value) in self.exchanges.iter().zip(displaced) {
            std::mem::swap(&mut buffer[exchange.to.locate(populations)], value);
        }
    }
}
