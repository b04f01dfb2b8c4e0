//! A TIFF file, whose pages are the planes of a scan.

mod description;
mod group3;
mod page;
mod source;

use std::io::{Read, Seek};

use tiff::TiffError;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::{Flaw, SAVE_AGAIN, Scan, Threshold, check_size};
use crate::wording::shortened;
use description::Description;
use page::Page;
use source::Source;

const PLAIN_STACK: &str = "save it as a grey stack, with one page for each z, uncompressed or with \
                           LZW, Deflate or PackBits; or as .npy";

pub(super) fn read(file: impl Read + Seek, threshold: Threshold) -> Result<Scan, Flaw> {
    let mut decoder = Decoder::new(Source::new(file))?;
    let pages = planes(&mut decoder)?;
    decoder.seek_to_image(pages[0])?;
    let size = decoder.dimensions()?;
    let text = decoder.get_tag_ascii_string(Tag::ImageDescription);
    let description = Description::parse(&text.unwrap_or_default(), size)?;
    let depth = description.depth(pages.len())?;

    let mut scan = Scan::empty([size.0 as usize, size.1 as usize, depth])?;
    scan.doubt = description.doubt();
    for &index in &pages {
        let mut page = Page::open(&mut decoder, index, size)?;
        for following in 0..depth / pages.len() {
            page.push(following, &mut scan, threshold)?;
        }
    }
    Ok(scan)
}

/// The pages that are neither thumbnails nor masks. A stack past the limit is refused at once.
fn planes(decoder: &mut Decoder<impl Read + Seek>) -> Result<Vec<usize>, Flaw> {
    const THUMBNAIL_OR_MASK: u32 = 0b101;
    let mut pages = Vec::new();
    for index in 0.. {
        let kind = decoder
            .find_tag_unsigned(Tag::NewSubfileType)?
            .unwrap_or(0_u32);
        let is_alone = index == 0 && !decoder.more_images();
        if kind & THUMBNAIL_OR_MASK == 0 || is_alone {
            pages.push(index);
            let (width, height) = decoder.dimensions()?;
            check_size([width as usize, height as usize, pages.len()])?;
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image()?;
    }
    match pages.is_empty() {
        true => Err(refusal("has only thumbnails and masks")),
        false => Ok(pages),
    }
}

fn refusal(complaint: impl Into<String>) -> Flaw {
    Flaw::new(complaint, PLAIN_STACK)
}

impl From<TiffError> for Flaw {
    fn from(error: TiffError) -> Self {
        let cause = shortened(&error.to_string());
        match error {
            TiffError::IoError(error) => super::unreadable(error),
            TiffError::UnsupportedError(_) => refusal(format!("cannot be decoded: {cause}")),
            TiffError::LimitsExceeded => Self::new(
                "has a page over the limit of 256 MiB, or a strip over that of 128 MiB",
                "crop it, or save it as .npy",
            ),
            _ => Self::new(format!("is damaged: {cause}"), SAVE_AGAIN),
        }
    }
}
