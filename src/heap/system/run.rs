//! Runs: ranges of heap memory, and crawling them object by object.

use super::WORD;

/// Low bits of a filler word, whose other bits are the size of the gap.
const FILLER_TAG: usize = 0b11;
/// Each byte of poisoned memory. As a header or a reference it is an address that cannot be mapped.
const POISON: u8 = 0xD8;

/// A word-aligned range of addresses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::heap) struct Run {
    pub start: usize,
    pub end: usize,
}

impl Run {
    #[inline]
    pub fn len(self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.len()
    }

    /// Cuts off and returns the first `bytes`, or all if there are fewer.
    #[inline]
    pub fn take(&mut self, bytes: usize) -> Self {
        let start = self.start;
        self.start += bytes.min(self.len());
        Self { start, end: self.start }
    }

    /// The gap whose filler word is at `start`, if that word is a filler.
    ///
    /// # Safety
    /// `start` must be readable.
    #[inline]
    pub unsafe fn gap_at(start: usize) -> Option<Self> {
        // SAFETY: the caller's promise.
        let word = unsafe { *(start as *const usize) };
        let end = start.saturating_add(word & !FILLER_TAG);
        (word & FILLER_TAG == FILLER_TAG).then_some(Self { start, end })
    }

    /// Makes the run a gap that a crawl steps over.
    ///
    /// # Safety
    /// The run must be heap memory that holds no live object.
    #[inline]
    pub unsafe fn fill(self) {
        if self.len() >= WORD {
            // SAFETY: the caller's promise.
            unsafe { *(self.start as *mut usize) = self.len() | FILLER_TAG };
        }
    }

    /// Overwrites the run so that any use of a stale reference into it faults.
    ///
    /// # Safety
    /// As for [`Self::fill`].
    pub unsafe fn poison(self) {
        // SAFETY: the caller's promise.
        unsafe { (self.start as *mut u8).write_bytes(POISON, self.len()) };
    }
}

/// Starts loading `address`, which need not be valid, into the cache.
#[inline(always)]
pub(crate) fn prefetch(_address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address as *const i8);
    }
}
