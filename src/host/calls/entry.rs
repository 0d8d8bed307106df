//! What every call from the host into C has in common: guards, results and the safe point.

use std::fmt::Display;
use std::ptr::null_mut;

use crate::abi::PyObject;
use crate::host::cpython::{Host, Raised, Res, error, exception, fail, locking, sys};
use crate::host::cross::{copies, into_host};
use crate::host::reclaim::{low_memory, safe_point};
use crate::host::support::scoped::Mark;
use crate::host::support::{on_return, stack};
use crate::object::{Gil, Own, observer, tracking};

/// Runs a call from the host into C. If it raises or panics, the result is `failure`.
#[inline]
pub(crate) fn enter<R>(failure: R, call: impl FnOnce(Gil) -> Res<R>) -> R {
    guarded(call).unwrap_or(failure)
}

#[inline]
fn guarded<R>(call: impl FnOnce(Gil) -> Res<R>) -> Res<R> {
    // SAFETY: the host calls a slot or a function only with the GIL.
    let gil = unsafe { Gil::assume() };
    let began = Mark::now();
    locking::note_holder(gil);
    let result = error::no_panic(|| stack::check(gil).and_then(|()| call(gil)));
    on_return::run_since(gil, began);
    copies::after_return(gil, began);
    if result.is_err() {
        low_memory::note_failure(gil);
    }
    if tracking::has_newborns(gil) {
        come_of_age(gil, stack::here());
    }
    safe_point(gil);
    result
}

#[cold]
fn come_of_age(gil: Gil, here: usize) {
    tracking::come_of_age(gil, stack::returned(here));
}

/// [`enter`], for a call that gives the host an object.
#[inline]
pub(crate) fn enter_for_object(call: impl FnOnce(Gil) -> Res<Host>) -> *mut sys::PyObject {
    guarded(call).map_or(null_mut(), Host::into_ptr)
}

/// Takes over what C returned, and holds it to the rule: a result or an exception, but not both.
///
/// # Safety
/// `result` is null or a new reference.
#[inline]
pub(crate) unsafe fn checked<D: Display>(
    result: *mut PyObject,
    callee: impl FnOnce() -> D,
) -> Res<Own> {
    // SAFETY: promised by the caller.
    match (unsafe { Own::new(result) }, error::occurred()) {
        (Some(result), None) => Ok(result),
        (result, _) => unsuccessful(result, callee),
    }
}

#[cold]
#[inline(never)]
fn unsuccessful<D: Display>(result: Option<Own>, callee: impl FnOnce() -> D) -> Res<Own> {
    match (result, error::occurred()) {
        (None, Some(_)) => Err(Raised),
        (result, _) => broken_rule(result, &callee()),
    }
}

fn broken_rule(result: Option<Own>, callee: &dyn Display) -> Res<Own> {
    if result.is_none() {
        // SAFETY: C returns with the GIL.
        observer::tell(|observer| observer.returned(unsafe { Gil::assume() }, false));
        return fail!(PyExc_SystemError, "{callee} returned NULL without setting an exception");
    }
    let message = format_args!("{callee} returned a result with an exception set");
    Err(error::raise_from_current(exception!(PyExc_SystemError), message))
}

/// [`checked`], and then converted for the host.
///
/// # Safety
/// `result` is null or a new reference.
#[inline]
pub(crate) unsafe fn returned<D: Display>(
    result: *mut PyObject,
    callee: impl FnOnce() -> D,
) -> Res<Host> {
    // SAFETY: promised by the caller.
    into_host(unsafe { checked(result, callee) }?)
}
