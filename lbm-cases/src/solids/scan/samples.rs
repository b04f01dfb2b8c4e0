//! Plain arrays of numbers: in memory, in a raw file, or behind the header of a `.npy` file.

use std::io::Read;

use npyz::Order;

use super::{Flaw, Scan, Threshold, WORD, check_size, unreadable};
use crate::npy::{Number, npy_header};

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
        Ok(Self {
            shape,
            is_x_fastest: header.order() == Order::Fortran,
            number: Number::of_npy(&header)?,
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
            scan.push(&self.number.values(part), threshold)?;
        }
        if !self.is_x_fastest {
            scan = scan.transposed();
            scan.shape = self.shape;
        }
        Ok(scan)
    }
}
