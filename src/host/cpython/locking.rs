//! Taking the GIL for C that may have released it.

use crate::host::sys;

#[inline]
pub(crate) fn is_held() -> bool {
    // SAFETY: any thread may ask.
    unsafe { sys::PyGILState_Check() != 0 }
}

/// Runs `action` with the GIL, whether or not this thread has it.
#[inline]
pub(crate) fn with<R>(action: impl FnOnce() -> R) -> R {
    // SAFETY: any thread may take the GIL.
    let taken = (!is_held()).then(|| unsafe { sys::PyGILState_Ensure() });
    let result = action();
    if let Some(state) = taken {
        // SAFETY: this gives back what was just taken.
        unsafe { sys::PyGILState_Release(state) };
    }
    result
}
