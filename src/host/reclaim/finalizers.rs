//! Running the `tp_finalize` of a C type, or the `__del__` of its proxy, once.

use crate::abi::Py_TPFLAGS_HAVE_GC;
use crate::host::cpython::{Host, HostRef, error};
use crate::host::cross::pairing::{twin_of, unpair};
use crate::host::cross::{proxy, to_host};
use crate::host::support::thunk;
use crate::object::cell::{Cell, Holders};
use crate::object::{Gil, GilCell, Obj, dying, freeing, observer, state, world};

/// The twin that last lived through its `tp_finalize`, and must not keep the mark that the host then
/// gave it. Its link does not end without a call to [`rearm`].
static SAVED: GilCell<Option<HostRef>> = GilCell::new(None);

/// Notes a twin whose finalizer the host is calling, and must call again at its next death.
pub(crate) fn note_saved(twin: HostRef) {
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
    match twin_of(object) {
        Some(twin) => twin.awaits_finalizer(),
        None => object.ty().tp_finalize.is_some() && !dying::is_finalized(object),
    }
}

/// As `PyObject_GC_IsFinalized`.
pub(crate) fn is_finalized(object: Obj) -> bool {
    rearm(object.gil());
    let is_marked =
        dying::is_finalized(object) || twin_of(object).is_some_and(HostRef::is_finalized);
    is_marked && object.ty().has(Py_TPFLAGS_HAVE_GC)
}

/// Notes that an instance is losing its proxy, which has had its turn to run any `__del__`.
#[inline]
pub(super) fn part_from_proxy(object: Obj, proxy: HostRef) {
    let Some(finalize) = object.ty().tp_finalize else { return };
    if proxy.is_finalized() || thunk::target(object.gil(), finalize as usize).is_some() {
        dying::claim_finalizer(object);
    }
}

/// Drops the proxy that an instance has lost.
#[inline]
pub(super) fn drop_proxy(object: Obj, proxy: Host) {
    part_from_proxy(object, *proxy);
    proxy::without_finalizer(proxy);
}

/// Runs a finalizer in C. True if it is due again: it has resurrected the object, and CPython marks
/// only those of collectable types. Under deferred freeing a dead holder would look like that.
pub(crate) fn is_due_again_after(object: Obj, finalize: impl FnOnce()) -> bool {
    let before = Holders::of(object).total();
    finalize();
    !object.ty().has(Py_TPFLAGS_HAVE_GC)
        && freeing::is_prompt()
        && Holders::of(object).total() > before
}

/// As `PyObject_CallFinalizer`.
pub(crate) fn finalize(object: Obj) {
    rearm(object.gil());
    let Some(finalize) = object.ty().tp_finalize.filter(|_| twin_of(object).is_none()) else {
        return twin_of(object).map_or((), HostRef::finalize);
    };
    // SAFETY: the finalizer is of the object's own type.
    let run = || unsafe { finalize(object.ptr()) };
    let in_c = || observer::finalize(object.gil(), finalize as usize, false, &run);
    if thunk::target(object.gil(), finalize as usize).is_some() {
        // The host has a finalizer for an object that it has never seen, and notes that it has run.
        if !dying::is_finalized(object) {
            error::shielded(|| match to_host(object) {
                Ok(proxy) => proxy.finalize(),
                Err(_) => error::report_unraisable(None),
            });
        }
    } else if dying::claim_finalizer(object) && is_due_again_after(object, in_c) {
        dying::forget_finalized(object);
    }
}

/// Runs the finalizer of an object whose count is zero. False if that resurrected it.
pub(crate) fn finalize_from_dealloc(object: Obj) -> bool {
    if object.ty().tp_finalize.is_none() || dying::is_finalized(object) {
        return true;
    }
    object.adjust_count(1);
    dying::while_revivable(object, || {
        finalize(object);
        // The finalizer has shown the object to the host, which has let go of it again.
        if Cell::of(object).is_some_and(|cell| cell.holders().total() == 1) {
            rearm(object.gil());
            let twin = unpair(object);
            world::unlink(object);
            twin.into_iter().for_each(|proxy| drop_proxy(object, proxy));
        }
    });
    object.adjust_count(-1);
    Cell::of(object).inspect(|cell| state::update(*cell)).is_none() && object.count() == 0
}
