//! Text, however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::UTF_8;

use super::{Node, Value};
use crate::CaseError;
use crate::error::Problem;

const MAX_BYTES: usize = 4 << 20;
const SAVE_AS_UTF_8: &str = "a case file is TOML text; save it as UTF-8";

pub(crate) fn read_file(path: &Path) -> Result<String, CaseError> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| CaseError::new(format!("cannot read {name}: {error}"), None))?;
    check_size(&name, bytes.len())?;
    Ok(UTF_8.decode(&bytes).0.into_owned())
}

/// Where the first key or value stands that holds a byte which could not be decoded.
pub(super) fn undecoded(node: &Node, text: &str) -> Option<Range<usize>> {
    let (own, inner) = match &node.value {
        Value::Text(_) => (node.span.clone(), Vec::new()),
        Value::List(items) => (None, items.iter().collect()),
        _ => (None, node.entries().iter().map(|entry| &entry.1).collect()),
    };
    let mut spans = node.name_span.clone().into_iter().chain(own);
    (spans.find(|span| text[span.clone()].contains(char::REPLACEMENT_CHARACTER)))
        .or_else(|| inner.into_iter().find_map(|node| undecoded(node, text)))
}

pub(super) fn not_utf_8() -> Problem {
    Problem::new("a key or a value has a byte that is not UTF-8, as from a Windows code page")
        .help(SAVE_AS_UTF_8)
}

/// Without a byte-order mark or an end-of-file mark, and with Unix line ends.
pub(super) fn normalised(file: &str, text: &str) -> Result<String, CaseError> {
    check_size(file, text.len())?;
    if text.contains('\0') {
        return Err(CaseError::new(
            format!("{file} is not a text file, or is UTF-16 without a byte-order mark"),
            Some(SAVE_AS_UTF_8.into()),
        ));
    }
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn check_size(file: &str, bytes: usize) -> Result<(), CaseError> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    let limit = MAX_BYTES >> 20;
    let message = format!("{file} is larger than the limit of {limit} MiB for a case file");
    Err(CaseError::new(message, None))
}
