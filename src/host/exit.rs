//! Interpreter exit, for extensions that clean up in an exit handler of their own.
//!
//! Under `PYPY_VERSION`, Cython's modules release their globals that way, and count on no
//! deallocator running afterwards: it would call through pointers that have been cleared. So once
//! C has used the `atexit` module, one last collection comes before its handler, and none after.

use std::ffi::CStr;

use super::{HostRef, collect, sys};
use crate::object::GilCell;

static WANTS_HANDLER: GilCell<bool> = GilCell::new(false);
static HAS_STOPPED: GilCell<bool> = GilCell::new(false);

/// Notes a module that C is being shown.
pub(super) fn note_module(module: HostRef) {
    // SAFETY: the object is a module, whose definition is null or has a name.
    let is_atexit = unsafe {
        let def = sys::PyModule_GetDef(module.ptr()).as_ref();
        def.is_some_and(|def| CStr::from_ptr(def.m_name) == c"atexit")
    };
    if is_atexit {
        WANTS_HANDLER.set(true);
    }
}

/// Whether any extension may have registered an exit handler.
pub(crate) fn has_c_handlers() -> bool {
    WANTS_HANDLER.get()
}

/// Frees what is dead now, and nothing that dies later.
pub(crate) fn stop_freeing() {
    collect::collect(true);
    HAS_STOPPED.set(true);
}

pub(super) fn has_stopped() -> bool {
    HAS_STOPPED.get()
}
