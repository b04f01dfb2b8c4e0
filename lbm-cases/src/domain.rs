//! `[domain]`: the box and its grid.

use std::f64::consts::TAU;

use lbm_core::{Geometry, Lattice, Vector};

use crate::error::Checked;
use crate::formula::{Formula, Range};
use crate::input::{Entry, Table};
use crate::wording::{AXES, exact, joined, rounded};

#[derive(Clone, Copy)]
pub(crate) struct Domain {
    pub lattice: Lattice,
    pub cells: [usize; 3],
    pub geometry: Geometry,
    /// The side of a cell; 1 in lattice units.
    pub cell_size: f64,
    /// Whether the case is in the user's own units.
    pub is_physical: bool,
}

impl Domain {
    pub fn read(root: &Table) -> Checked<Self> {
        let table = root.table("domain", crate::keys::DOMAIN)?;
        let entry = table.required(
            "cells",
            "the grid under [domain], such as cells = [128, 64]",
        )?;
        let counts = (entry.list().filter(|list| matches!(list.len(), 2 | 3)))
            .ok_or_else(|| entry.key.problem("must be [nx, ny] or [nx, ny, nz]"))?;
        let mut cells = [1; 3];
        for (cells, entry) in cells.iter_mut().zip(&counts) {
            *cells = usize::try_from(entry.count(1)?).unwrap_or(usize::MAX);
        }
        let dimension = counts.len();
        let cell_size = table.optional("size", |size| cell_size(size, &cells[..dimension]))?;
        Ok(Self {
            lattice: lattice(&table, dimension)?,
            cells,
            geometry: geometry(&table, dimension)?,
            cell_size: cell_size.unwrap_or(1.0),
            is_physical: cell_size.is_some(),
        })
    }

    pub fn dimension(&self) -> usize {
        self.lattice.dimension()
    }

    pub fn is_axisymmetric(&self) -> bool {
        self.geometry == Geometry::Axisymmetric
    }

    /// The dimension of what the grid stands for, which is 3 for a body of revolution.
    pub fn body_dimension(&self) -> usize {
        self.dimension() + usize::from(self.is_axisymmetric())
    }

    /// What turns a volume or an area of the grid at this `y` into one of the body. In cells.
    pub fn girth(&self, y: f64) -> f64 {
        if self.is_axisymmetric() { TAU * y } else { 1.0 }
    }

    pub fn side(&self, axis: usize) -> f64 {
        self.cells[axis] as f64 * self.cell_size
    }

    pub fn sides(&self) -> impl Iterator<Item = f64> {
        (0..self.dimension()).map(|axis| self.side(axis))
    }

    /// The same vector, with `z` 0 in two dimensions.
    pub fn in_plane(&self, [x, y, z]: Vector) -> Vector {
        [x, y, if self.dimension() == 3 { z } else { 0.0 }]
    }

    /// A position on the lattice, in the user's units.
    pub fn position(&self, position: Vector) -> Vector {
        self.in_plane(position).map(|x| x * self.cell_size)
    }

    pub fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    /// " at x = 1, y = 2", for a position on the lattice.
    pub fn place(&self, position: Vector) -> String {
        let coordinates = AXES
            .iter()
            .zip(self.position(position))
            .take(self.dimension());
        let coordinates = coordinates.map(|(axis, value)| format!("{axis} = {}", rounded(value)));
        format!(" at {}", joined(coordinates, ", "))
    }

    /// Bounds on a formula for a distance between two corners, all in cells.
    pub fn distances(&self, formula: &Formula, corners: [Vector; 2]) -> Range {
        let range = formula.range(corners.map(|corner| self.position(corner)));
        range.map(|distance| distance / self.cell_size)
    }

    /// The point of this index in a sequence that covers the box evenly and aligns with nothing, in
    /// lattice units. The strides are the inverse powers of the root of `g^4 = g + 1`.
    pub fn scattered(&self, index: usize) -> Vector {
        const STRIDES: Vector = [0.819172513396164, 0.671043606703789, 0.549700477901970];
        std::array::from_fn(|axis| match axis < self.dimension() {
            true => (0.5 + index as f64 * STRIDES[axis]).fract() * self.cells[axis] as f64,
            false => 0.0,
        })
    }
}

fn cell_size(size: &Entry, cells: &[usize]) -> Checked<f64> {
    let sides = size.components(cells.len())?;
    let first = sides[0].number_that("between 1e-30 and 1e30", |x| (1e-30..=1e30).contains(&x))?;
    let cell_size = first / cells[0] as f64;
    for axis in 1..cells.len() {
        let other = sides[axis].positive()? / cells[axis] as f64;
        if (other / cell_size - 1.0).abs() > 1e-6 {
            let (along_x, along_other, name) = (exact(cell_size), exact(other), AXES[axis]);
            let fitting = rounded(cell_size * cells[axis] as f64);
            let complaint = format!(
                "makes cells that are not square: {along_x} along x, but {along_other} along {name}"
            );
            return Err(size.key.problem(complaint).help(format!(
                "give `domain.cells` the proportions of the box, or make its {name} side {fitting}"
            )));
        }
    }
    Ok(cell_size)
}

fn geometry(table: &Table, dimension: usize) -> Checked<Geometry> {
    let choices = [
        ("planar", Geometry::Planar),
        ("axisymmetric", Geometry::Axisymmetric),
    ];
    let geometry = table.optional("geometry", |entry| match entry.choice(&choices)? {
        Geometry::Axisymmetric if dimension == 3 => Err((entry.key)
            .problem("is axisymmetric, but `domain.cells` has three entries")
            .help("give two: the cells along the axis, and those along the radius")),
        geometry => Ok(geometry),
    })?;
    Ok(geometry.unwrap_or_default())
}

fn lattice(table: &Table, dimension: usize) -> Checked<Lattice> {
    let fitting = || Lattice::ALL.iter().filter(|l| l.dimension() == dimension);
    let choices: Vec<_> = Lattice::ALL.iter().map(|&l| (l.name(), l)).collect();
    let lattice = table.optional("lattice", |entry| entry.choice(&choices))?;
    (lattice
        .or(fitting().next().copied())
        .filter(|l| l.dimension() == dimension))
    .ok_or_else(|| {
        let complaint = format!("does not fit `domain.cells`, which has {dimension} dimensions");
        let help = format!("choose from: {}", joined(fitting().map(|l| l.name()), ", "));
        table.key.child("lattice").problem(complaint).help(help)
    })
}
