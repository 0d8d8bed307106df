//! Taking the GIL for C that may have released it.

use super::sys;
use crate::object::Gil;

#[inline]
pub(crate) fn is_held() -> bool {
    // SAFETY: any thread may ask.
    unsafe { sys::PyGILState_Check() != 0 }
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
