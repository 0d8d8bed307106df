//! Showing C's blocks to the host's `tracemalloc`.
//!
//! While that traces, those blocks come from `malloc`, so freeing into a pool needs no test.
//! Mirrors are the bridge's own, and are never traced.

use std::ptr::NonNull;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// Who may ask for a block, which says whether tracing it may wait for the GIL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// `PyMem_Raw*`, for which CPython takes the GIL as well.
    Raw,
    /// The others. A block is not traced if its thread lacks the GIL.
    Managed,
}

/// The host's functions, which any thread may call.
pub(crate) struct Tracer {
    pub(crate) track: fn(Family, usize, usize),
    pub(crate) untrack: fn(usize),
}

static IS_ON: AtomicBool = AtomicBool::new(false);
static TRACER: OnceLock<Tracer> = OnceLock::new();

pub(crate) fn install(tracer: Tracer) {
    TRACER.get_or_init(|| tracer);
}

pub(crate) fn set(is_on: bool) {
    IS_ON.store(is_on, Relaxed);
}

#[inline]
pub(crate) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

/// Reports a block from `malloc`.
#[inline]
pub(crate) fn track(family: Family, block: NonNull<u8>, size: usize) {
    if is_on() {
        (TRACER.wait().track)(family, block.as_ptr() as usize, size);
    }
}

/// Reports the end of a block, which need not have been tracked.
#[inline]
pub(crate) fn untrack(block: *mut u8) {
    if is_on() && !block.is_null() {
        (TRACER.wait().untrack)(block as usize);
    }
}
