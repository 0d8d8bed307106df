//! Knowing when the host's `tracemalloc` traces, and telling it of blocks.
//!
//! No way to ask the host is both cheap and free of the GIL on every version. So the entries for
//! `start` and `stop` in its module's method table are wrapped, which reaches every alias of them.

use std::sync::OnceLock;

use super::allocator;
use crate::host::cpython::{Res, error, host, host_raw, interpreter, lifecycle, locking, sys};
use crate::object::memory::tracing::{self, Family, Tracer};

/// The domain of the host's own allocators.
const DOMAIN: u32 = 0;
const NOT_TRACING: i32 = -2;

/// Covers each calling convention that passes at most three words.
type Function = unsafe extern "C" fn(usize, usize, usize) -> *mut sys::PyObject;

static ORIGINALS: [OnceLock<Function>; 2] = [OnceLock::new(), OnceLock::new()];

unsafe extern "C" fn wrapper<const WHICH: usize>(
    a: usize,
    b: usize,
    c: usize,
) -> *mut sys::PyObject {
    // SAFETY: the host's arguments go on to the function that they were meant for.
    let result = unsafe { ORIGINALS[WHICH].wait()(a, b, c) };
    refresh();
    // Stopping puts back the allocator that was there at the start, which may be from before ours.
    if let Some(gil) = interpreter::home().filter(|_| !tracing::is_on()) {
        error::shielded(|| allocator::install(gil).is_ok());
    }
    result
}

fn refresh() {
    // No block is at address zero, so this only asks.
    tracing::set(host_raw!(PyTraceMalloc_Untrack(DOMAIN, 0_usize)).is_ok_and(|s| s != NOT_TRACING));
}

fn track(family: Family, address: usize, size: usize) {
    if !lifecycle::is_exiting() && (family == Family::Raw || locking::is_held()) {
        _ = host_raw!(PyTraceMalloc_Track(DOMAIN, address, size));
    }
}

fn untrack(address: usize) {
    if !lifecycle::is_exiting() {
        _ = host_raw!(PyTraceMalloc_Untrack(DOMAIN, address));
    }
}

pub(super) fn install() -> Res<()> {
    tracing::install(Tracer { track, untrack });
    let module = host!(PyImport_ImportModule(c"_tracemalloc"))?;
    let definition = host_raw!(PyModule_GetDef(&module))?;
    let wrappers: [(_, Function); 2] = [(c"start", wrapper::<0>), (c"stop", wrapper::<1>)];
    // SAFETY: a module's table is writable, and ends in an entry with no name. Neither function
    // takes keywords, so neither has more than three arguments.
    unsafe {
        let mut entry = definition.as_ref().map_or(std::ptr::null_mut(), |def| def.m_methods);
        while let Some(method) = entry.as_mut().filter(|method| !method.ml_name.is_null()) {
            let name = std::ffi::CStr::from_ptr(method.ml_name);
            if let Some(which) = wrappers.iter().position(|(wanted, _)| *wanted == name) {
                let place = (&raw mut method.ml_meth).cast::<Function>();
                ORIGINALS[which].get_or_init(|| place.replace(wrappers[which].1));
            }
            entry = entry.add(1);
        }
    }
    refresh();
    Ok(())
}
