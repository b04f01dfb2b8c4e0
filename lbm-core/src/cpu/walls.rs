//! What the faces of the box and the solids do to each line. Lines that are alike share one entry.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::array::chunk_of;
use super::chunks::ChunkSet;
use super::curved::{Curved, CutCell, LineCuts};
use super::links::{Addresses, LineLinks, Links};
use super::strips::Strip;
use crate::geometry::{Border, Distribution, Grid, Line, Place, Terrain, border, cuts, is_closed};
use crate::lattices::{MAX_VELOCITIES, opposites};
use crate::model::{Form, Laws};

/// A chunk with cells beside a wall, and for each velocity the lanes from which that link is closed.
pub(crate) struct Closed {
    pub chunk: usize,
    pub lanes: [u16; MAX_VELOCITIES],
}

/// A strip's links, or its addresses, for each distribution.
pub(super) struct ByDistribution<L> {
    pub flow: L,
    pub scalars: L,
}

/// All that is found for a line, before its links join those of the others.
struct Found {
    /// By strip.
    links: Vec<ByDistribution<LineLinks>>,
    cuts: Vec<LineCuts>,
    walls: Arc<LineWalls>,
}

pub(super) struct LineWalls {
    /// The own cells beside a solid or a wetting face.
    pub border: Vec<Border>,
    /// In the order of the own chunks, if there is an interface.
    pub closed: Vec<Closed>,
    /// The cells of chunks with fluid that are solid, or beyond the line's end.
    pub idle: Vec<isize>,
}

pub(super) struct Walls {
    lines: Vec<Arc<LineWalls>>,
    /// By strip.
    pub addresses: Vec<ByDistribution<Addresses>>,
    pub links: Vec<ByDistribution<Links>>,
    pub curved: Vec<Curved>,
    /// The chunks that are not all solid, and the pads that strips read.
    pub fluid: ChunkSet,
}

/// What the entries are made from.
pub(super) struct Builder<'a> {
    pub terrain: &'a Terrain,
    pub grid: &'a Grid,
    pub laws: &'a Laws,
    pub lanes: usize,
    /// How far a pass of the flow reads beyond a strip.
    pub depth: usize,
}

impl Walls {
    #[inline(always)]
    pub fn line(&self, line: usize) -> &LineWalls {
        &self.lines[line]
    }
}

