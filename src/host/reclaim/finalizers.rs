//! Running the `tp_finalize` of a C type, or the `__del__` of its proxy, once.

use crate::host::cpython::{HostRef, error};
use crate::host::cross::to_host;
use crate::host::support::thunk;
use crate::object::{Gil, GilCell, Obj, cell, dying};

/// The twin that was last saved by way of its `tp_finalize`. The host has since marked it as
/// finalized. Its link owns it, and does not let go without a call to [`rearm`].
static SAVED: GilCell<Option<HostRef>> = GilCell::new(None);

/// Notes a twin whose finalizer the host has called, but that has not run.
pub(super) fn note_saved(twin: HostRef) {
    rearm(twin.gil());
    SAVED.set(twin.gil(), Some(twin));
}

/// Takes the host's mark off that twin, so that its finalizer runs when it does die.
#[inline]
pub(super) fn rearm(gil: Gil) {
    SAVED.replace(gil, None).into_iter().for_each(HostRef::forget_finalized);
}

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
    rearm(object.gil());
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
