//! Which interpreter is running. The host's built-in types, and so our wrappers, serve them all.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{layout, sys};
use crate::object::Gil;

/// The interpreter that the bridge serves.
static HOME: AtomicUsize = AtomicUsize::new(0);

/// The address of this thread's interpreter, or zero if the thread has no state.
#[inline]
pub(crate) fn current() -> usize {
    // SAFETY: any thread may ask, and its own state lasts while it does.
    unsafe { std::ptr::NonNull::new(sys::current_thread()).map_or(0, |it| layout::interpreter(it)) }
}

/// Makes the running interpreter the bridge's. False if it had one already.
pub(crate) fn claim(_: Gil) -> bool {
    HOME.swap(current(), Relaxed) == 0
}

/// Proof of the bridge's GIL, if its interpreter is the one that runs.
#[inline]
pub(crate) fn home() -> Option<Gil> {
    // SAFETY: a thread has a current state only while it holds that interpreter's GIL.
    (current() == HOME.load(Relaxed)).then(|| unsafe { Gil::assume() })
}

/// [`home`], for a thread that holds some GIL. Before Python 3.12 there is only one.
#[inline]
pub(crate) fn shared_gil() -> Option<Gil> {
    // SAFETY: as above.
    if cfg!(Py_3_12) { home() } else { Some(unsafe { Gil::assume() }) }
}