impl Builder<'_> {
    pub fn build(&self, strips: &[Strip], track: usize) -> Walls {
        let (grid, laws) = (self.grid, self.laws);
        let of_strip = |strip| {
            let addresses = |table| Addresses::new(table, strip, grid.dimension, track);
            ByDistribution {
                flow: addresses(laws.flow_table()),
                scalars: addresses(laws.scalar_table),
            }
        };
        let addresses: Vec<_> = strips.iter().map(of_strip).collect();
        let fluid = self.fluid_chunks(strips);
        let build = |line| Arc::new(self.line(grid.place_of_line(line), &addresses, &fluid));
        let near_solids: Vec<_> = (0..grid.lines)
            .into_par_iter()
            .map(|line| {
                (self.terrain.has_solid_near(grid, grid.place_of_line(line))).then(|| build(line))
            })
            .collect();
        let mut alike = HashMap::new();
        let shared = |(line, own): (usize, Option<Arc<Found>>)| {
            own.unwrap_or_else(|| {
                let faces = grid.faces_beside(grid.place_of_line(line));
                alike.entry(faces).or_insert_with(|| build(line)).clone()
            })
        };
        let lines: Vec<_> = near_solids.into_iter().enumerate().map(shared).collect();
        let links = |strip: usize| {
            let lines = lines.iter().map(move |line| &line.links[strip]);
            ByDistribution {
                flow: Links::new(lines.clone().map(|line| &line.flow)),
                scalars: Links::new(lines.map(|line| &line.scalars)),
            }
        };
        let curved = |strip: usize| Curved::new(lines.iter().map(|line| &line.cuts[strip]));
        Walls {
            links: (0..strips.len()).map(links).collect(),
            curved: (0..strips.len()).map(curved).collect(),
            lines: lines.iter().map(|line| line.walls.clone()).collect(),
            addresses,
            fluid,
        }
    }

    fn fluid_chunks(&self, strips: &[Strip]) -> ChunkSet {
        let (grid, last) = (self.grid, &strips[strips.len() - 1]);
        let xs = strips[0].cells_to(self.depth).start..last.cells_to(self.depth).end;
        ChunkSet::empty(grid, last.own.end + 1).filled(xs.len(), &|line, mut chunks| {
            let [row, layer] = grid.place_of_line(line);
            for x in xs.clone() {
                chunks.insert_if(
                    chunk_of(x, self.lanes),
                    !self.terrain.is_solid([x, row, layer]),
                );
            }
        })
    }

    fn line(
        &self,
        [row, layer]: Line,
        addresses: &[ByDistribution<Addresses>],
        fluid: &ChunkSet,
    ) -> Found {
        let Self {
            terrain,
            grid,
            laws,
            lanes,
            ..
        } = *self;
        let (width, margin) = (grid.axes[0].own as isize, self.depth as isize - 1);
        let bounded: Vec<_> = (-margin..width + margin)
            .map(|x| [x, row, layer])
            .filter(|&place| terrain.is_bounded(place))
            .collect();
        let within = |xs: std::ops::Range<isize>| {
            let [start, end] =
                [xs.start, xs.end].map(|x| bounded.partition_point(|place| place[0] < x));
            &bounded[start..end]
        };
        let of_strip = |addresses: &ByDistribution<Addresses>| {
            let strip = &addresses.flow.strip;
            let links = |of, cells| LineLinks::new(terrain, grid, of, within(cells));
            ByDistribution {
                flow: match laws.form {
                    Form::Prescribed => LineLinks::default(),
                    _ => links(
                        (&addresses.flow, Distribution::Flow),
                        strip.cells_to(self.depth - 1),
                    ),
                },
                scalars: match laws.has_interface() {
                    true => links(
                        (&addresses.scalars, Distribution::Scalar),
                        strip.cells.clone(),
                    ),
                    false => LineLinks::default(),
                },
            }
        };
        let beside_interface = within(0..if laws.has_interface() { width } else { 0 });
        let border = (beside_interface.iter())
            .filter_map(|&place| border(terrain, grid, &laws.tables.flow, place))
            .collect();
        let chunks = fluid.line(grid.line_of([0, row, layer]));
        let is_idle = |&x: &isize| {
            (x >= width || terrain.is_solid([x, row, layer])) && chunks.contains(chunk_of(x, lanes))
        };
        let walls = LineWalls {
            idle: (0..(width as usize).next_multiple_of(lanes) as isize)
                .filter(is_idle)
                .collect(),
            border,
            closed: self.closed(beside_interface),
        };
        Found {
            links: addresses.iter().map(of_strip).collect(),
            cuts: self.cuts(&bounded, addresses),
            walls: Arc::new(walls),
        }
    }

    /// The paper's scheme keeps its staircase.
    fn cuts(&self, cells: &[Place], addresses: &[ByDistribution<Addresses>]) -> Vec<LineCuts> {
        let are_cut =
            self.terrain.has_solids() && matches!(self.laws.form, Form::Equal | Form::Unequal);
        let cut = |&place: &Place| {
            (
                place,
                cuts(self.terrain, self.grid, self.laws.flow_table(), place),
            )
        };
        let cells: Vec<CutCell> = cells.iter().filter(|_| are_cut).map(cut).collect();
        let of_strip = |addresses: &ByDistribution<Addresses>| {
            let xs = addresses.flow.strip.cells_to(self.depth - 1);
            LineCuts::new(
                &addresses.flow,
                cells.iter().filter(|cell| xs.contains(&cell.0[0])),
            )
        };
        addresses.iter().map(of_strip).collect()
    }

    fn closed(&self, cells: &[Place]) -> Vec<Closed> {
        let (table, chunk) = (self.laws.flow_table(), |x| chunk_of(x, self.lanes));
        let opposites = opposites(table.velocities);
        let of_chunk = |cells: &[Place]| Closed {
            chunk: chunk(cells[0][0]),
            lanes: std::array::from_fn(|q| {
                let closes = |place: &&Place| {
                    opposites[q] > 0
                        && is_closed(self.terrain, self.grid, table, **place, opposites[q])
                };
                let lane = |place: &Place| 1 << (place[0] as usize % self.lanes);
                cells.iter().filter(closes).map(lane).sum()
            }),
        };
        (cells.chunk_by(|a, b| chunk(a[0]) == chunk(b[0])))
            .map(of_chunk)
            .collect()
    }
}

impl Closed {
    /// That of a chunk, if it has closed links.
    #[inline(always)]
    pub fn of(all: &[Self], chunk: usize) -> Option<&Self> {
        let found = all.binary_search_by_key(&chunk, |closed| closed.chunk);
        found.ok().map(|index| &all[index])
    }
}
