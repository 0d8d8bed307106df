//! Constants, immortality, hashes, and the dicts and weak references that a twin manages.

use super::prelude::*;
use crate::abi::visitproc;
use crate::capi::objects::{_Py_HashBytes, _Py_HashPointer};
use crate::host::cross::numbers::from_i64;
use crate::object::{bytes, cell, dying, text, tuple};

#[export]
fn Py_GetConstant(gil: Gil, id: u32) -> Res<Own> {
    Ok(match id as c_int {
        abi::Py_CONSTANT_NONE => statics::NONE.own(),
        abi::Py_CONSTANT_FALSE => statics::FALSE.own(),
        abi::Py_CONSTANT_TRUE => statics::TRUE.own(),
        abi::Py_CONSTANT_ELLIPSIS => statics::ELLIPSIS.own(),
        abi::Py_CONSTANT_NOT_IMPLEMENTED => statics::NOT_IMPLEMENTED.own(),
        abi::Py_CONSTANT_ZERO => from_i64(gil, 0)?,
        abi::Py_CONSTANT_ONE => from_i64(gil, 1)?,
        abi::Py_CONSTANT_EMPTY_STR => text::from_str(gil, "")?,
        abi::Py_CONSTANT_EMPTY_BYTES => bytes::new(gil, &[])?,
        abi::Py_CONSTANT_EMPTY_TUPLE => tuple::new(gil, std::iter::empty::<Obj>())?,
        _ => return bad_call("Py_GetConstant"),
    })
}

/// Each of them exists once, and for good.
#[export]
fn Py_GetConstantBorrowed(gil: Gil, id: u32) -> Res<Obj> {
    Ok(*Py_GetConstant(gil, id)?)
}

#[export]
fn PyUnstable_IsImmortal(object: Obj) -> bool {
    statics::is_pinned(object)
}

#[export]
fn PyUnstable_TryIncRef(object: Obj) -> bool {
    let is_alive = object.count() > 0 && !dying::is_dying(object);
    is_alive.then(|| object.own().into_ptr()).is_some()
}

/// Only a build without the GIL has anything to prepare.
#[export]
fn PyUnstable_EnableTryIncRef(_object: Obj) {}

/// Only a build without the GIL defers counts.
#[export]
fn PyUnstable_Object_EnableDeferredRefcount(_object: Obj) -> bool {
    false
}

#[export]
fn Py_HashPointer(pointer: *const c_void) -> isize {
    _Py_HashPointer(pointer)
}

#[export]
fn Py_HashBuffer(gil: Gil, data: *const c_void, size: isize) -> isize {
    _Py_HashBytes(gil, data, size)
}

/// The same as `object.__hash__`, and so by the twin's address.
#[export]
fn PyObject_GenericHash(object: Obj) -> Res<isize> {
    Ok(_Py_HashPointer(to_host(object)?.cast::<c_void>()))
}

/// The twin, unless the object is being taken apart: then the twin sees to what it holds.
fn twin_at_rest(object: Obj) -> Option<HostRef> {
    let is_at_rest = !object.is_being_traversed_or_cleared() && !dying::is_dying(object);
    is_at_rest.then(|| cell::twin_of(object))?.map(HostRef::from)
}

/// The dict is the twin's, whose own traversal shows it.
#[export]
fn PyObject_VisitManagedDict(
    _object: *mut PyObject,
    _visit: visitproc,
    _state: *mut c_void,
) -> c_int {
    0
}

#[export]
fn _PyObject_VisitManagedDict(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    PyObject_VisitManagedDict(object, visit, state)
}

#[export]
fn PyObject_ClearManagedDict(object: Obj) {
    if object.ty().has(abi::Py_TPFLAGS_MANAGED_DICT) {
        drop(twin_at_rest(object).map(|twin| twin.replace_dict(None)));
    }
}

#[export]
fn _PyObject_ClearManagedDict(object: Obj) {
    PyObject_ClearManagedDict(object);
}

#[cfg(Py_3_13)]
#[export]
fn PyUnstable_Object_ClearWeakRefsNoCallbacks(object: Obj) -> Void {
    let clear = |twin: HostRef| relay!(PyUnstable_Object_ClearWeakRefsNoCallbacks(twin) -> ());
    twin_at_rest(object).map_or(Ok(()), clear).into()
}

#[export]
fn PyPickleBuffer_FromObject(object: Obj) -> Res<Own> {
    crate::capi::calls::PyObject_CallOneArg(named::PICKLE_BUFFER.obj(), object)
}

relayed! {
    PyPickleBuffer_Release(buffer: Obj) -> {c_int};
}

/// As on CPython, only an object with one holder is made immortal, and never a string.
#[export]
fn PyUnstable_SetImmortal(object: Obj) -> bool {
    let is_fit = !object.is_str() && crate::capi::counts::_Py_GET_HOLDERS(object) == 1;
    is_fit.then(|| statics::pin(object)).is_some()
}

#[export]
fn PyTuple_FromArray(gil: Gil, items: *const *mut PyObject, len: isize) -> Res<Own> {
    let len = usize::try_from(len).or_else(|_| bad_call("PyTuple_FromArray"))?;
    // SAFETY: C passes that many objects.
    let items = unsafe { crate::capi::bytes::slice(items.cast::<Obj>(), len) };
    Ok(tuple::new(gil, items.iter().copied().map(observer::used))?)
}

#[cfg(Py_3_15)]
relayed! {
    PyFrozenDict_New(items: Option<Obj>) -> Own;
    PySentinel_New(name: &CStr, module: Option<&CStr>, repr: Option<&CStr>) -> Own;
    PyObject_Dump(object: Option<Obj>) -> Void;
}
