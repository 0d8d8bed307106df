//! Whether this thread has the GIL, and taking it for C that may have released it.

use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::sys;
use crate::object::Gil;
use crate::object::memory::stack;

/// No other thread's stack has a frame this near to one of a thread's own.
const NEAR: usize = 4 << 10;

/// An address in the stack of a thread that runs C and has the GIL, or zero.
static HOLDER: AtomicUsize = AtomicUsize::new(0);

// A state that C has made, and has made this thread's.
thread_local!(static ADOPTED: Cell<*mut sys::PyThreadState> = const { Cell::new(null_mut()) });

pub(crate) fn note_adopted(state: *mut sys::PyThreadState) {
    ADOPTED.set(state);
}

pub(crate) fn forget_adopted(state: *mut sys::PyThreadState) {
    if ADOPTED.get() == state {
        ADOPTED.set(null_mut());
    }
}

/// Notes that this thread is about to run C.
#[inline]
pub(crate) fn note_holder(_: Gil) {
    HOLDER.store(stack::here() - NEAR, Relaxed);
}

/// Notes that a thread is done with C, or is about to release the GIL.
#[inline]
pub(crate) fn forget_holder() {
    HOLDER.store(0, Relaxed);
}

/// Whether this thread is known to have the GIL, which takes no call.
#[inline]
pub(crate) fn is_surely_held() -> bool {
    stack::here().wrapping_sub(HOLDER.load(Relaxed)) < NEAR
}

#[inline]
pub(crate) fn is_held() -> bool {
    is_surely_held() || ask_the_host()
}

/// [`is_held`], for a function that C has called. The answer is kept for the next.
#[inline]
pub(crate) fn is_held_by_c() -> bool {
    is_surely_held()
        || ask_the_host().then(|| HOLDER.store(stack::here() - NEAR / 2, Relaxed)).is_some()
}

/// `PyGILState_Check` always says yes once there has been a second interpreter.
fn ask_the_host() -> bool {
    // SAFETY: any thread may ask. Python 3.11 gives the state of whichever thread has the GIL.
    unsafe {
        let current = sys::current_thread();
        let is_own = || current == sys::PyGILState_GetThisThreadState() || current == ADOPTED.get();
        !current.is_null() && (cfg!(Py_3_12) || is_own())
    }
}

/// Proof of the GIL, if this thread has it.
#[inline]
pub(crate) fn held() -> Option<Gil> {
    // SAFETY: it is held.
    is_held().then(|| unsafe { Gil::assume() })
}

/// Runs `action` with the GIL, whether or not this thread has it.
#[inline]
pub(crate) fn with<R>(action: impl FnOnce(Gil) -> R) -> R {
    // SAFETY: any thread may take the GIL.
    let taken = (!is_held()).then(|| unsafe { sys::PyGILState_Ensure() });
    // SAFETY: this thread has it now.
    let result = action(unsafe { Gil::assume() });
    if let Some(state) = taken {
        // SAFETY: this gives back what was just taken.
        unsafe { sys::PyGILState_Release(state) };
    }
    result
}
