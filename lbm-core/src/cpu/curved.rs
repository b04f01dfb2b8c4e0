//! What the links that a solid cuts add to plain bounce-back.

use super::lanes::Real;
use super::links::{Addresses, Places, Spot};
use super::lists::Lists;
use super::rings::Populations;
use crate::geometry::Place;
use crate::lattices::opposites;

/// A cell with the velocity and the gain of each link that is cut.
pub(super) type CutCell = (Place, Vec<(usize, f64)>);

/// The populations of one cut link.
#[derive(Clone)]
struct Cut {
    bounced: Spot,
    /// What comes from the cell behind, and what goes to it.
    coming: Spot,
    going: Spot,
    gain: f64,
}

#[derive(Clone)]
struct Cell {
    x: i32,
    at_rest: Spot,
    /// Where its links end in the list.
    end: u32,
}

/// Those of one strip of a line.
#[derive(Default)]
pub(super) struct LineCuts {
    cells: Vec<Cell>,
    cuts: Vec<Cut>,
}

/// Those of one strip of every line.
pub(super) struct Curved {
    cells: Lists<Cell>,
    cuts: Lists<Cut>,
    places: Places,
}

impl LineCuts {
    pub fn new<'a>(addresses: &Addresses, cells: impl Iterator<Item = &'a CutCell>) -> Self {
        let (mut curved, opposites) = (Self::default(), opposites(addresses.table.velocities));
        for &([x, ..], ref links) in cells.filter(|cell| !cell.1.is_empty()) {
            curved.cuts.extend(links.iter().map(|&(q, gain)| Cut {
                bounced: addresses.arriving(x, q),
                coming: addresses.arriving(x, opposites[q]),
                going: addresses.leaving(x, q),
                gain,
            }));
            curved.cells.push(Cell {
                x: x as i32,
                at_rest: addresses.arriving(x, 0),
                end: curved.cuts.len() as u32,
            });
        }
        curved
    }
}

impl Curved {
    pub fn new<'a>(lines: impl Iterator<Item = &'a LineCuts> + Clone) -> Self {
        let cells = Lists::new(lines.clone().map(|line| &line.cells[..]));
        let cuts = Lists::new(lines.map(|line| &line.cuts[..]));
        let of_cuts = (cuts.items().iter()).flat_map(|cut| [cut.bounced, cut.coming, cut.going]);
        let places = Places::of(of_cuts.chain(cells.items().iter().map(|cell| cell.at_rest)));
        Self {
            cells,
            cuts,
            places,
        }
    }

    #[inline(always)]
    pub fn reach(&self, line: usize) -> bool {
        !self.cells.line(line).is_empty()
    }

    /// The other links must have been followed. Each cell takes the share `strength(x)`.
    pub fn add<T: Real>(
        &self,
        line: usize,
        buffer: &mut [T],
        populations: &Populations,
        strength: impl Fn(isize) -> f64,
    ) {
        let (located, mut start) = (self.places.locate(populations), 0);
        let cuts = self.cuts.line(line);
        for cell in self.cells.line(line) {
            let (strength, mut made) = (strength(cell.x as isize), 0.0);
            for cut in &cuts[start..cell.end as usize] {
                let rise =
                    buffer[located.of(cut.coming)].into() - buffer[located.of(cut.going)].into();
                let addend = strength * cut.gain * rise;
                let bounced = &mut buffer[located.of(cut.bounced)];
                *bounced = *bounced + T::of(addend);
                made += addend;
            }
            let at_rest = &mut buffer[located.of(cell.at_rest)];
            *at_rest = *at_rest + T::of(-made);
            start = cell.end as usize;
        }
    }
}
