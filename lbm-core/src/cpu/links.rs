//! Walls as copies between tracks.
//!
//! A cell reads each arriving population from the place that it comes from. Where that is a wall, a
//! *link* first copies there the population that the wall returns, so the kernels know no walls.

use super::lanes::Real;
use super::lists::Lists;
use super::rings::{Around, Populations, group_of, group_tracks};
use super::strips::Strip;
use crate::geometry::{Arrival, Departure, Distribution, Grid, Place, Terrain, arrival, moved};
use crate::lattices::{MAX_VELOCITIES, Table};

/// A spot's lowest bits name its place: a group, and the layers and rows back from the newest line.
const PLACE_BITS: u32 = 7;
/// Fewer cells than this are copied sooner one by one than as a run.
const LEAST_RUN: u16 = 6;

/// Where a pushed population is, seen from the line that is about to read: a place of a ring, and
/// an offset in it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Spot(u32);

impl Spot {
    fn new(group: usize, [layers, rows]: [usize; 2], offset: usize) -> Self {
        Self((offset << PLACE_BITS | (9 * group + 3 * layers + rows)) as u32)
    }

    #[inline(always)]
    fn place(self) -> usize {
        self.0 as usize % (1 << PLACE_BITS)
    }

    #[inline(always)]
    fn offset(self) -> usize {
        (self.0 >> PLACE_BITS) as usize
    }

    fn along(self, cells: u16) -> Self {
        Self(self.0 + (u32::from(cells) << PLACE_BITS))
    }

    #[inline(always)]
    pub fn locate(self, populations: &Populations) -> usize {
        let place = self.place();
        populations.rings[place / 9].back(place / 3 % 3, place % 3) + self.offset()
    }
}

/// The places that some spots lie in. Each is located once for a line, however many links use it.
pub(super) struct Places(Vec<[u8; 4]>);

/// Where each of them starts.
pub(super) struct Located([u32; 1 << PLACE_BITS]);

impl Places {
    pub fn of(spots: impl Iterator<Item = Spot>) -> Self {
        let used = spots.fold(0_u128, |used, spot| used | 1 << spot.place());
        let places = (0..1 << PLACE_BITS).filter(|place| used >> place & 1 == 1);
        Self(places.map(|at| [at, at / 9, at / 3 % 3, at % 3]).collect())
    }

    #[inline(always)]
    pub fn locate(&self, populations: &Populations) -> Located {
        let mut located = Located([0; 1 << PLACE_BITS]);
        for known in &self.0 {
            let [place, group, layers, rows] = known.map(usize::from);
            located.0[place] = populations.rings[group].back(layers, rows) as u32;
        }
        located
    }
}

