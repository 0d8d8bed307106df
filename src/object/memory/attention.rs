//! When a safe point next has work to do. Asking for that needs no GIL.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32};

use crate::object::handle::hint::unlikely;

/// Whether a collection, or what follows one, may be due.
static IS_NEEDED: AtomicBool = AtomicBool::new(false);
/// How many safe points pass before one does anything. A lost update only makes that a little late.
static IDLE_TURNS: AtomicI32 = AtomicI32::new(0);
/// Whether the next call from the host has work to do before it goes into C.
static IS_NEEDED_AT_ENTRY: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(crate) fn set_at_entry(is_needed: bool) {
    IS_NEEDED_AT_ENTRY.store(is_needed, Relaxed);
}

#[inline(always)]
pub(crate) fn is_needed_at_entry() -> bool {
    unlikely(IS_NEEDED_AT_ENTRY.load(Relaxed))
}

/// Asks for the very next safe point.
#[inline(always)]
pub(crate) fn request() {
    set(true);
    IDLE_TURNS.store(0, Relaxed);
}

#[inline(always)]
pub(crate) fn set(is_needed: bool) {
    IS_NEEDED.store(is_needed, Relaxed);
}

#[inline(always)]
pub(crate) fn is_needed() -> bool {
    IS_NEEDED.load(Relaxed)
}

/// Lets at most this many more safe points pass.
#[inline(always)]
pub(crate) fn within(turns: i32) {
    IDLE_TURNS.store(IDLE_TURNS.load(Relaxed).min(turns), Relaxed);
}

/// Lets this many safe points pass, unless one is asked for.
pub(crate) fn rest(turns: i32) {
    IDLE_TURNS.store(if is_needed() { 0 } else { turns }, Relaxed);
}

/// Whether at most this many more safe points will pass.
#[inline(always)]
pub(crate) fn is_within(turns: i32) -> bool {
    IDLE_TURNS.load(Relaxed) <= turns
}

/// Counts a safe point. True if it has work to do, which must end in [`rest`].
#[inline(always)]
pub(crate) fn is_due() -> bool {
    let left = IDLE_TURNS.load(Relaxed).wrapping_sub(1);
    IDLE_TURNS.store(left, Relaxed);
    unlikely(left < 0)
}
