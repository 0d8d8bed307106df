//! The range of addresses that the pools' pages lie in.
//!
//! The range is not reserved, since that would count against `RLIMIT_AS`. It starts halfway down
//! from where the system maps things, which is terabytes from any of them, and is mapped as it
//! grows. If it does meet another mapping, it grows no more.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::system;
use crate::object::handle::Guarded;

pub(super) const PAGE: usize = 1 << 15;
/// The range grows by this many bytes at a time.
const STEP: usize = 1 << 20;
/// From this size on it grows by huge pages, which save most page faults and TLB misses.
const HUGE_AFTER: usize = 4 << 20;
const HUGE_PAGE: usize = 2 << 20;
/// With less than this between the range and other mappings, there is no range.
const LEAST_DISTANCE: usize = 1 << 36;

/// The range's start and size, for threads without the GIL.
static START: AtomicUsize = AtomicUsize::new(0);
static SIZE: AtomicUsize = AtomicUsize::new(0);

/// Whether a live block is in the range. It needs no GIL.
#[inline]
pub(super) fn contain(block: *mut u8) -> bool {
    (block as usize).wrapping_sub(START.load(Relaxed)) < SIZE.load(Relaxed)
}

#[derive(Guarded)]
pub(super) struct Pages {
    start: usize,
    used: usize,
    mapped: usize,
    can_grow: bool,
    /// Pages within the used part that have gone back to the system.
    vacant: Vec<usize>,
}

/// Maps pages at `start`. `None` if the system has no room, and false if it has none there.
fn map_at(start: usize, size: usize) -> Option<bool> {
    let given = system::map(start, size)?;
    if given != start {
        // SAFETY: the mapping is new, and nothing knows of it.
        unsafe { system::unmap(given, size) };
    }
    Some(given == start)
}

impl Pages {
    /// No range, and so no pages.
    pub(super) const NONE: Self =
        Self { start: 0, used: 0, mapped: 0, can_grow: false, vacant: Vec::new() };

    /// Chooses where the range starts, unless that has been done.
    pub(super) fn locate(&mut self) {
        let start = system::probe(PAGE).map_or(0, |others| others / 2 / HUGE_PAGE * HUGE_PAGE);
        if self.start == 0 && start >= LEAST_DISTANCE {
            (self.start, self.can_grow) = (start, true);
            START.store(start, Relaxed);
        }
    }

    #[inline]
    pub(super) fn contain(&self, block: *mut u8) -> bool {
        (block as usize).wrapping_sub(self.start) < self.used
    }

    /// A zeroed page.
    pub(super) fn take(&mut self) -> Option<usize> {
        while let Some(&page) = self.vacant.last() {
            let is_ours = map_at(page, PAGE)?;
            self.vacant.pop();
            if is_ours {
                return Some(page);
            }
        }
        if self.used == self.mapped {
            let (end, is_huge) = (self.start + self.mapped, self.mapped >= HUGE_AFTER);
            let step = if is_huge { HUGE_PAGE } else { STEP };
            self.can_grow = self.can_grow && map_at(end, step)?;
            self.mapped += self.can_grow.then_some(step)?;
            if is_huge {
                // SAFETY: the advice changes no content.
                unsafe { libc::madvise(end as *mut _, step, libc::MADV_HUGEPAGE) };
            }
            SIZE.store(self.mapped, Relaxed);
        }
        self.used += PAGE;
        Some(self.start + self.used - PAGE)
    }

    /// Returns a page to the system. False if it stays as it is.
    ///
    /// # Safety
    /// The page came from [`take`](Self::take), and is not used again if this succeeds.
    pub(super) unsafe fn give_back(&mut self, page: usize) -> bool {
        // SAFETY: promised by the caller.
        let is_gone = self.vacant.try_reserve(1).is_ok() && unsafe { system::unmap(page, PAGE) };
        self.vacant.extend(is_gone.then_some(page));
        is_gone
    }
}
