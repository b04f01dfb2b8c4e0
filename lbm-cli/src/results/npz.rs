//! NumPy's archive of arrays. Nothing in it is compressed, so each value has a known offset, and
//! every rank writes its own.

use lbm_core::Fields;
use lbm_core::measure::Body;

use super::arrays::{AXISYMMETRIC, Array, Values, shape};
use super::zip::Archive;
use crate::files::{Checksum, SharedFile};
use crate::team::Team;

/// Collective.
pub fn write(
    team: &Team,
    file: &mut SharedFile,
    fields: &Fields,
    cell_size: f64,
    arrays: &[Array],
) {
    let mut archive = Archive::default();
    for array in arrays {
        let (name, components) = (format!("{}.npy", array.name), array.components());
        let header = header(type_code(array), &shape_of(array, shape(fields)));
        let length = header.len() as u64 + components.iter().map(Array::bytes).sum::<u64>();
        let mut start = archive.start_of_contents(&name);
        let mut checksum = Checksum::up_to(start + length);
        let mut write_at = |offset, bytes: &[u8]| {
            checksum.add(offset, bytes);
            file.write_at(offset, bytes);
        };
        if team.is_leader() {
            write_at(start, &header);
        }
        start += header.len() as u64;
        for component in &components {
            component.for_each_row(|offset, bytes| write_at(start + offset, bytes));
            start += component.bytes();
        }
        archive.add(&name, length, checksum.total(team));
    }
    for flag in placement(fields, cell_size) {
        let name = format!("{}.npy", flag.name);
        let flag = [header(flag.type_code, &flag.shape), flag.bytes].concat();
        let (start, length) = (archive.start_of_contents(&name), flag.len() as u64);
        let mut checksum = Checksum::up_to(start + length);
        if team.is_leader() {
            checksum.add(start, &flag);
            file.write_at(start, &flag);
        }
        archive.add(&name, length, checksum.total(team));
    }
    if team.is_leader() {
        for (offset, bytes) in archive.into_records() {
            file.write_at(offset, &bytes);
        }
    }
}

/// One array of the archive, in memory.
pub struct Contents {
    /// Without `.npy`.
    pub name: &'static str,
    /// As NumPy writes it, such as `<f8`.
    pub type_code: &'static str,
    /// A vector's component comes last.
    pub shape: Vec<usize>,
    /// In Fortran order.
    pub bytes: Vec<u8>,
}

/// For one process, whose block is the whole grid and whose rows come in order.
pub fn contents(shape: &[usize], array: &Array) -> Contents {
    let components = array.components();
    let mut bytes = Vec::with_capacity(components.iter().map(Array::bytes).sum::<u64>() as usize);
    for component in &components {
        component.for_each_row(|_, row| bytes.extend_from_slice(row));
    }
    Contents {
        name: array.name,
        type_code: type_code(array),
        shape: shape_of(array, shape),
        bytes,
    }
}

/// The single flag that marks a body of revolution, and the corner of a box that moves.
pub fn placement(fields: &Fields, cell_size: f64) -> impl Iterator<Item = Contents> + use<> {
    let origin = fields.travel.map(|travel| Contents {
        name: "box_origin",
        type_code: "<f8",
        shape: vec![fields.dimension],
        bytes: (travel[..fields.dimension].iter())
            .flat_map(|cells| (cells * cell_size).to_le_bytes())
            .collect(),
    });
    let flag = Body::of_fields(fields).is_revolved().then(|| Contents {
        name: AXISYMMETRIC,
        type_code: "|b1",
        shape: Vec::new(),
        bytes: vec![1],
    });
    flag.into_iter().chain(origin)
}

fn shape_of(array: &Array, grid: &[usize]) -> Vec<usize> {
    let last_axis = Some(array.components().len()).filter(|&count| count > 1);
    grid.iter().copied().chain(last_axis).collect()
}

fn type_code(array: &Array) -> &'static str {
    match array.values {
        Values::Numbers(..) | Values::Scattered(..) => "<f8",
        Values::Flags(_) => "|b1",
        Values::Ids(_) => "<u4",
    }
}

/// In Fortran order the first index varies fastest and the last slowest, as x and the component do
/// in memory, so nothing is transposed.
fn header(kind: &str, shape: &[usize]) -> Vec<u8> {
    const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: Vec<_> = shape.iter().map(|n| n.to_string()).collect();
    let shape = shape.join(", ") + if shape.len() == 1 { "," } else { "" };
    let text = format!("{{'descr': '{kind}', 'fortran_order': True, 'shape': ({shape}), }}");
    // The text ends in a newline, padded so that the data start at a multiple of 64 bytes.
    let before = MAGIC_AND_VERSION.len() + 2;
    let length = (before + text.len() + 1).next_multiple_of(64) - before;
    let text = format!("{text:0$}\n", length - 1);
    [
        MAGIC_AND_VERSION,
        &(length as u16).to_le_bytes(),
        text.as_bytes(),
    ]
    .concat()
}