impl Located {
    #[inline(always)]
    pub fn of(&self, spot: Spot) -> usize {
        self.0[spot.place()] as usize + spot.offset()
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

    #[inline]
    fn spot(&self, x: isize, Departure { velocity, shift }: Departure) -> Spot {
        let [layer, row] = group_of(self.table.velocities[velocity], self.dimension);
        Spot::new(
            3 * layer + row,
            [shift[2], shift[1]].map(|step| (1 - step) as usize),
            self.tracks[velocity] + self.strip.position(x + shift[0] as isize),
        )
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
#[derive(Clone)]
pub(super) struct Run {
    pub to: Spot,
    from: Spot,
    pub first_cell: i32,
    pub cells: u16,
    /// What a sliding wall adds, per unit of density.
    pub addend: f64,
}

/// A link into a place that holds another fluid cell's population, which must be put back.
#[derive(Clone)]
struct Exchange {
    to: Spot,
    own: Spot,
    /// Each of these is exchanged for `own`. Where there are fewer, `own` fills in.
    neighbours: [Spot; 3],
}

/// The links of one strip of a line.
#[derive(Default)]
pub(super) struct LineLinks {
    runs: Vec<Run>,
    /// Single cells: to, and from.
    copies: Vec<[Spot; 2]>,
    exchanges: Vec<Exchange>,
}

/// Those of one strip of every line.
pub(super) struct Links {
    pub runs: Lists<Run>,
    copies: Lists<[Spot; 2]>,
    exchanges: Lists<Exchange>,
    places: Places,
}

impl LineLinks {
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
                let (own, neighbours) =
                    match arrival(terrain, grid, (table, distribution), place, q) {
                        None => continue,
                        Some(Arrival::Turned { from, addend })
                            if !terrain.is_fluid(moved(place, grid.reorder(e), -1)) =>
                        {
                            links.add_copy(addresses.arriving(x, q), spot(from), x, addend);
                            continue;
                        }
                        Some(Arrival::Turned { from, .. }) => (from, [None; 3]),
                        Some(Arrival::Detour { own, neighbours }) => (own, neighbours),
                        Some(Arrival::OddImage { sent, image }) => {
                            (image, [Some(sent[0]), Some(sent[1]), None])
                        }
                    };
                links.exchanges.push(Exchange {
                    to: addresses.arriving(x, q),
                    own: spot(own),
                    neighbours: neighbours.map(|way| spot(way.unwrap_or(own))),
                });
            }
        }
        links.runs.retain(|run| {
            let ends = [run.to, run.from];
            let is_short = run.cells < LEAST_RUN && run.addend == 0.0;
            let cells = (0..run.cells).filter(|_| is_short);
            links
                .copies
                .extend(cells.map(|cell| ends.map(|spot| spot.along(cell))));
            !is_short
        });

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
}

impl Links {
    pub fn new<'a>(lines: impl Iterator<Item = &'a LineLinks> + Clone) -> Self {
        let runs = Lists::new(lines.clone().map(|line| &line.runs[..]));
        let copies = Lists::new(lines.clone().map(|line| &line.copies[..]));
        let exchanges = Lists::new(lines.map(|line| &line.exchanges[..]));
        let of_exchange = |link: &Exchange| link.neighbours.into_iter().chain([link.to, link.own]);
        let spots = (runs.items().iter().flat_map(|run| [run.to, run.from]))
            .chain(copies.items().iter().copied().flatten())
            .chain(exchanges.items().iter().flat_map(of_exchange));
        Self {
            places: Places::of(spots),
            runs,
            copies,
            exchanges,
        }
    }

    #[inline(always)]
    pub fn reach(&self, line: usize) -> bool {
        self.runs.line(line).len() + self.copies.line(line).len() + self.exchanges.line(line).len()
            > 0
    }

    /// Completes the populations that arrive at a line. [`Links::undo`] must follow their reading.
    pub fn follow<T: Real>(
        &self,
        line: usize,
        buffer: &mut [T],
        populations: &Populations,
        displaced: &mut Vec<(usize, T)>,
    ) {
        let located = self.places.locate(populations);
        for &[to, from] in self.copies.line(line) {
            buffer[located.of(to)] = buffer[located.of(from)];
        }
        for run in self.runs.line(line) {
            let [to, from] = [located.of(run.to), located.of(run.from)];
            let (addend, cells) = (T::of(run.addend), usize::from(run.cells));
            if let Ok([to, from]) = buffer.get_disjoint_mut([to..to + cells, from..from + cells]) {
                to.iter_mut()
                    .zip(from)
                    .for_each(|(to, from)| *to = *from + addend);
            } else {
                (0..cells).for_each(|cell| buffer[to + cell] = buffer[from + cell] + addend);
            }
        }
        let value = |spot: Spot| -> f64 { buffer[located.of(spot)].into() };
        displaced.clear();
        displaced.extend(self.exchanges.line(line).iter().map(|exchange| {
            let own = value(exchange.own);
            let exchanged = |sum: f64, &spot: &Spot| sum + (value(spot) - own);
            (
                located.of(exchange.to),
                T::of(exchange.neighbours.iter().fold(own, exchanged)),
            )
        }));
        self.undo(line, buffer, displaced);
    }

    /// Puts back the populations that links have displaced.
    #[inline(always)]
    pub fn undo<T>(&self, line: usize, buffer: &mut [T], displaced: &mut [(usize, T)]) {
        for (place, value) in &mut displaced[..self.exchanges.line(line).len()] {
            std::mem::swap(&mut buffer[*place], value);
        }
    }
}
