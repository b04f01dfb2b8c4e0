//! A list for each line, all end to end. A sweep then reads them as one stream, where a list of its
//! own for each line would cost a wait for memory.

use std::collections::HashMap;
use std::ops::Range;

pub(super) struct Lists<I> {
    items: Vec<I>,
    lines: Vec<Range<usize>>,
}

impl<I: Clone> Lists<I> {
    /// Lines that are given the same slice share one copy of it.
    pub fn new<'a>(lists: impl Iterator<Item = &'a [I]>) -> Self
    where
        I: 'a,
    {
        let (mut items, mut known) = (Vec::new(), HashMap::new());
        let mut append = |list: &[I]| {
            items.extend_from_slice(list);
            items.len() - list.len()..items.len()
        };
        let place = |list: &[I]| {
            let place = known.entry(std::ptr::from_ref(list));
            place.or_insert_with(|| append(list)).clone()
        };
        let lines = lists.map(place).collect();
        items.shrink_to_fit();
        Self { items, lines }
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[I] {
        &self.items[self.lines[line].clone()]
    }

    pub fn items(&self) -> &[I] {
        &self.items
    }
}
