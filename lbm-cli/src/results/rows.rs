//! The rows of a journal, also after a spreadsheet has saved it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::iter::Peekable;
use std::path::Path;

use csv::{ByteRecord, ByteRecordsIntoIter, ReaderBuilder, Trim};

/// The columns that hold lists of ids.
const LISTS: [&str; 2] = ["before", "after"];

pub struct Rows {
    pub names: Vec<String>,
    records: Peekable<ByteRecordsIntoIter<BufReader<File>>>,
    /// Whether the last line lacks its end, as after a loss of power.
    is_torn: bool,
}

impl Rows {
    pub fn open(path: &Path) -> io::Result<Self> {
        let (mut file, mut last) = (File::open(path)?, [b'\n']);
        if file.seek(SeekFrom::End(-1)).is_ok() {
            file.read_exact(&mut last)?;
        }
        file.rewind()?;
        let mut file = BufReader::new(file);
        let delimiter = file.fill_buf()?.iter().find(|byte| b",;\t".contains(byte));
        let mut reader = ReaderBuilder::new()
            .delimiter(delimiter.copied().unwrap_or(b','))
            .flexible(true)
            .trim(Trim::All)
            .from_reader(file);
        let names = cells(reader.byte_headers()?);
        if !names.is_empty() && !names.iter().any(|name| name == "step") {
            return Err(invalid("its first line names no column `step`".into()));
        }
        Ok(Self {
            names,
            records: reader.into_byte_records().peekable(),
            is_torn: !b"\r\n".contains(&last[0]),
        })
    }

    fn parse(&self, record: &ByteRecord) -> io::Result<Vec<String>> {
        let (mut cells, line) = (cells(record), record.position().map_or(0, |at| at.line()));
        if cells.len() != self.names.len() {
            let (found, wanted) = (cells.len(), self.names.len());
            return Err(invalid(format!(
                "line {line} has {found} cells, not {wanted}"
            )));
        }
        for (cell, name) in cells.iter_mut().zip(&self.names) {
            // pandas takes a column of single ids and gaps for floats.
            if let Some((id, "0")) = cell
                .split_once(['.', ','])
                .filter(|_| LISTS.contains(&name.as_str()))
            {
                *cell = id.into();
            }
            if name == "event" || LISTS.contains(&name.as_str()) {
                continue;
            }
            let number = cell.replace(',', ".");
            match number.parse::<f64>() {
                // In a step, a mark can only group the digits.
                Ok(step) if name == "step" && (step.fract() != 0.0 || number.ends_with(".000")) => {
                }
                Ok(_) => {
                    *cell = number;
                    continue;
                }
                Err(_) => {}
            }
            return Err(invalid(format!(
                "line {line} has {cell:?} under {name:?}, not a plain number"
            )));
        }
        Ok(cells)
    }
}

impl Iterator for Rows {
    type Item = io::Result<Vec<String>>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_blank = |record: &ByteRecord| record.iter().all(<[u8]>::is_empty);
        let record = self
            .records
            .find(|record| !record.as_ref().is_ok_and(is_blank))?;
        let row = record
            .map_err(io::Error::from)
            .and_then(|record| self.parse(&record));
        let is_lost = row.is_err() && self.is_torn && self.records.peek().is_none();
        (!is_lost).then_some(row)
    }
}

fn cells(record: &ByteRecord) -> Vec<String> {
    let cell = |bytes| String::from_utf8_lossy(bytes).into_owned();
    record.iter().map(cell).collect()
}

fn invalid(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}
