//! Some cells along a face, and which of them are neighbours.

use super::Cell;
use crate::model::{Face, FaceMap, Model};

pub(super) struct Opening<'a> {
    model: &'a Model,
    pub cells: &'a [Cell],
    numbers: FaceMap<Option<usize>>,
}

/// What lies next to a cell of an opening.
#[derive(Clone, Copy)]
pub(super) enum Beside {
    /// Another, by its number.
    Open(usize),
    Closed,
    Face,
}

impl<'a> Opening<'a> {
    pub fn new(model: &'a Model, face: Face, cells: &'a [Cell]) -> Self {
        let mut numbers = FaceMap::new(face, &model.domain);
        for (number, &cell) in cells.iter().enumerate() {
            let index = numbers.index(cell);
            numbers.values[index] = Some(number);
        }
        Self {
            model,
            cells,
            numbers,
        }
    }

    /// On each side of a cell, with the face of the box that lies that way.
    pub fn around(&self, number: usize) -> impl Iterator<Item = (Face, Beside)> {
        let domain = &self.model.domain;
        let is_along =
            |way: &Face| way.axis < domain.dimension() && self.numbers.axes.contains(&way.axis);
        Face::all().filter(is_along).map(move |way| {
            let (mut cell, count) = (self.cells[number], domain.cells[way.axis]);
            if cell[way.axis] == way.side * (count - 1) && !self.model.periodic()[way.axis] {
                return (way, Beside::Face);
            }
            cell[way.axis] = (cell[way.axis] + [count - 1, 1][way.side]) % count;
            let other = self.numbers.values[self.numbers.index(cell)];
            (way, other.map_or(Beside::Closed, Beside::Open))
        })
    }

    pub fn neighbours(&self, number: usize) -> impl Iterator<Item = usize> {
        self.around(number).filter_map(|(_, beside)| match beside {
            Beside::Open(other) => Some(other),
            _ => None,
        })
    }
}
