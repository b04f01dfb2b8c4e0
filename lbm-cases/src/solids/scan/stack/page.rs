//! One page of a TIFF file, put together from its strips or tiles.

use std::io::{Read, Seek};

use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::source::{Source, reopen_as_grey};
use super::{group3, refusal};
use crate::error::Flaw;
use crate::npy::Number;
use crate::solids::scan::{SAVE_AGAIN, Scan, Threshold};

const MAX_BYTES: usize = 256 << 20;
const T4_OPTIONS: Tag = Tag::Unknown(292);
/// SGI's tag for several planes in one page.
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);

const UNCOMPRESSED: u32 = 1;
const MODIFIED_HUFFMAN: u32 = 2;
const GROUP_3: u32 = 3;

pub(super) struct Page<'a, R: Read + Seek> {
    decoder: &'a mut Decoder<Source<R>>,
    width: usize,
    height: usize,
    bits: usize,
    number: Number,
    compression: u32,
    has_reversed_bits: bool,
    is_right_first: bool,
    is_top_first: bool,
    /// The offset and the length of each strip or tile.
    chunks: Vec<(u64, u64)>,
}

impl<'a, R: Read + Seek> Page<'a, R> {
    /// `first_size` is that of the first page, which every other must have.
    pub fn open(
        decoder: &'a mut Decoder<Source<R>>,
        index: usize,
        first_size: (u32, u32),
    ) -> Result<Self, Flaw> {
        const WHITE_IS_ZERO: u32 = 0;
        const PALETTE: u32 = 3;
        decoder.seek_to_image(index)?;
        if let WHITE_IS_ZERO | PALETTE = decoder.get_tag_unsigned(Tag::PhotometricInterpretation)? {
            reopen_as_grey(decoder, index)?;
        }
        let (width, height) = decoder.dimensions()?;
        if (width, height) != first_size {
            return Err(refusal(format!(
                "has {width} x {height} pixels on page {}, but {} x {} on the first",
                index + 1,
                first_size.0,
                first_size.1
            )));
        }
        let bits = match decoder.colortype() {
            Ok(ColorType::Gray(bits @ (1 | 8 | 16 | 32 | 64))) => usize::from(bits),
            Ok(ColorType::Gray(bits)) => {
                return Err(refusal(format!("has {bits} bits for each voxel")));
            }
            _ => return Err(refusal("is in colour, or has several channels")),
        };
        let mut tag = |tag, default: u32| {
            (decoder.find_tag_unsigned(tag)).map(|value| value.unwrap_or(default))
        };
        let compression = tag(Tag::Compression, UNCOMPRESSED)?;
        let orientation = tag(Tag::Orientation, 1)?;
        let has_reversed_bits = tag(Tag::FillOrder, 1)? == 2;
        for (is_so, complaint) in [
            (tag(IMAGE_DEPTH, 1)? > 1, "has several planes in one page"),
            (
                orientation > 4,
                "has an Orientation that swaps its rows and columns",
            ),
            (
                compression == GROUP_3 && tag(T4_OPTIONS, 0)? & 1 == 1,
                "has the two-dimensional code of Group 3 fax",
            ),
            (
                matches!(compression, MODIFIED_HUFFMAN | GROUP_3) && bits > 1,
                "has a fax code, and more than one bit for each voxel",
            ),
        ] {
            if is_so {
                return Err(refusal(complaint));
            }
        }
        let [offsets, lengths] = match decoder.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        }
        .map(|tag| decoder.get_tag_u64_vec(tag));
        Ok(Self {
            width: width as usize,
            height: height as usize,
            bits,
            number: number(decoder, bits)?,
            compression,
            has_reversed_bits,
            is_right_first: matches!(orientation, 2 | 3),
            is_top_first: orientation < 3,
            chunks: offsets?.into_iter().zip(lengths?).collect(),
            decoder,
        })
    }

    /// Adds the page to the scan, or else a plane that follows it in the file and has no page.
    pub fn push(
        &mut self,
        following: usize,
        scan: &mut Scan,
        threshold: Threshold,
    ) -> Result<(), Flaw> {
        let row_bytes = self.bytes_of(self.width);
        let is_whole = (self.chunks.windows(2))
            .all(|pair| pair[0].0.checked_add(pair[0].1) == Some(pair[1].0));
        let is_plain =
            self.compression == UNCOMPRESSED && self.decoder.get_chunk_type() == ChunkType::Strip;
        if following > 0 && !(is_whole && is_plain) {
            return Err(Flaw::new(
                "announces several pages, and lists one",
                SAVE_AGAIN,
            ));
        }
        let source = self.decoder.inner();
        source.shift = (following * row_bytes * self.height) as u64;
        source.reverses_bits = self.has_reversed_bits;
        let pixels = self.pixels();
        self.decoder.inner().reverses_bits = false;
        let pixels = pixels?;

        let mut rows = Vec::from_iter(pixels.chunks(row_bytes));
        // y points up.
        if self.is_top_first {
            rows.reverse();
        }
        for row in rows {
            let mut values = match self.bits {
                1 => Vec::from_iter(
                    (0..self.width).map(|x| f64::from(row[x / 8] >> (7 - x % 8) & 1)),
                ),
                _ => self.number.values(row),
            };
            if self.is_right_first {
                values.reverse();
            }
            scan.push(&values, threshold)?;
        }
        Ok(())
    }

    fn bytes_of(&self, pixels: usize) -> usize {
        (pixels * self.bits).div_ceil(8)
    }

    /// Row after row as they are stored, each in whole bytes.
    fn pixels(&mut self) -> Result<Vec<u8>, Flaw> {
        let (chunk_width, chunk_height) = self.decoder.chunk_dimensions();
        let (chunk_width, chunk_height) = (chunk_width as usize, chunk_height as usize);
        let row_bytes = self.bytes_of(self.width);
        let chunk_row_bytes = self.bytes_of(chunk_width);
        if row_bytes.max(chunk_row_bytes).saturating_mul(self.height) > MAX_BYTES {
            return Err(TiffError::LimitsExceeded.into());
        }
        let across = self.width.div_ceil(chunk_width);
        if across > 1 && !(chunk_width * self.bits).is_multiple_of(8) {
            return Err(refusal("has tiles that do not start on a byte"));
        }
        let mut pixels = vec![0; row_bytes * self.height];
        for index in 0..self.chunks.len() {
            let left = index % across * chunk_row_bytes;
            let top = index / across * chunk_height;
            let chunk = self.chunk(index, chunk_width, chunk_height.min(self.height - top))?;
            let rows = pixels[top * row_bytes..].chunks_mut(row_bytes);
            for (row, part) in rows.zip(chunk.chunks(chunk_row_bytes)) {
                let count = part.len().min(row_bytes - left);
                row[left..][..count].copy_from_slice(&part[..count]);
            }
        }
        Ok(pixels)
    }

    /// The rows of a strip or a tile, with the padding on their right. None if the file leaves it out.
    fn chunk(&mut self, index: usize, width: usize, height: usize) -> Result<Vec<u8>, Flaw> {
        let (offset, length) = self.chunks[index];
        if offset == 0 || length == 0 && self.chunks.len() > 1 {
            let filling = self.decoder.get_tag_ascii_string(Tag::GdalNodata);
            return match filling.is_ok_and(|value| value.trim().parse() != Ok(0.0)) {
                true => Err(refusal(
                    "leaves out tiles, which stand for a GDAL_NODATA other than 0",
                )),
                false => Ok(Vec::new()),
            };
        }
        let row_bytes = self.bytes_of(width);
        if let MODIFIED_HUFFMAN | GROUP_3 = self.compression {
            let mut code = Vec::new();
            (self.decoder.goto_offset_u64(offset))
                .and_then(|()| self.decoder.inner().take(length).read_to_end(&mut code))
                .map_err(TiffError::from)?;
            let mut rows = vec![0; row_bytes * height];
            group3::decode(code, self.compression == GROUP_3, width, &mut rows).ok_or_else(
                || Flaw::new("is damaged: its fax code does not fill a row", SAVE_AGAIN),
            )?;
            return Ok(rows);
        }
        // With its padding a tile is decoded in one piece. Row by row, the decoder's LZW stops short.
        let mut rows = DecodingResult::U8(Vec::new());
        (self.decoder).read_chunk_to_buffer(&mut rows, index as u32, row_bytes)?;
        Ok(rows.as_buffer(0).as_bytes().to_vec())
    }
}

/// The type of the decoded samples.
fn number(decoder: &mut Decoder<impl Read + Seek>, bits: usize) -> Result<Number, Flaw> {
    let formats = decoder.find_tag_unsigned_vec::<u16>(Tag::SampleFormat)?;
    let kind = match formats.as_deref() {
        None | Some([1, ..]) => 'u',
        Some([2, ..]) => 'i',
        Some([3, ..]) => 'f',
        _ => 'V',
    };
    let order = if cfg!(target_endian = "big") {
        '>'
    } else {
        '<'
    };
    Number::named(&format!("{order}{kind}{}", bits.div_ceil(8)))
        .ok_or_else(|| refusal("has an unusual type of number"))
}
