//! Aligned memory from the system.

use super::run::Run;

/// The size of a transparent huge page on the platforms that matter.
pub(in crate::heap) const HUGE_PAGE: usize = 2 << 20;

/// Zeroed anonymous memory, returned to the system on drop.
pub(in crate::heap) struct Mapping(Run);

impl Mapping {
    /// Maps `bytes` rounded up to `align`, a power of two that is at least a page.
    pub fn new(bytes: usize, align: usize) -> Option<Self> {
        Self::leaving(0, bytes, align)
    }

    /// The same, but only if the system could give `slack` bytes more.
    pub fn leaving(slack: usize, bytes: usize, align: usize) -> Option<Self> {
        let (bytes, slack) = (bytes.checked_next_multiple_of(align)?, slack / align * align);
        let padded = bytes.checked_add(align + slack)?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new anonymous mapping aliases nothing.
        let base = unsafe { libc::mmap(std::ptr::null_mut(), padded, access, flags, -1, 0) };
        if base == libc::MAP_FAILED {
            return None;
        }
        let base = base as usize;
        let mut mapping = Self(Run { start: base, end: base + padded });
        // The highest aligned part abuts the previous mapping, so the kernel can merge the two.
        drop(mapping.split_off_front(slack + align - base % align));
        Some(mapping.split_off_front(bytes))
    }

    pub fn run(&self) -> Run {
        self.0
    }

    /// Makes the first `bytes`, a whole number of pages, a mapping of their own.
    pub fn split_off_front(&mut self, bytes: usize) -> Self {
        Self(self.0.take(bytes))
    }

    /// Gives the pages from `offset` on back to the system, and keeps the addresses.
    ///
    /// # Safety
    /// `offset` must be a whole number of pages, and nothing beyond it may be in use.
    pub unsafe fn discard_from(&self, offset: usize) {
        let mut rest = self.0;
        rest.take(offset);
        // SAFETY: the caller's promise.
        unsafe { libc::madvise(rest.start as *mut _, rest.len(), libc::MADV_DONTNEED) };
    }

    /// Asks for huge pages, which save most page faults and TLB misses. The system may decline.
    pub fn prefer_huge_pages(&self) {
        #[cfg(target_os = "linux")]
        // SAFETY: the advice changes no contents.
        unsafe {
            libc::madvise(self.0.start as *mut _, self.0.len(), libc::MADV_HUGEPAGE);
        }
    }
}

/// Has the system supply the pages of `run` now. If they have been unmapped, nothing comes of it.
pub(in crate::heap) fn populate(run: Run) {
    for start in (run.start..run.end).step_by(HUGE_PAGE) {
        // SAFETY: the advice changes no contents.
        unsafe { libc::madvise(start as *mut _, HUGE_PAGE, libc::MADV_POPULATE_WRITE) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if self.0.len() > 0 {
            // SAFETY: this value owns the pages.
            unsafe { libc::munmap(self.0.start as *mut _, self.0.len()) };
        }
    }
}
