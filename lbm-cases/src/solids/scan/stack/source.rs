//! The bytes of a TIFF file, in the form that the decoder takes.

use std::io::{self, Read, Seek, SeekFrom};

use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};
use tiff::{TiffFormatError, TiffResult};

pub(super) struct Source<R> {
    file: R,
    position: u64,
    /// An entry of a directory that is read in place of the file's, and where it starts.
    entry: (u64, Vec<u8>),
    /// Whether the bits of each byte are turned round, which undoes a FillOrder of 2.
    pub reverses_bits: bool,
    /// Added to each offset, to reach a plane that has no page.
    pub shift: u64,
}

impl<R> Source<R> {
    pub fn new(file: R) -> Self {
        Self {
            file,
            position: 0,
            entry: (0, Vec::new()),
            reverses_bits: false,
            shift: 0,
        }
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let bytes = &mut buffer[..count];
        for (place, &new) in (self.entry.0..).zip(&self.entry.1) {
            let index = place.checked_sub(self.position);
            if let Some(byte) = index.and_then(|index| bytes.get_mut(index as usize)) {
                *byte = new;
            }
        }
        if self.reverses_bits {
            (bytes.iter_mut()).for_each(|byte| *byte = byte.reverse_bits());
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl<R: Seek> Seek for Source<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(match to {
            SeekFrom::Start(offset) => SeekFrom::Start(offset.saturating_add(self.shift)),
            other => other,
        })?;
        Ok(self.position)
    }
}

/// Opens the present page again, as grey with black at zero. The threshold is on the stored values,
/// but the decoder inverts those whose zero is white, and refuses the indices of a colour table.
pub(super) fn reopen_as_grey(
    decoder: &mut Decoder<Source<impl Read + Seek>>,
    page: usize,
) -> TiffResult<()> {
    const TAG: Tag = Tag::PhotometricInterpretation;
    const SHORT: u64 = 3;
    const BLACK_IS_ZERO: u64 = 1;
    decoder.goto_offset(2)?;
    // BigTIFF has wider counts and values.
    let (word, count_bytes) = if decoder.read_short()? == 43 {
        (8, 8)
    } else {
        (4, 2)
    };
    let directory = decoder
        .ifd_pointer()
        .ok_or(TiffFormatError::RequiredTagNotFound(TAG))?;
    let mut place = directory.0 + count_bytes;
    while decoder
        .goto_offset_u64(place)
        .and_then(|()| decoder.read_short())?
        != TAG.to_u16()
    {
        place += 4 + 2 * word as u64;
    }
    let fields = [(SHORT, 2), (1, word), (BLACK_IS_ZERO, 2)];
    let bytes = fields.map(|(value, length)| match decoder.byte_order() {
        ByteOrder::LittleEndian => value.to_le_bytes()[..length].to_vec(),
        ByteOrder::BigEndian => value.to_be_bytes()[8 - length..].to_vec(),
    });
    decoder.inner().entry = (place + 2, bytes.concat());
    decoder.seek_to_image(page)
}
