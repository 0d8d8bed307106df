//! The flag that tells the next safe point that it has work to do. It needs no GIL.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static IS_NEEDED: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(crate) fn request() {
    set(true);
}

#[inline(always)]
pub(crate) fn set(is_needed: bool) {
    IS_NEEDED.store(is_needed, Relaxed);
}

#[inline(always)]
pub(crate) fn is_needed() -> bool {
    IS_NEEDED.load(Relaxed)
}
