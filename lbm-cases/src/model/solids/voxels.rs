//! A solid with `voxels`.

use std::io::{BufRead, BufReader, Cursor};

use super::Solid;
use super::file::{flawed, open, unreadable};
use crate::error::{Checked, Flaw};
use crate::input::{Entry, Table, Value};
use crate::model::Domain;
use crate::npy::Number;
use crate::solids::{Samples, Scan, Threshold, Voxels};
use crate::wording::{joined, rounded, suggestion};

const RAW_OF_IMAGEJ: &str = "ImageJ exports 16 bits as `dtype = \">u2\"`, with the top row first: \
                             flip the stack in y before the export, or save it as TIFF";

pub(super) fn read(
    entry: &Entry,
    table: &Table,
    is_inverted: bool,
    domain: Domain,
    periodic: [bool; 3],
) -> Checked<Solid> {
    let value = table.optional("threshold", Entry::number)?.unwrap_or(0.0);
    let scan = scan(entry, table, Threshold { value, is_inverted })?;
    solid(entry, scan, domain, periodic)
}

fn solid(entry: &Entry, scan: Scan, domain: Domain, periodic: [bool; 3]) -> Checked<Solid> {
    if domain.dimension() == 2 && scan.shape[2] > 1 {
        let complaint = format!(
            "has {} voxels, but the case is 2D",
            joined(scan.shape, " x ")
        );
        let help = "save one plane of it, or give `domain.cells` three entries";
        return Err(flawed(entry, Flaw::new(complaint, help)));
    }
    let [low, high] = scan.range.map(rounded);
    let help = format!("its values go from {low} to {high}, and those above `threshold` are solid");
    let identity = scan.identity();
    let doubt = scan.doubt.clone();
    let voxels = Voxels::new(scan, domain, periodic);
    Ok(Solid {
        doubt,
        distortion: voxels.distortion(),
        ..Solid::new(entry, voxels, identity, &help)
    })
}

fn scan(entry: &Entry, table: &Table, threshold: Threshold) -> Checked<Scan> {
    let raw_keys = ["shape", "dtype"];
    if let Value::Array(npy) = &entry.node.value {
        table.unread(&raw_keys, "on an array, which has its own")?;
        return Scan::decode(Cursor::new(&npy[..]), threshold).map_err(|flaw| flawed(entry, flaw));
    }
    let (file, length) = open(entry)?;
    let mut file = BufReader::with_capacity(1 << 16, file);
    let start = file.fill_buf().map_err(|error| unreadable(entry, error))?;
    if Scan::has_header(start) {
        table.unread(&raw_keys, "on a .npy or TIFF file, which gives its own")?;
    }
    let scan = match raw_keys.iter().any(|key| table.get(key).is_some()) {
        true => raw_samples(entry, table, length)?.read(file, threshold),
        false => Scan::decode(file, threshold),
    };
    scan.map_err(|flaw| flawed(entry, flaw))
}

fn raw_samples(entry: &Entry, table: &Table, length: u64) -> Checked<Samples> {
    let given = table.required("shape", "the voxels along each axis, as [nx, ny, nz]")?;
    let sides = (given.list().filter(|list| matches!(list.len(), 2 | 3)))
        .ok_or_else(|| given.key.problem("must be [nx, ny] or [nx, ny, nz]"))?;
    let mut shape = [1; 3];
    for (side, entry) in shape.iter_mut().zip(&sides) {
        *side = entry.count(1)? as usize;
    }
    let dtype = table.required(
        "dtype",
        &format!("the type of the raw values, such as \"uint8\". {RAW_OF_IMAGEJ}"),
    )?;
    let name = dtype.text().unwrap_or_default();
    let number = Number::named(name).ok_or_else(|| {
        (dtype.key.problem("is not a type of number"))
            .help(suggestion(name, Number::NAMES.map(|name| name.0)))
    })?;
    let needed = shape.iter().map(|&side| side as f64).product::<f64>() * number.bytes as f64;
    if needed != length as f64 {
        let shape = joined(&shape[..sides.len()], " x ");
        let complaint = format!("has {length} bytes, but {shape} values of {name} take {needed}");
        let help = format!("check `shape` and `dtype`; a raw file has no header. {RAW_OF_IMAGEJ}");
        return Err(flawed(entry, Flaw::new(complaint, "")).help(help));
    }
    Ok(Samples {
        shape,
        is_x_fastest: true,
        number,
    })
}
