//! Whose turn it is to use the memory of which C and the host each have a copy.
//!
//! The copies are made equal when the turn passes. It passes to the host before any call that may run
//! Python code or read a list, and to C before any of C's code goes on. While nothing has to be kept
//! in step, each of those places pays one test.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use super::gil::Gil;
use super::hint::unlikely;

/// The host may have changed what C has a copy of. With neither bit, nothing has to be kept in step.
const HAS_CHANGES: u8 = 1;
/// C may have written to its copies.
const HAS_WRITES: u8 = 2;
/// The bridge is in the middle of work that must see no other code.
const IS_HELD: u8 = 4;

static STATE: AtomicU8 = AtomicU8::new(0);

/// What passes the turn. A thread that has no GIL may call them too, and they then do nothing.
pub(crate) struct Passing {
    pub(crate) to_host: fn(),
    pub(crate) to_c: fn(),
}

static PASSING: OnceLock<Passing> = OnceLock::new();

pub(crate) fn install(passing: Passing) {
    PASSING.get_or_init(|| passing);
}

/// Whether C may have written what the host has yet to be given.
#[inline]
pub(crate) fn is_of_c() -> bool {
    unlikely(STATE.load(Relaxed) & (HAS_WRITES | IS_HELD) == HAS_WRITES)
}

/// Whether the host may have changed what C has yet to be shown.
#[inline]
pub(crate) fn is_of_the_host() -> bool {
    unlikely(STATE.load(Relaxed) & (HAS_CHANGES | IS_HELD) == HAS_CHANGES)
}

/// Gives the host what C has written. That may run any code.
#[inline]
pub(crate) fn to_host() {
    #[cold]
    #[inline(never)]
    fn pass() {
        (PASSING.wait().to_host)()
    }
    if is_of_c() {
        pass();
    }
}

/// Shows C what the host has changed. That may move cells.
#[inline]
pub(crate) fn to_c() {
    #[cold]
    #[inline(never)]
    fn pass() {
        (PASSING.wait().to_c)()
    }
    if is_of_the_host() {
        pass();
    }
}

/// Notes that something has to be kept in step. If nothing had, the turn is the host's.
#[inline]
pub(crate) fn open(_: Gil) {
    if STATE.load(Relaxed) & HAS_WRITES == 0 {
        STATE.store(STATE.load(Relaxed) | HAS_CHANGES, Relaxed);
    }
}

/// Notes a copy that either side may have changed, whoever has the turn.
#[inline]
pub(crate) fn doubt(_: Gil) {
    STATE.store(STATE.load(Relaxed) | HAS_CHANGES | HAS_WRITES, Relaxed);
}

/// Records that the turn passes.
#[inline]
pub(crate) fn set(_: Gil, is_open: bool, is_of_c: bool) {
    let bits = [0, HAS_CHANGES, HAS_WRITES][usize::from(is_open) * (1 + usize::from(is_of_c))];
    STATE.store(STATE.load(Relaxed) & IS_HELD | bits, Relaxed);
}

/// Keeps the turn where it is while `action` runs.
#[inline]
pub(crate) fn hold<R>(_: Gil, action: impl FnOnce() -> R) -> R {
    let was_held = STATE.load(Relaxed) & IS_HELD;
    STATE.store(STATE.load(Relaxed) | IS_HELD, Relaxed);
    let _done = scopeguard::guard((), |()| {
        STATE.store(STATE.load(Relaxed) & !IS_HELD | was_held, Relaxed);
    });
    action()
}
