//! Zeroed, page-aligned memory.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use memmap2::{MmapMut, MmapOptions};

pub(crate) struct Buffer<T> {
    map: MmapMut,
    len: usize,
    values: PhantomData<T>,
}

impl<T: bytemuck::Pod> Buffer<T> {
    /// `None` if the system refuses the memory. Pages that are never written take none.
    pub fn zeroed(len: usize) -> Option<Self> {
        let buffer = Self::in_small_pages(len)?;
        // Huge pages only make it faster, so a refusal does no harm.
        #[cfg(target_os = "linux")]
        let _ = buffer.map.advise(memmap2::Advice::HugePage);
        Some(buffer)
    }

    /// The same, for memory that is written only here and there.
    pub fn in_small_pages(len: usize) -> Option<Self> {
        let bytes = len.checked_mul(size_of::<T>())?;
        let map = MmapOptions::new().len(bytes.max(1)).map_anon().ok()?;
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::NoHugePage);
        Some(Self {
            map,
            len,
            values: PhantomData,
        })
    }
}

impl<T: bytemuck::Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[..self.len * size_of::<T>()])
    }
}

impl<T: bytemuck::Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[..self.len * size_of::<T>()])
    }
}

#[cfg(test)]
mod tests {
    use super::Buffer;

    #[test]
    fn it_is_zeroed_aligned_and_of_its_length() {
        for len in [0, 1, 1000] {
            let buffer = Buffer::<f64>::zeroed(len).unwrap();
            assert_eq!(buffer.len(), len);
            assert_eq!(buffer.as_ptr().addr() % 64, 0);
            assert!(buffer.iter().all(|&value| value == 0.0));
        }
        assert!(Buffer::<f64>::zeroed(usize::MAX / 4).is_none());
    }
}
