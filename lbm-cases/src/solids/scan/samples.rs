//! Plain arrays of numbers: in memory, in a raw file, or behind the header of a `.npy` file.

use std::io::Read;

use npyz::{DType, Endianness, Order, TypeChar, TypeStr};

use super::{Flaw, Scan, Threshold, WORD, check_size, unreadable};
use crate::solids::npy_header;
use crate::wording::shortened;

/// Samples that are read at once.
const PART: usize = 1024 * WORD;

/// How the bytes of an array are laid out.
pub(crate) struct Samples {
    /// Along x, y and z.
    pub shape: [usize; 3],
    /// If not, z varies fastest, as in a NumPy array indexed `[x, y, z]` in C order.
    pub is_x_fastest: bool,
    pub number: Number,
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

    pub(super) fn push(
        self,
        scan: &mut Scan,
        bytes: &[u8],
        threshold: Threshold,
    ) -> Result<(), Flaw> {
        macro_rules! push {
            ($type:ty) => {{
                let value = |bytes| match self.is_big_endian {
                    true => <$type>::from_be_bytes(bytes) as f64,
                    false => <$type>::from_le_bytes(bytes) as f64,
                };
                scan.push(bytes.as_chunks().0, value, threshold)
            }};
        }
        match (self.kind, self.bytes) {
            (TypeChar::Float, 4) => push!(f32),
            (TypeChar::Float, _) => push!(f64),
            (TypeChar::Int, 1) => push!(i8),
            (TypeChar::Int, 2) => push!(i16),
            (TypeChar::Int, 4) => push!(i32),
            (TypeChar::Int, _) => push!(i64),
            (_, 1) => push!(u8),
            (_, 2) => push!(u16),
            (_, 4) => push!(u32),
            _ => push!(u64),
        }
    }
}

impl Samples {
    /// Reads the header, and leaves `file` at the first sample.
    pub(super) fn of_npy(file: impl Read) -> Result<Self, Flaw> {
        let header = npy_header(file).map_err(unreadable)?;
        let sides = header.shape().iter().map(|&side| side as usize);
        let shape = match sides.collect::<Vec<_>>()[..] {
            [nx, ny] => [nx, ny, 1],
            [nx, ny, nz] => [nx, ny, nz],
            ref sides => {
                return Err(Flaw::new(
                    format!("has {} axes", sides.len()),
                    "save an array indexed [x, y] or [x, y, z]",
                ));
            }
        };
        let number = match header.dtype() {
            DType::Plain(code) => Number::of(&code),
            _ => None,
        };
        let number = number.ok_or_else(|| {
            Flaw::new(
                format!(
                    "holds values of the type {}",
                    shortened(&header.dtype().descr())
                ),
                "save bools, integers, or floats of 32 or 64 bits",
            )
        })?;
        Ok(Self {
            shape,
            is_x_fastest: header.order() == Order::Fortran,
            number,
        })
    }

    /// `bytes` may be a file, or a slice of memory.
    pub fn read(&self, mut bytes: impl Read, threshold: Threshold) -> Result<Scan, Flaw> {
        check_size(self.shape)?;
        let mut scan = Scan::empty(match self.shape {
            shape if self.is_x_fastest => shape,
            // Rows of one voxel would take a word each.
            [nx, ny, 1] => [ny, 1, nx],
            [nx, ny, nz] => [nz, ny, nx],
        })?;
        let [length, ny, nz] = scan.shape;
        let mut buffer = vec![0; length.min(PART) * self.number.bytes];
        for start in (0..ny * nz).flat_map(|_| (0..length).step_by(PART)) {
            let part = &mut buffer[..(length - start).min(PART) * self.number.bytes];
            bytes.read_exact(part).map_err(unreadable)?;
            self.number.push(&mut scan, part, threshold)?;
        }
        if !self.is_x_fastest {
            scan = scan.transposed();
            scan.shape = self.shape;
        }
        Ok(scan)
    }
}
