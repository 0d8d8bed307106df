//! The patterns in memory that has no value. None is an address, or text in UTF-8.

use std::ops::Range;

/// Only so much of a block's end is filled, so that room which is never used stays cheap.
const MOST_FILLED: usize = 1 << 20;
/// The shortest run that is no accident, anywhere in some data and at its end.
const LEAST_RUN: usize = 8;
const LEAST_AT_END: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Junk {
    /// In a new block, or a field of a new instance.
    Unset = 0xCDC5_D3CB_C7D9_CFC8,
    Freed = 0xDDD5_E3DB_D7E9_DFD8,
    /// In a new bytes object or string.
    Blank = 0xFBF5_F9F7_FDF6_FAF8,
}

impl Junk {
    /// What a word is, if it was read from a block that had no value there.
    #[inline]
    pub(crate) fn of(word: usize) -> Option<Self> {
        [Self::Unset, Self::Freed].into_iter().find(|junk| junk.word() == word)
    }

    pub(crate) fn word(self) -> usize {
        self as usize
    }

    fn byte_at(self, address: usize) -> u8 {
        self.word().to_ne_bytes()[address % size_of::<usize>()]
    }

    /// # Safety
    /// The range can be written, and holds nothing.
    pub(crate) unsafe fn fill(self, range: Range<usize>) {
        let start = range.start.max(range.end.saturating_sub(MOST_FILLED));
        // SAFETY: promised by the caller.
        let (head, words, tail) = unsafe {
            std::slice::from_raw_parts_mut(start as *mut u8, range.end.saturating_sub(start))
                .align_to_mut::<usize>()
        };
        words.fill(self.word());
        for byte in head.iter_mut().chain(tail) {
            *byte = self.byte_at(std::ptr::from_mut(byte) as usize);
        }
    }

    /// Where the first run of the pattern starts.
    pub(crate) fn find_in(self, data: &[u8]) -> Option<usize> {
        let mut run = 0;
        for (index, byte) in data.iter().enumerate() {
            run = if *byte == self.byte_at(data.as_ptr() as usize + index) { run + 1 } else { 0 };
            if run == LEAST_RUN {
                return Some(index + 1 - run);
            }
        }
        (run >= LEAST_AT_END).then(|| data.len() - run)
    }
}
