//! Running the `tp_finalize` of a C type, or the `__del__` of its proxy, once.

use crate::host::cpython::{HostRef, error};
use crate::host::cross::to_host;
use crate::host::support::thunk;
use crate::object::{Obj, cell, dying};

/// Whether [`finalize`] would run anything.
pub(crate) fn awaits_finalizer(object: Obj) -> bool {
    match cell::twin_of(object) {
        Some(twin) => HostRef::from(twin).awaits_finalizer(),
        None => object.ty().tp_finalize.is_some() && !dying::is_finalized(object),
    }
}

/// Notes that an instance is losing its proxy, which has had its turn to run any `__del__`.
#[inline]
pub(crate) fn part_from_proxy(object: Obj) {
    let calls_the_host = |finalize| thunk::target(object.gil(), finalize as usize).is_some();
    if object.ty().tp_finalize.is_some_and(calls_the_host) {
        dying::claim_finalizer(object);
    }
}

/// As `PyObject_CallFinalizer`.
pub(crate) fn finalize(object: Obj) {
    let Some(finalize) = object.ty().tp_finalize.filter(|_| cell::twin_of(object).is_none()) else {
        return cell::twin_of(object).map_or((), |twin| HostRef::from(twin).finalize());
    };
    if thunk::target(object.gil(), finalize as usize).is_some() {
        // The host has a finalizer for an object that it has never seen, and notes that it has run.
        if !dying::is_finalized(object) {
            error::shielded(|| match to_host(object) {
                Ok(proxy) => proxy.finalize(),
                Err(_) => error::report_unraisable(None),
            });
        }
    } else if dying::claim_finalizer(object) {
        // SAFETY: the finalizer is of the object's own type.
        unsafe { finalize(object.ptr()) }
    }
}

/// Runs the finalizer of an object whose count is zero. False if that resurrected it.
pub(crate) fn finalize_from_dealloc(object: Obj) -> bool {
    if object.ty().tp_finalize.is_none() || dying::is_finalized(object) {
        return true;
    }
    object.adjust_count(1);
    dying::while_revivable(object, || finalize(object));
    object.adjust_count(-1);
    object.count() == 0
}
