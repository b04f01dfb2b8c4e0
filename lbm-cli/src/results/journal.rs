//! A CSV file that grows by whole rows while the run goes on. Its first column is the step.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::rows::Rows;
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::{atomic, system};

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Begins the file again, keeping its rows from before `step`.
    pub fn rewind(path: &Path, names: &[&str], step: u64) -> Result<Self> {
        atomic::write_durably(path, |file| {
            writeln!(file, "{}", names.join(","))?;
            if step > 0 && path.exists() {
                let mut lost = Rows::open(path)?.names;
                let kept: HashSet<_> = names.iter().copied().collect();
                lost.retain(|name| !kept.contains(name.as_str()));
                if !lost.is_empty() {
                    let path = path.display();
                    console::complain(format_args!(
                        "warning: {path} loses the columns {lost:?}, which this case does not write"
                    ));
                }
                for row in read(path, names)? {
                    let row = row?;
                    if row[0].parse().is_ok_and(|found: f64| found < step as f64) {
                        writeln!(file, "{}", row.join(","))?;
                    }
                }
            }
            Ok(())
        })?;
        let file = File::options().append(true).open(path);
        Ok(Self {
            path: path.into(),
            file: file.map_err(Failure::cannot("write", path))?,
        })
    }

    pub fn append(&mut self, rows: impl IntoIterator<Item = Vec<String>>) -> Result<()> {
        let text = String::from_iter(rows.into_iter().map(|row| row.join(",") + "\n"));
        let mut append = || {
            let length = self.file.metadata()?.len();
            // A full disk may take half of a number, which would read as another number.
            (self.file.write_all(text.as_bytes())).inspect_err(|_| drop(self.file.set_len(length)))
        };
        append().map_err(Failure::cannot("write", &self.path))
    }

    pub fn sync(&self) -> Result<()> {
        // Closing a second handle brings out what the file system reports only then.
        let synced = system::sync(&self.file).and_then(|()| system::close(self.file.try_clone()?));
        synced.map_err(Failure::cannot("write", &self.path))
    }
}

/// Refuses a file with a row that going on from it would lose.
pub fn check(path: &Path) -> Result<()> {
    if !path.is_file() {
        return Ok(());
    }
    let outcome = Rows::open(path).and_then(|mut rows| rows.try_for_each(|row| row.map(drop)));
    outcome.map_err(|error| {
        Failure::Refused(format!(
            "cannot resume: {}: {error}; mend the file, or move it away to go on without its rows",
            path.display()
        ))
    })
}

/// The file's own column names, and its rows.
pub fn whole(path: &Path) -> io::Result<(Vec<String>, Vec<Vec<String>>)> {
    let rows = Rows::open(path)?;
    Ok((rows.names.clone(), rows.collect::<io::Result<_>>()?))
}

/// The whole rows of the file, each in the order of `wanted`. A column that an earlier release
/// did not write reads as 0.
pub fn read(
    path: &Path,
    wanted: &[&str],
) -> io::Result<impl Iterator<Item = io::Result<Vec<String>>> + use<>> {
    let rows = Rows::open(path)?;
    let names = rows.names.iter().enumerate().rev();
    let found: HashMap<_, _> = names.map(|(place, name)| (name.as_str(), place)).collect();
    let place = |wanted: &&str| found.get(wanted).copied();
    let places: Vec<_> = wanted.iter().map(place).collect();
    let pick = move |cells: Vec<String>| {
        let value = |place: &Option<usize>| place.map_or("0".into(), |i| cells[i].clone());
        places.iter().map(value).collect()
    };
    Ok(rows.map(move |row| row.map(&pick)))
}

/// The same, of columns that hold numbers.
pub fn numbers<const N: usize>(
    path: &Path,
    wanted: [&str; N],
) -> io::Result<impl Iterator<Item = io::Result<[f64; N]>> + use<N>> {
    let parse = |cells: Vec<String>| std::array::from_fn(|i| cells[i].parse().unwrap_or(f64::NAN));
    Ok(read(path, &wanted)?.map(move |row| row.map(parse)))
}
