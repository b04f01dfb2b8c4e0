//! The arrays that `final.npz` and the VTK files hold.

use lbm_cases::Units;
use lbm_core::Fields;

use super::derived::{Derived, OfCoverage};

/// A view of this rank's block of one field.
pub struct Array<'a> {
    pub name: &'static str,
    pub values: Values<'a>,
    fields: &'a Fields,
}

#[derive(Clone, Copy)]
pub enum Values<'a> {
    /// One component for a scalar, and one for each dimension for a vector; and the factor that
    /// puts them in the user's units.
    Numbers(&'a [Vec<f64>], f64),
    /// A scalar that is 0 but at some rising indices: their coverages, what it is of those, and that factor.
    Scattered(&'a [(usize, f64)], &'a OfCoverage, f64),
    Flags(&'a [bool]),
    Ids(&'a [u32]),
}

/// What marks the files of a body of revolution. Others have no such entry.
pub const AXISYMMETRIC: &str = "axisymmetric";

/// The cells along each axis of the case.
pub fn shape(fields: &Fields) -> &[usize] {
    &fields.whole[..fields.dimension]
}

/// Every array that the case has.
pub fn of<'a>(fields: &'a Fields, derived: &'a Derived, units: &Units) -> Vec<Array<'a>> {
    let one = std::slice::from_ref;
    let numbers = [
        ("phase", one(&fields.phase), 1.0),
        ("pressure", one(&fields.pressure), units.pressure()),
        ("velocity", &fields.velocity[..], units.velocity()),
        (
            "surfactant",
            fields.surfactant.as_slice(),
            units.surfactant(),
        ),
        ("bulk", fields.bulk.as_slice(), units.bulk()),
    ];
    let scattered: [(_, Option<&OfCoverage>, _); 2] = [
        ("coverage", Some(&std::convert::identity), 1.0),
        ("tension", derived.tension.as_deref(), units.tension()),
    ];
    let scattered = scattered.into_iter().filter_map(|(name, law, unit)| {
        Some((
            name,
            Values::Scattered(derived.coverage.as_ref()?, law?, unit),
        ))
    });
    (numbers.into_iter())
        .filter(|(_, components, _)| !components.is_empty())
        .map(|(name, components, unit)| (name, Values::Numbers(components, unit)))
        .chain(scattered)
        .chain((fields.solid.as_deref()).map(|flags| ("solid", Values::Flags(flags))))
        .chain((derived.drop_ids.as_deref()).map(|ids| ("drop_id", Values::Ids(ids))))
        .map(|(name, values)| Array {
            name,
            values,
            fields,
        })
        .collect()
}

impl<'a> Array<'a> {
    /// Each component as a scalar array.
    pub fn components(&self) -> Vec<Self> {
        let with = |values| Self { values, ..*self };
        match self.values {
            Values::Numbers(components, unit) => (components.chunks(1))
                .map(|component| with(Values::Numbers(component, unit)))
                .collect(),
            other => vec![with(other)],
        }
    }

    /// The values to a cell. A vector has three in any dimension, as VTK wants.
    pub fn width(&self) -> usize {
        match self.values {
            Values::Numbers([_, _, ..], _) => 3,
            _ => 1,
        }
    }

    fn bytes_per_cell(&self) -> usize {
        match self.values {
            Values::Numbers(..) | Values::Scattered(..) => 8 * self.width(),
            Values::Flags(_) => 1,
            Values::Ids(_) => 4,
        }
    }

    /// The length of the array for the whole grid.
    pub fn bytes(&self) -> u64 {
        let cells: u64 = self.fields.whole.iter().map(|&n| n as u64).product();
        cells * self.bytes_per_cell() as u64
    }

    /// Hands over each row of the block, little-endian, with its offset in the array for the whole
    /// grid, where x varies fastest.
    pub fn for_each_row(&self, mut write_at: impl FnMut(u64, &[u8])) {
        let Fields {
            cells: [nx, ny, nz],
            origin,
            whole,
            ..
        } = *self.fields;
        let mut bytes = vec![0; nx * self.bytes_per_cell()];
        for row in 0..ny * nz {
            match self.values {
                Values::Numbers(components, unit) => {
                    for (place, component) in components.iter().enumerate() {
                        let cells = bytes.as_chunks_mut().0.chunks_exact_mut(self.width());
                        for (cell, value) in cells.zip(&component[row * nx..]) {
                            cell[place] = (value * unit).to_le_bytes();
                        }
                    }
                }
                Values::Scattered(cells, law, unit) => {
                    let [start, end] =
                        [row, row + 1].map(|row| cells.partition_point(|cell| cell.0 < row * nx));
                    bytes.fill(0);
                    for &(index, coverage) in &cells[start..end] {
                        bytes.as_chunks_mut().0[index - row * nx] =
                            (law(coverage) * unit).to_le_bytes();
                    }
                }
                Values::Flags(flags) => {
                    bytes.copy_from_slice(bytemuck::cast_slice(&flags[row * nx..][..nx]));
                }
                Values::Ids(ids) => {
                    for (cell, id) in bytes.as_chunks_mut().0.iter_mut().zip(&ids[row * nx..]) {
                        *cell = id.to_le_bytes();
                    }
                }
            }
            let (y, z) = (origin[1] + row % ny, origin[2] + row / ny);
            let first = origin[0] as u64 + whole[0] as u64 * (y + whole[1] * z) as u64;
            write_at(first * self.bytes_per_cell() as u64, &bytes);
        }
    }
}
