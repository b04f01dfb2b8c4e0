//! VTK image files, written straight from the fields, and the collection that orders them in time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use lbm_core::Fields;
use lbm_core::measure::Body;

use super::arrays::{AXISYMMETRIC, Array, Values, shape};
use crate::files::{SharedFile, system};
use crate::number::exact;
use crate::team::Team;

const COLLECTION_END: &str = "</Collection>\n</VTKFile>\n";

/// Each rank writes its block into the one file. The values are point data at the cell centres,
/// which ParaView can contour as they are.
pub fn write_image(
    team: &Team,
    file: &mut SharedFile,
    fields: &Fields,
    cell_size: f64,
    arrays: &[Array],
) {
    let frame = |file: &mut SharedFile, offset, bytes: &[u8]| {
        if team.is_leader() {
            file.write_at(offset, bytes);
        }
        offset + bytes.len() as u64
    };
    let mut start = frame(file, 0, opening(fields, cell_size, arrays).as_bytes());
    for array in arrays {
        start = frame(file, start, &array.bytes().to_le_bytes());
        array.for_each_row(|offset, bytes| file.write_at(start + offset, bytes));
        start += array.bytes();
    }
    frame(file, start, b"\n</AppendedData>\n</VTKFile>\n");
}

/// All that comes before the raw values, in which each array follows its length.
fn opening(fields: &Fields, cell_size: f64, arrays: &[Array]) -> String {
    let per_axis = |text: &dyn Fn(Option<&usize>) -> String| {
        [0, 1, 2]
            .map(|axis| text(shape(fields).get(axis)))
            .join(" ")
    };
    let extent = per_axis(&|cells| format!("0 {}", cells.map_or(0, |n| n - 1)));
    let first_centre = |axis: usize| match axis < fields.dimension {
        true => (fields.travel.unwrap_or_default()[axis] + 0.5) * cell_size,
        false => 0.0,
    };
    let origin = [0, 1, 2].map(first_centre).map(exact).join(" ");
    let spacing = per_axis(&|_| exact(cell_size));
    let geometry = match Body::of_fields(fields).is_revolved() {
        true => format!(
            r#"<FieldData><DataArray type="UInt8" Name="{AXISYMMETRIC}" NumberOfTuples="1" format="ascii">1</DataArray></FieldData>
"#
        ),
        false => String::new(),
    };
    let mut text = format!(
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
{geometry}<Piece Extent="{extent}">
<PointData Scalars="phase" Vectors="velocity">
"#
    );
    let mut offset = 0;
    for array in arrays {
        let (name, width) = (array.name, array.width());
        let kind = match array.values {
            Values::Numbers(..) | Values::Scattered(..) => "Float64",
            Values::Flags(_) => "UInt8",
            Values::Ids(_) => "UInt32",
        };
        text += &format!(
            r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}" format="appended" offset="{offset}"/>
"#
        );
        offset += 8 + array.bytes();
    }
    text + "</PointData>\n</Piece>\n</ImageData>\n<AppendedData encoding=\"raw\">\n_"
}

/// Each entry is a time and the path of its file.
pub fn write_collection(
    file: &mut dyn Write,
    entries: impl Iterator<Item = (f64, String)>,
) -> io::Result<()> {
    writeln!(file, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        file,
        "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>"
    )?;
    for entry in entries {
        file.write_all(data_set(entry).as_bytes())?;
    }
    file.write_all(COLLECTION_END.as_bytes())
}

/// Adds an entry in one write, so that a frame costs the same however many came before.
pub fn extend_collection(path: &Path, entry: (f64, String)) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let mut end = [0; COLLECTION_END.len()];
    let start = file.seek(SeekFrom::End(-(end.len() as i64)))?;
    file.read_exact(&mut end)?;
    if end != COLLECTION_END.as_bytes() {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut end_with = |text: &str| {
        file.seek(SeekFrom::Start(start))?;
        file.write_all(text.as_bytes())?;
        file.set_len(start + text.len() as u64)
    };
    end_with(&(data_set(entry) + COLLECTION_END))
        .inspect_err(|_| drop(end_with(COLLECTION_END)))?;
    system::close(file)
}

fn data_set((time, path): (f64, String)) -> String {
    format!(
        "<DataSet timestep=\"{}\" part=\"0\" file=\"{path}\"/>\n",
        exact(time)
    )
}
