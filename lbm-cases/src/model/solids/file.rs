//! The file that a key names.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use crate::error::{Checked, Flaw, Problem};
use crate::input::{BACKSLASHES, Entry, path_from_text};
use crate::wording::suggestion;

const RELATIVE: &str = "a path is relative to the folder of the case file";

pub fn flawed(entry: &Entry, Flaw { complaint, help }: Flaw) -> Problem {
    let complaint = match entry.text() {
        Some(path) => format!("names {path}, which {complaint}"),
        None => format!("is an array that {complaint}"),
    };
    entry.key.problem(complaint).help(help)
}

/// The file, and its length.
pub fn open(entry: &Entry) -> Checked<(File, u64)> {
    let Some(path) = entry
        .text()
        .filter(|path| !path.is_empty())
        .map(path_from_text)
    else {
        let problem = entry.key.problem("must be the path of a file, in quotes");
        return Err(problem.help(RELATIVE));
    };
    let path = path.as_path();
    let failed = |error: io::Error| match error.kind() {
        ErrorKind::NotFound if path.to_string_lossy().contains(char::is_control) => {
            flawed(entry, Flaw::new("does not exist", BACKSLASHES))
        }
        ErrorKind::NotFound => {
            let help = namesake(path).unwrap_or(RELATIVE.into());
            flawed(entry, Flaw::new("does not exist", "")).help(help)
        }
        _ => unreadable(entry, error),
    };
    let about = fs::metadata(path).map_err(failed)?;
    if !about.is_file() {
        return Err(flawed(entry, Flaw::new("is not a file", RELATIVE)));
    }
    Ok((File::open(path).map_err(failed)?, about.len()))
}

pub(super) fn unreadable(entry: &Entry, error: io::Error) -> Problem {
    flawed(
        entry,
        Flaw::new(format!("cannot be read: {error}"), RELATIVE),
    )
}

pub(super) fn read_file(entry: &Entry, limit: usize) -> Checked<Vec<u8>> {
    let (file, length) = open(entry)?;
    if length > limit as u64 {
        let complaint = format!("is larger than the limit of {} MiB", limit >> 20);
        return Err(flawed(
            entry,
            Flaw::new(complaint, "export it more coarsely"),
        ));
    }
    let mut bytes = Vec::new();
    (file.take(length).read_to_end(&mut bytes)).map_err(|error| unreadable(entry, error))?;
    Ok(bytes)
}

/// Suggests a file beside a missing one, with the same extension and a similar name.
fn namesake(missing: &Path) -> Option<String> {
    let extension = missing.extension()?;
    let files = fs::read_dir(missing.parent()?).ok()?.take(1000).flatten();
    let mut names: Vec<_> = (files.filter_map(|file| file.file_name().into_string().ok()))
        .filter(|name| {
            (Path::new(name).extension()).is_some_and(|e| e.eq_ignore_ascii_case(extension))
        })
        .collect();
    names.sort();
    let given = missing.file_name()?.to_str()?;
    (!names.is_empty()).then(|| suggestion(given, names.iter().map(String::as_str)))
}
