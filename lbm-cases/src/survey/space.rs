//! Which cells hold fluid, as runs along x.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::{Cell, centre, thin};
use crate::error::Checked;
use crate::formula::not_finite;
use crate::model::{Face, Model};
use crate::solids::Side;

/// The room that the solids leave.
pub(crate) struct Space {
    cells: [usize; 3],
    /// The runs of fluid cells, row after row.
    runs: Vec<Range<usize>>,
    /// The first run of each row, and then the number of runs. Empty without solids.
    starts: Vec<usize>,
    /// For each solid, the cells that it takes so that its thin walls do not leak.
    pub sealed: Vec<BTreeSet<Cell>>,
    /// The first solid that has a wall thinner than a cell, and a cell of that wall.
    pub thin_wall: Option<(usize, Cell)>,
}

#[derive(Default)]
struct Row {
    runs: Vec<Range<usize>>,
    /// The solids that have a cell in it.
    solids: BTreeSet<usize>,
    seals: Vec<(Cell, thin::Seal)>,
}

impl Space {
    pub(super) fn scan(model: &Model) -> Checked<Self> {
        let [nx, ny, nz] = model.domain.cells;
        let mut space = Self {
            cells: model.domain.cells,
            runs: Vec::new(),
            starts: Vec::new(),
            sealed: vec![BTreeSet::new(); model.solids.len()],
            thin_wall: None,
        };
        if model.solids.is_empty() {
            space.runs.push(0..nx);
            return Ok(space);
        }
        let mut present = BTreeSet::new();
        space.starts.push(0);
        for z in 0..nz {
            let rows: Vec<_> = (0..ny)
                .into_par_iter()
                .map(|y| Row::scan(model, y, z))
                .collect();
            for row in rows {
                let row = row?;
                space.runs.extend(row.runs);
                space.starts.push(space.runs.len());
                present.extend(row.solids);
                for (cell, seal) in row.seals {
                    space.sealed[seal.solid].insert(cell);
                    space.thin_wall = space
                        .thin_wall
                        .or(seal.is_wall.then_some((seal.solid, cell)));
                }
            }
        }
        let absent = (0..model.solids.len()).find(|index| !present.contains(index));
        if let Some(solid) = absent.map(|index| &model.solids[index]) {
            let complaint = "makes no cell solid: it is outside the box, or thinner than a cell";
            return Err(solid.key.problem(complaint).help(&solid.help_if_absent));
        }
        if let ([], [.., solid]) = (&space.runs[..], &model.solids[..]) {
            return Err(solid
                .key
                .problem("leaves no cell for the fluid")
                .help(&solid.help_if_absent));
        }
        Ok(space)
    }

    /// The runs of fluid cells in a row.
    pub fn row(&self, y: usize, z: usize) -> &[Range<usize>] {
        match self.starts.is_empty() {
            true => &self.runs,
            false => &self.runs[self.first_run(y, z)..self.first_run(y + 1, z)],
        }
    }

    /// The number of a row's first run, among the runs of all rows.
    pub fn first_run(&self, y: usize, z: usize) -> usize {
        let row = y + self.cells[1] * z;
        self.starts.get(row).copied().unwrap_or(row)
    }

    pub fn run_count(&self) -> usize {
        self.first_run(0, self.cells[2])
    }

    /// The number of the run that a cell is in; `None` if it is solid.
    pub fn run_of(&self, [x, y, z]: Cell) -> Option<usize> {
        let row = self.row(y, z);
        let index = row.partition_point(|run| run.end <= x);
        (row.get(index)?.start <= x).then(|| self.first_run(y, z) + index)
    }

    /// The y and z of every row.
    pub fn rows(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let [_, ny, nz] = self.cells;
        (0..nz).flat_map(move |z| (0..ny).map(move |y| (y, z)))
    }

    /// The fluid cells along a face.
    pub fn cells_at(&self, Face { axis, side }: Face) -> impl Iterator<Item = Cell> {
        let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
        let all = (0..self.cells[u] * self.cells[v]).map(move |index| {
            let mut cell = [side * (self.cells[axis] - 1); 3];
            (cell[u], cell[v]) = (index % self.cells[u], index / self.cells[u]);
            cell
        });
        all.filter(|&cell| self.run_of(cell).is_some())
    }
}

impl Row {
    fn scan(model: &Model, y: usize, z: usize) -> Checked<Self> {
        crate::interrupt::heed();
        let mut row = Self::default();
        for x in 0..model.domain.cells[0] {
            let (cell, mut is_solid, mut is_near) = ([x, y, z], false, false);
            for (index, solid) in model.solids_at(centre(cell)) {
                match solid.body.locate(centre(cell)) {
                    Side::Inside => {
                        is_solid = true;
                        row.solids.insert(index);
                    }
                    Side::Near => is_near = true,
                    Side::Far => {}
                    Side::Undefined(value) => {
                        return Err(not_finite(
                            &solid.key,
                            value,
                            &model.domain.place(centre(cell)),
                        ));
                    }
                }
            }
            if is_solid {
                continue;
            }
            if is_near && let Some(seal) = thin::seal(model, cell) {
                row.solids.insert(seal.solid);
                row.seals.push((cell, seal));
                continue;
            }
            match row.runs.last_mut() {
                Some(run) if run.end == x => run.end += 1,
                _ => row.runs.push(x..x + 1),
            }
        }
        Ok(row)
    }
}
