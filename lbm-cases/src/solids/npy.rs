//! The header of a `.npy` file.

use std::io::{self, Read};

use npyz::NpyHeader;

/// An array of plain numbers has a header of about 128 bytes.
const LONGEST: usize = 4096;

/// Leaves `file` at the first value.
pub(crate) fn npy_header(mut file: impl Read) -> io::Result<NpyHeader> {
    // The magic word, the version, and the length of the text, which takes 4 bytes from version 2.
    let mut header = vec![0; 10];
    file.read_exact(&mut header)?;
    let start = if header[6] == 1 { 10 } else { 12 };
    let length = usize::from(u16::from_le_bytes([header[8], header[9]]));
    header.resize(start + length.min(LONGEST), 0);
    file.read_exact(&mut header[10..])?;
    // Python 2 wrote a long integer as `37L`.
    for index in start + 1..header.len() {
        if header[index] == b'L' && header[index - 1].is_ascii_digit() {
            header[index] = b' ';
        }
    }
    NpyHeader::from_reader(&header[..])
}
