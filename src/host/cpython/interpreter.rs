//! Which interpreter is running. The host's built-in types, and so our wrappers, serve them all.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use super::{layout, sys};
use crate::object::Gil;

/// The interpreter that the bridge serves.
static HOME: AtomicUsize = AtomicUsize::new(0);
/// The word in which the host keeps its newest interpreter. That is the bridge's only if it has no other.
static NEWEST: AtomicPtr<AtomicUsize> = AtomicPtr::new((&raw const UNKNOWN).cast_mut());
static UNKNOWN: AtomicUsize = AtomicUsize::new(usize::MAX);

/// The address of this thread's interpreter, or zero if the thread has no state.
#[inline]
pub(crate) fn current() -> usize {
    // SAFETY: any thread may ask, and its own state lasts while it does.
    unsafe { std::ptr::NonNull::new(sys::current_thread()).map_or(0, |it| layout::interpreter(it)) }
}

/// Makes the running interpreter the bridge's. False if it had one already.
pub(crate) fn claim(_: Gil) -> bool {
    // SAFETY: the call only reads a variable.
    let is_oldest = current() == unsafe { sys::PyInterpreterState_Main() } as usize;
    if let Some(word) = layout::newest_interpreter().filter(|_| is_oldest) {
        NEWEST.store(word.cast(), Relaxed);
    }
    HOME.swap(current(), Relaxed) == 0
}

/// Proof of the bridge's GIL, if its interpreter is the one that runs.
#[inline]
pub(crate) fn home() -> Option<Gil> {
    // SAFETY: a thread has a current state only while it holds that interpreter's GIL.
    (current() == HOME.load(Relaxed)).then(|| unsafe { Gil::assume() })
}

/// Whether the process is known to have no GIL but the bridge's. Before Python 3.12 it cannot.
#[inline]
pub(crate) fn has_one_gil() -> bool {
    // SAFETY: the word is a static one.
    cfg!(not(Py_3_12)) || unsafe { &*NEWEST.load(Relaxed) }.load(Relaxed) == HOME.load(Relaxed)
}

/// [`home`], for a thread that holds some GIL.
#[inline]
pub(crate) fn shared_gil() -> Option<Gil> {
    // SAFETY: the thread holds the only one.
    if has_one_gil() { Some(unsafe { Gil::assume() }) } else { home() }
}
