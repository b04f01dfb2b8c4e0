//! The start of a saved state, in any version.

use std::io;
use std::mem::offset_of;

use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut};

use super::saved::ReadAt;
use super::tables::damaged;
use crate::Setup;
use crate::engine::Clock;

/// Version 1 starts with its step, which is never so high as these.
pub(super) const MARK: u64 = u64::from_le_bytes(*b"lbm\x03\xff\xff\xff\xff");
const SECOND_MARK: u64 = u64::from_le_bytes(*b"lbm\x02\xff\xff\xff\xff");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    First,
    Second,
    Current,
}

/// Cells along each axis, the flow's slots and the others, bytes in a value, and cells on open faces.
pub(super) type Extent = [u64; 7];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    pub(super) mark: u64,
    pub clock: Clock,
    pub(super) pressure_offset: f64,
    pub(super) exact_walls: u64,
    /// The words of the tables that follow.
    pub(super) words: u64,
    pub(super) extent: Extent,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct FirstHeader {
    step: u64,
    evaluated: [u64; 2],
    pressure_offset: f64,
    extent: Extent,
}

impl Header {
    /// Reads any version, in rising order and nothing twice.
    pub fn read(read_at: ReadAt) -> io::Result<Self> {
        let (mut first, mut header) = (FirstHeader::zeroed(), Self::zeroed());
        read_at(0, bytes_of_mut(&mut first))?;
        if [MARK, SECOND_MARK].contains(&first.step) {
            header.mark = first.step;
            let mut bytes = bytes_of(&first).to_vec();
            bytes.resize(header.bytes(), 0);
            read_at(
                size_of::<FirstHeader>() as u64,
                &mut bytes[size_of::<FirstHeader>()..],
            )?;
            // Version 2 has one more word here.
            let surplus = offset_of!(Self, exact_walls);
            bytes.drain(surplus..surplus + bytes.len() - size_of::<Self>());
            header = bytemuck::pod_read_unaligned(&bytes);
        } else {
            header.clock = Clock::at(first.step);
            header.clock.evaluated = first.evaluated;
            (header.pressure_offset, header.extent) = (first.pressure_offset, first.extent);
        }
        let is_sound = header.clock.is_sound() && header.pressure_offset.is_finite();
        if is_sound { Ok(header) } else { Err(damaged()) }
    }

    pub(super) fn version(&self) -> Version {
        match self.mark {
            MARK => Version::Current,
            SECOND_MARK => Version::Second,
            _ => Version::First,
        }
    }

    /// Its length as it is saved.
    pub(super) fn bytes(&self) -> usize {
        match self.version() {
            Version::First => size_of::<FirstHeader>(),
            Version::Second => size_of::<Self>() + size_of::<f64>(),
            Version::Current => size_of::<Self>(),
        }
    }

    /// The flow's records are those of the table that it had.
    pub fn impose_on(&self, setup: &mut Setup) {
        setup.exact_walls = self.exact_walls != 0;
    }

    /// The words that follow it. They are read in pieces, since a damaged count may be huge.
    pub(super) fn read_tables(&self, read_at: ReadAt) -> io::Result<Vec<u64>> {
        const PIECE: u64 = 4096;
        let mut words = Vec::new();
        while (words.len() as u64) < self.words {
            let done = words.len();
            words.resize(done + (self.words - done as u64).min(PIECE) as usize, 0);
            read_at(
                (self.bytes() + 8 * done) as u64,
                bytemuck::cast_slice_mut(&mut words[done..]),
            )?;
        }
        Ok(words)
    }
}
