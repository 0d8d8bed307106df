//! Whether the next safe point has work to do. Asking for that needs no GIL.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::object::handle::hint::unlikely;

/// A safe point looks at the pacing after so many bytes of turnover, or so many new objects.
const BYTES_BETWEEN_LOOKS: usize = 1 << 20;
const OBJECTS_BETWEEN_LOOKS: usize = 512;

static IS_NEEDED: AtomicBool = AtomicBool::new(false);
/// An update that another thread overwrites only makes a look a little late.
static TURNOVER: AtomicUsize = AtomicUsize::new(0);
static OBJECTS: AtomicUsize = AtomicUsize::new(0);

#[inline]
pub(crate) fn request() {
    set(true);
}

#[inline]
pub(crate) fn set(is_needed: bool) {
    IS_NEEDED.store(is_needed, Relaxed);
}

#[inline]
pub(crate) fn is_needed() -> bool {
    unlikely(IS_NEEDED.load(Relaxed))
}

#[inline]
fn count(total: &AtomicUsize, more: usize, between_looks: usize) {
    let before = total.load(Relaxed);
    total.store(before.wrapping_add(more), Relaxed);
    if before % between_looks + more >= between_looks {
        request();
    }
}

/// Counts a new object that a cycle could pass through.
#[inline]
pub(crate) fn count_object() {
    count(&OBJECTS, 1, OBJECTS_BETWEEN_LOOKS);
}

/// Counts a block that C or the host has asked for.
#[inline]
pub(super) fn count_bytes(size: usize) {
    count(&TURNOVER, size.min(u32::MAX as usize), BYTES_BETWEEN_LOOKS);
}
