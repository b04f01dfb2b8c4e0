//! What ImageJ, OME and tifffile say of a stack, in the description of its first page.

use serde_json::Value;

use super::{Flaw, refusal};
use crate::solids::scan::SAVE_AGAIN;

const ONE_SERIES: &str = "save one channel at one time, as a stack along z";

#[derive(Default)]
pub(super) struct Description {
    /// The length of each axis along which the pages run.
    axes: Vec<usize>,
    /// Whether one of those that is longer than 1 counts channels.
    has_channels: bool,
    /// Whether the file may list only its first page, with the other planes right behind it.
    may_be_truncated: bool,
    /// Whether further stacks may follow, as tifffile appends them.
    may_go_on: bool,
}

impl Description {
    /// Any other text says nothing.
    pub fn parse(text: &str, page_size: (u32, u32)) -> Result<Self, Flaw> {
        let known = Self::of_imagej(text).or_else(|| Self::of_ome(text));
        let mut description =
            (known.or_else(|| Self::of_tifffile(text, page_size))).unwrap_or_default();
        description.axes.retain(|&length| length > 1);
        match description.axes.len() {
            0 | 1 => Ok(description),
            _ => Err(Flaw::new("has several channels or times", ONE_SERIES)),
        }
    }

    fn of_imagej(text: &str) -> Option<Self> {
        text.strip_prefix("ImageJ=")?;
        let count = |name: &str| {
            let value = text.lines().find_map(|line| line.strip_prefix(name))?;
            value
                .trim()
                .parse::<usize>()
                .ok()
                .filter(|&count| count > 1)
        };
        let mut axes = Vec::from_iter(
            ["channels=", "slices=", "frames="]
                .into_iter()
                .filter_map(count),
        );
        if axes.len() < 2 {
            axes = Vec::from_iter(count("images="));
        }
        Some(Self {
            axes,
            has_channels: count("channels=").is_some(),
            may_be_truncated: true,
            may_go_on: false,
        })
    }

    fn of_ome(text: &str) -> Option<Self> {
        let document = roxmltree::Document::parse(text).ok()?;
        let pixels = document
            .descendants()
            .find(|node| node.has_tag_name("Pixels"))?;
        let count = |name| pixels.attribute(name)?.trim().parse::<usize>().ok();
        Some(Self {
            axes: ["SizeC", "SizeZ", "SizeT"]
                .into_iter()
                .filter_map(count)
                .collect(),
            has_channels: count("SizeC") > Some(1),
            ..Self::default()
        })
    }

    fn of_tifffile(text: &str, (width, height): (u32, u32)) -> Option<Self> {
        let json: Value = serde_json::from_str(text).ok()?;
        let lengths = json["shape"]
            .as_array()?
            .iter()
            .map(|side| Some(side.as_u64()? as usize));
        let mut axes: Vec<_> = lengths.collect::<Option<_>>()?;
        let channel_axis = json["axes"].as_str().and_then(|names| names.find('C'));
        let has_channels = channel_axis.and_then(|axis| axes.get(axis)) > Some(&1);
        // The shape ends with that of a page, but for axes of length 1. If not, it is another file's.
        axes.retain(|&length| length > 1);
        for side in [width, height].into_iter().filter(|&side| side > 1) {
            axes.pop().filter(|&length| length == side as usize)?;
        }
        Some(Self {
            axes,
            has_channels,
            may_be_truncated: json["truncated"] == true,
            may_go_on: true,
        })
    }

    /// The number of planes, in a file that lists this many pages.
    pub fn depth(&self, pages: usize) -> Result<usize, Flaw> {
        match self.axes[..] {
            [planes] if pages == 1 && self.may_be_truncated => Ok(planes),
            [_] if self.may_be_truncated && self.may_go_on => Err(refusal("has several stacks")),
            [planes] if pages < planes || pages > planes && !self.may_go_on => Err(Flaw::new(
                format!("announces {planes} pages, and lists {pages}"),
                if pages < planes {
                    SAVE_AGAIN
                } else {
                    ONE_SERIES
                },
            )),
            _ => Ok(pages),
        }
    }

    /// tifffile calls the first axis of an array channels, unless it is told otherwise.
    pub fn doubt(&self) -> Option<String> {
        let count = self.axes.first().filter(|_| self.has_channels)?;
        Some(format!(
            "calls its {count} pages channels, and they are read as planes along z; \
             if they are channels, save one of them, and if not, name the axes \"ZYX\""
        ))
    }
}
