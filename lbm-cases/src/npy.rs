//! NumPy's types of number, and the header of its files.

use std::io::{self, Read};

use npyz::{DType, Endianness, NpyHeader, TypeChar, TypeStr};

use crate::error::Flaw;
use crate::wording::shortened;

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

/// The type of a sample.
#[derive(Clone, Copy)]
pub(crate) struct Number {
    kind: TypeChar,
    pub bytes: usize,
    is_big_endian: bool,
}

impl Number {
    /// With their NumPy codes.
    pub const NAMES: [(&str, &str); 19] = [
        ("uint8", "|u1"),
        ("uint16", "<u2"),
        ("uint32", "<u4"),
        ("uint64", "<u8"),
        ("int8", "|i1"),
        ("int16", "<i2"),
        ("int32", "<i4"),
        ("int64", "<i8"),
        ("float32", "<f4"),
        ("float64", "<f8"),
        ("bool", "|b1"),
        ("u8", "|u1"),
        ("u16", "<u2"),
        ("u32", "<u4"),
        ("i8", "|i1"),
        ("i16", "<i2"),
        ("i32", "<i4"),
        ("f32", "<f4"),
        ("f64", "<f8"),
    ];

    /// From one of [`Number::NAMES`], or a NumPy code such as `>u2`.
    pub fn named(name: &str) -> Option<Self> {
        let known = Self::NAMES.iter().find(|n| n.0.eq_ignore_ascii_case(name));
        let code = known.map_or(name, |known| known.1);
        Self::of(&code.parse().or(format!("<{code}").parse()).ok()?)
    }

    fn of(code: &TypeStr) -> Option<Self> {
        let (kind, bytes) = (code.type_char(), code.num_bytes()?);
        let is_known = matches!(
            (kind, bytes),
            (TypeChar::Bool, 1)
                | (TypeChar::Uint | TypeChar::Int, 1 | 2 | 4 | 8)
                | (TypeChar::Float, 4 | 8)
        );
        is_known.then_some(Self {
            kind,
            bytes,
            is_big_endian: code.endianness() == Endianness::Big,
        })
    }

    /// The type of the values behind a header.
    pub fn of_npy(header: &NpyHeader) -> Result<Self, Flaw> {
        let number = match header.dtype() {
            DType::Plain(code) => Self::of(&code),
            _ => None,
        };
        number.ok_or_else(|| {
            let complaint = format!(
                "holds values of the type {}",
                shortened(&header.dtype().descr())
            );
            Flaw::new(complaint, "save integers, or floats of 32 or 64 bits")
        })
    }

    pub fn is_bool(self) -> bool {
        self.kind == TypeChar::Bool
    }

    /// Reads this many values. Memory is taken as they come, since a header may promise anything.
    pub fn read(self, file: impl Read, count: usize) -> io::Result<Vec<f64>> {
        let mut bytes = Vec::new();
        file.take((count * self.bytes) as u64)
            .read_to_end(&mut bytes)?;
        match bytes.len() == count * self.bytes {
            true => Ok(self.values(&bytes)),
            false => Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }

    pub fn values(self, bytes: &[u8]) -> Vec<f64> {
        macro_rules! values {
            ($type:ty) => {{
                let value = |&bytes| match self.is_big_endian {
                    true => <$type>::from_be_bytes(bytes) as f64,
                    false => <$type>::from_le_bytes(bytes) as f64,
                };
                bytes.as_chunks().0.iter().map(value).collect()
            }};
        }
        match (self.kind, self.bytes) {
            (TypeChar::Float, 4) => values!(f32),
            (TypeChar::Float, _) => values!(f64),
            (TypeChar::Int, 1) => values!(i8),
            (TypeChar::Int, 2) => values!(i16),
            (TypeChar::Int, 4) => values!(i32),
            (TypeChar::Int, _) => values!(i64),
            (_, 1) => values!(u8),
            (_, 2) => values!(u16),
            (_, 4) => values!(u32),
            _ => values!(u64),
        }
    }
}
