//! Knowing when the host's `tracemalloc` traces, and telling it of blocks.
//!
//! No way to ask the host is both cheap and free of the GIL on every version. So the entries for
//! `start` and `stop` in its module's method table are wrapped, which reaches every alias of them.

use super::{allocator, patch};
use crate::host::cpython::{Res, error, host, host_raw, interpreter, lifecycle, locking, sys};
use crate::host::support::thunk::Unused;
use crate::object::memory::tracing::{self, Family, Tracer};

/// The domain of the host's own allocators.
const DOMAIN: u32 = 0;
const NOT_TRACING: i32 = -2;

/// Covers each calling convention that passes at most three words.
type Function = unsafe extern "C" fn(usize, usize, usize) -> *mut sys::PyObject;

unsafe extern "C" fn wrapper(
    a: usize,
    b: usize,
    c: usize,
    _: Unused,
    _: Unused,
    own: Function,
) -> *mut sys::PyObject {
    // SAFETY: the host's arguments go on to the function that they were meant for.
    let result = unsafe { own(a, b, c) };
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
    // SAFETY: neither function takes keywords, so neither has more than three arguments.
    unsafe {
        let table = definition.as_ref().map_or(std::ptr::null_mut(), |def| def.m_methods);
        [c"start", c"stop"]
            .into_iter()
            .try_for_each(|name| patch::method(table, name, wrapper as *const ()))?;
    }
    refresh();
    Ok(())
}
