//! The solid voxels of a scan, at one bit each.

mod samples;
mod stack;

use std::io::{self, BufRead, ErrorKind, Seek};
use std::ops::Range;

use super::Flaw;
use crate::wording::joined;
pub(crate) use samples::Samples;

/// Those of a cube of side 2048, which take 1 GiB.
const MAX_VOXELS: u128 = 1 << 33;
const WORD: usize = u64::BITS as usize;

const SAVE_AGAIN: &str = "copy or save it again";

pub(crate) struct Scan {
    pub shape: [usize; 3],
    /// The lowest and the highest value.
    pub range: [f64; 2],
    /// What its file may have meant otherwise, to continue a sentence that starts with the key.
    pub doubt: Option<String>,
    /// Row after row along x, each in whole words.
    words: Vec<u64>,
}

/// Which values are solid.
#[derive(Clone, Copy)]
pub(crate) struct Threshold {
    pub value: f64,
    /// If so, those up to `value`; else those above.
    pub is_inverted: bool,
}

impl Scan {
    /// Reads a `.npy` or a TIFF file, known by its first bytes.
    pub fn decode(mut file: impl BufRead + Seek, threshold: Threshold) -> Result<Self, Flaw> {
        match Format::of(file.fill_buf().map_err(unreadable)?) {
            Some(Format::Npy) => Samples::of_npy(&mut file)?.read(file, threshold),
            Some(Format::Tiff) => stack::read(file, threshold),
            None => Err(Flaw::new(
                "is neither a .npy file nor a TIFF file",
                "for raw bytes, give `shape` and `dtype`; ImageJ's 16 bits are `dtype = \">u2\"`, and need a \
                 flip in y before the export. Unpack an .npz or any other archive first",
            )),
        }
    }

    /// Whether a file that starts so gives its own shape and type.
    pub fn has_header(start: &[u8]) -> bool {
        Format::of(start).is_some()
    }

    /// Without rows yet, and with no memory set aside, since a damaged header may promise anything.
    fn empty(shape: [usize; 3]) -> Result<Self, Flaw> {
        check_size(shape)?;
        Ok(Self {
            shape,
            range: [f64::INFINITY, f64::NEG_INFINITY],
            doubt: None,
            words: Vec::new(),
        })
    }

    /// Adds the next row, or the next part of one if the part before it filled its words.
    fn push(&mut self, values: &[f64], threshold: Threshold) -> Result<(), Flaw> {
        crate::interrupt::heed();
        let [mut low, mut high] = self.range;
        let mut has_nan = false;
        for values in values.chunks(WORD) {
            let mut word = 0;
            for (bit, &value) in values.iter().enumerate() {
                has_nan |= value.is_nan();
                low = if value < low { value } else { low };
                high = if value > high { value } else { high };
                word |= u64::from((value > threshold.value) != threshold.is_inverted) << bit;
            }
            self.words.push(word);
        }
        self.range = [low, high];
        match has_nan {
            true => Err(Flaw::new(
                "holds NaN, which is neither solid nor fluid",
                "replace it, as `numpy.nan_to_num` does",
            )),
            false => Ok(()),
        }
    }

    /// The same voxels with x and z swapped.
    fn transposed(self) -> Self {
        let [nz, ny, nx] = self.shape;
        let per_row = nx.div_ceil(WORD);
        let mut words = vec![0; per_row * ny * nz];
        // In squares of one word each way, so that what is written stays in the cache.
        for (y, first) in (0..ny).flat_map(|y| (0..per_row).map(move |i| (y, i * WORD))) {
            for along in 0..nz.div_ceil(WORD) {
                let mut square = [0_u64; WORD];
                for x in first..nx.min(first + WORD) {
                    let mut word = self.row(y, x)[along];
                    while word != 0 {
                        square[word.trailing_zeros() as usize] |= 1 << (x - first);
                        word &= word - 1;
                    }
                }
                for (z, word) in (along * WORD..nz).zip(square) {
                    words[first / WORD + per_row * (y + ny * z)] = word;
                }
            }
        }
        Self {
            shape: [nx, ny, nz],
            words,
            ..self
        }
    }

    fn row(&self, y: usize, z: usize) -> &[u64] {
        let per_row = self.shape[0].div_ceil(WORD);
        &self.words[per_row * (y + self.shape[1] * z)..][..per_row]
    }

    pub(super) fn is_solid(&self, [x, y, z]: [usize; 3]) -> bool {
        self.row(y, z)[x / WORD] >> (x % WORD) & 1 == 1
    }

    /// The solid share of a box of voxels.
    pub(super) fn share_in(&self, [xs, ys, zs]: [&Range<usize>; 3]) -> f32 {
        let mut count = 0;
        for z in zs.clone() {
            for y in ys.clone() {
                let row = self.row(y, z);
                let mut x = xs.start;
                while x < xs.end {
                    let taken = (WORD - x % WORD).min(xs.end - x);
                    count +=
                        u64::from((row[x / WORD] >> (x % WORD) << (WORD - taken)).count_ones());
                    x += taken;
                }
            }
        }
        count as f32 / (xs.len() * ys.len() * zs.len()) as f32
    }

    /// The same for the same solid, in any format.
    pub fn identity(&self) -> String {
        let mut checksum = crc32fast::Hasher::new();
        for words in self.words.chunks(1024) {
            let bytes: Vec<_> = words.iter().map(|word| word.to_le_bytes()).collect();
            checksum.update(bytes.as_flattened());
        }
        let shape = joined(self.shape, " x ");
        format!("{shape} voxels with CRC-32 {:08x}", checksum.finalize())
    }
}

enum Format {
    Npy,
    Tiff,
}

impl Format {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Some(Self::Npy),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            _ => None,
        }
    }
}

fn check_size(shape: [usize; 3]) -> Result<(), Flaw> {
    if shape.contains(&0) {
        return Err(Flaw::new("has no voxels", SAVE_AGAIN));
    }
    let [nx, ny, nz] = shape.map(|side| side as u128);
    let stored = nx.next_multiple_of(WORD as u128);
    match stored.saturating_mul(ny).saturating_mul(nz) {
        ..=MAX_VOXELS => Ok(()),
        _ => Err(Flaw::new(
            format!("has {nx} x {ny} x {nz} voxels, over the limit of 2048^3"),
            "crop it or scale it down; one voxel for each cell is enough",
        )),
    }
}

fn unreadable(error: io::Error) -> Flaw {
    let complaint = match error.kind() {
        ErrorKind::UnexpectedEof => "is cut off: it ends before the scan does".into(),
        ErrorKind::InvalidData => {
            format!(
                "is damaged: {}",
                crate::wording::shortened(&error.to_string())
            )
        }
        _ => format!("cannot be read: {error}"),
    };
    Flaw::new(complaint, SAVE_AGAIN)
}
