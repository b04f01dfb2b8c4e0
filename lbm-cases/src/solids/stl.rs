//! The triangles of an STL file, text or binary.

use std::io::Cursor;

use encoding_rs::UTF_8;

use super::Flaw;
use super::tree::Triangle;
use crate::wording::{DECIMAL_COMMA, has_decimal_comma, shortened};

pub(crate) const MAX_STL_BYTES: usize = 256 << 20;
const MAX_TRIANGLES: usize = 2_000_000;

const TITLE_BYTES: usize = 80;
const HEADER_BYTES: usize = TITLE_BYTES + 4;
const TRIANGLE_BYTES: usize = 50;
/// What fills the last block of a file.
const PADDING: [char; 6] = ['\0', '\u{1a}', char::REPLACEMENT_CHARACTER, ' ', '\r', '\n'];

const EXPORT_AGAIN: &str = "copy or export it again, as STL";

pub(crate) fn read_stl(mut bytes: Vec<u8>) -> Result<Vec<Triangle>, Flaw> {
    // The title of a binary file may start with "solid" too, but its count of triangles has a zero byte.
    let start = UTF_8
        .decode(&bytes[..bytes.len().min(1024)])
        .0
        .to_lowercase();
    let is_text = start.trim_start().starts_with("solid")
        && (!start.contains('\0') || start.contains("vertex"));
    if is_text {
        bytes = plain_text(&UTF_8.decode(&bytes).0)?.into_bytes();
    } else {
        let count = binary_count(&bytes)?;
        bytes[..TITLE_BYTES].fill(0);
        bytes[TITLE_BYTES..HEADER_BYTES].copy_from_slice(&(count as u32).to_le_bytes());
    }
    let damaged = |number: usize, cause: String| {
        let help = match has_decimal_comma(&start) && is_text {
            true => DECIMAL_COMMA,
            false => EXPORT_AGAIN,
        };
        Flaw::new(
            format!("is damaged at triangle {number}: {}", shortened(&cause)),
            help,
        )
    };
    let mut file = Cursor::new(bytes);
    let reader = stl_io::create_stl_reader(&mut file).map_err(|e| damaged(1, e.to_string()))?;
    let mut triangles = Vec::new();
    for (triangle, number) in reader.zip(1..) {
        let triangle = triangle.map_err(|error| damaged(number, error.to_string()))?;
        let corners = triangle.vertices.map(|vertex| vertex.0.map(f64::from));
        if !corners.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(damaged(number, "a corner is not finite".into()));
        }
        triangles.push(corners);
    }
    Ok(triangles)
}

/// The one dialect that `stl_io` reads: lower case, a single solid, keywords spaced in one way,
/// exponents with `e`, and normals that are numbers.
fn plain_text(text: &str) -> Result<String, Flaw> {
    let text = text.to_ascii_lowercase();
    check_count(text.matches("vertex").count() / 3)?;
    let (mut plain, mut is_complete) = (String::from("solid \n"), false);
    let lines = text.trim_end_matches(PADDING).split(['\n', '\r', '\u{1a}']);
    for line in lines.map(str::trim).filter(|line| !line.is_empty()) {
        if let Some(numbers) = line.strip_prefix("vertex") {
            plain.extend(["vertex ", &numbers.replace('d', "e"), "\n"]);
            is_complete = false;
            continue;
        }
        let word: String = line
            .split(|c: char| c.is_whitespace() || c == '_')
            .collect();
        is_complete = word.starts_with("endsolid");
        match word.as_str() {
            _ if is_complete || word.starts_with("solid") => {}
            _ if word.starts_with("facet") => plain += "facet normal 0 0 0\n",
            "outerloop" => plain += "outer loop\n",
            "endloop" | "endfacet" => plain.extend([&word, "\n"]),
            _ => plain.extend([line, "\n"]),
        }
    }
    match is_complete {
        true => Ok(plain + "endsolid\n"),
        false => Err(Flaw::new(
            "is cut off: it does not end with `endsolid`",
            EXPORT_AGAIN,
        )),
    }
}

/// The number of triangles.
fn binary_count(bytes: &[u8]) -> Result<usize, Flaw> {
    let Some(count) = (bytes.get(TITLE_BYTES..)).and_then(|rest| rest.first_chunk()) else {
        return Err(Flaw::new("is cut off, or is not an STL file", EXPORT_AGAIN));
    };
    let promised = u32::from_le_bytes(*count) as usize;
    let present = (bytes.len() - HEADER_BYTES) / TRIANGLE_BYTES;
    // Four bytes of text make a count of over 100 million.
    if promised > present && promised > 100_000_000 {
        return Err(Flaw::new("is not an STL file", EXPORT_AGAIN));
    }
    // A program that writes to a pipe cannot go back to fill in the count.
    let promised = if promised == 0 { present } else { promised };
    check_count(promised)?;
    let is_padding = |rest: &[u8]| rest.iter().all(|&byte| PADDING.contains(&byte.into()));
    let complaint = match present.cmp(&promised) {
        std::cmp::Ordering::Equal => return Ok(promised),
        std::cmp::Ordering::Less => "is cut off",
        _ if is_padding(&bytes[HEADER_BYTES + promised * TRIANGLE_BYTES..]) => return Ok(promised),
        std::cmp::Ordering::Greater => "is damaged, or is not an STL file",
    };
    let complaint = format!("{complaint}: it announces {promised} triangles, and holds {present}");
    Err(Flaw::new(complaint, EXPORT_AGAIN))
}

fn check_count(triangles: usize) -> Result<(), Flaw> {
    match triangles {
        ..=MAX_TRIANGLES => Ok(()),
        _ => Err(Flaw::new(
            format!("has {triangles} triangles, over the limit of {MAX_TRIANGLES}"),
            "export it more coarsely; triangles smaller than a cell add nothing",
        )),
    }
}
