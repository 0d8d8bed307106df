//! Address space that is kept back for Rust's collections, which abort if they cannot grow.
//!
//! The lists of links, and a collection's work lists, grow in proportion to the links. So a link is
//! made only while the reserve could pay for them, and that is where exhaustion shows, as an error.
//! The reserve is never written, so it takes no memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{attention, system};

const UNIT: usize = 1 << 16;
/// What no link may use: room for messages and other small things.
const FLOOR: usize = 2 << 20;
/// Given up when exhaustion is reported, so that whoever handles it has room to work.
const CUSHION: usize = 3 << 20;
/// The fewest further links that the reserve is sized for.
const STEP: usize = 8192;
/// The most that a link adds to the lists at one time, each of which may have just doubled.
const BYTES_PER_LINK: usize = 48;

/// How many links the reserve pays for.
static COVERED: AtomicUsize = AtomicUsize::new(0);
static RESERVE: Mutex<Reserve> = Mutex::new(Reserve { main: Spare::NONE, cushion: Spare::NONE });

struct Reserve {
    main: Spare,
    cushion: Spare,
}

/// Nothing allocates while it holds this.
fn lock() -> MutexGuard<'static, Reserve> {
    RESERVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Memory that is held only to be given up.
struct Spare {
    start: usize,
    size: usize,
    is_mapped: bool,
}

impl Spare {
    const NONE: Self = Self { start: 0, size: 0, is_mapped: false };

    /// When the system has no room, `malloc` may still have some that it has not given back.
    fn take(size: usize) -> Option<Self> {
        let mapped = system::map(0, size);
        // SAFETY: `malloc` accepts any size.
        let start = mapped.unwrap_or_else(|| unsafe { libc::malloc(size) } as usize);
        (start != 0).then(|| Self { start, size, is_mapped: mapped.is_some() })
    }

    /// Becomes `size` bytes, or else as near to that as there is room for.
    fn resize(&mut self, size: usize) {
        if self.size == size {
            return;
        }
        *self = Self::NONE;
        let smaller = |size: &usize| Some(size / 16 * 15 / UNIT * UNIT);
        let mut sizes = std::iter::successors(Some(size), smaller).take_while(|size| *size > 0);
        *self = sizes.find_map(Self::take).unwrap_or(Self::NONE);
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        // SAFETY: this value owns the memory, which nothing uses.
        unsafe {
            match self.is_mapped {
                true => _ = system::unmap(self.start, self.size),
                false => libc::free(self.start as *mut _),
            }
        }
    }
}

/// Whether the reserve pays for one more link than `links`, after growing if it must.
#[inline]
pub(crate) fn covers(links: usize) -> bool {
    links < COVERED.load(Relaxed) || fit(links)
}

/// Gives the reserve the size for `links` and some more, and says whether there was room.
#[cold]
pub(crate) fn fit(links: usize) -> bool {
    let size_for = |links: usize| (FLOOR + links * BYTES_PER_LINK).next_multiple_of(UNIT);
    let (least, ample) = (links + STEP, links + STEP + links / 8);
    let main = &mut lock().main;
    let covered = [ample, least].into_iter().find(|links| {
        main.resize(size_for(*links));
        main.size == size_for(*links)
    });
    COVERED.store(covered.unwrap_or(0), Relaxed);
    covered.is_some()
}

/// Takes back what a collection's work lists made the reserve give up.
pub(crate) fn restore(links: usize) {
    if COVERED.load(Relaxed) == 0 {
        fit(links);
    }
}

pub(crate) fn lay_cushion() {
    let mut reserve = lock();
    if reserve.cushion.size == 0 {
        reserve.cushion = Spare::take(CUSHION).unwrap_or(Spare::NONE);
    }
}

pub(super) fn give_up_cushion() {
    lock().cushion = Spare::NONE;
}

/// Tries again to allocate `size` bytes, with what the reserve can give up for them.
#[cold]
fn rescue(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let mut reserve = lock();
    let before = reserve.main.size;
    reserve.main = Spare::NONE;
    let mut block = allocate();
    if block.is_null() && size < CUSHION {
        reserve.cushion = Spare::NONE;
        block = allocate();
    }
    // What is left is taken back at once, before C or the host can use it up.
    reserve.main.resize(before);
    if reserve.main.size != before {
        COVERED.store(0, Relaxed);
        attention::request();
    }
    block
}

/// The system's allocator, backed by the reserve.
struct Rescuing;

/// Only the Python package's own library has it. A program that links the crate keeps its own.
#[cfg_attr(feature = "extension-module", global_allocator)]
#[cfg_attr(not(feature = "extension-module"), allow(dead_code))]
static ALLOCATOR: Rescuing = Rescuing;

#[inline]
fn or_rescue(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { rescue(size, allocate) } else { block }
}

// SAFETY: each request goes to the system's allocator, a second time only if the first changed nothing.
unsafe impl GlobalAlloc for Rescuing {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        or_rescue(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        or_rescue(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise is passed on.
        or_rescue(size, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}
