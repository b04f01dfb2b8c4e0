//! A value for each cell along a face.

use lbm_core::Vector;

use super::{Domain, Face};

#[derive(Clone)]
pub(crate) struct FaceMap<T> {
    /// The two axes along the face, and the cells along each.
    pub axes: [usize; 2],
    pub counts: [usize; 2],
    /// The first axis varies fastest.
    pub values: Vec<T>,
}

impl<T: Copy + Default> FaceMap<T> {
    pub fn empty(face: Face) -> Self {
        Self {
            axes: [[1, 2], [0, 2], [0, 1]][face.axis],
            counts: [0; 2],
            values: Vec::new(),
        }
    }

    /// With the default value everywhere.
    pub fn new(face: Face, domain: &Domain) -> Self {
        let mut map = Self::empty(face);
        map.counts = map.axes.map(|axis| domain.cells[axis]);
        map.values = vec![T::default(); map.counts[0] * map.counts[1]];
        map
    }

    /// Where the cell that is level with this one is in the values.
    pub fn index(&self, cell: [usize; 3]) -> usize {
        cell[self.axes[0]] + self.counts[0] * cell[self.axes[1]]
    }

    /// At a point on the lattice.
    pub fn at(&self, point: Vector) -> T {
        let index = self.index(point.map(|x| x as usize));
        self.values.get(index).copied().unwrap_or_default()
    }
}
