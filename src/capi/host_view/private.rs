//! The functions with an underscore that generated code and backports call.

use super::prelude::*;
use crate::abi::PyLongObject;
use crate::capi::{dicts, types};
use crate::object::tuple::Tuple;

relayed! {
    _PyLong_Copy(int: As<PyLongObject, Obj>) -> Own;
    _PySet_Update(set: Obj, items: Obj) -> {c_int};
    _PyObject_GenericSetAttrWithDict(object: Obj, name: Obj, value: Option<Obj>, dict: Option<Obj>)
        -> {c_int};
}

#[cfg(not(Py_3_13))]
passed_through! {
    _PyUnicode_ToFoldedFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToLowerFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToTitleFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToUpperFull(character: u32, result: *mut u32) -> c_int;
}

/// The most derived of `least` and the types of `bases`.
#[export]
fn _PyType_CalculateMetaclass(least: Ty, bases: Obj) -> Res<*mut abi::PyTypeObject> {
    let Some(bases) = Tuple::of(bases) else { return bad_call("_PyType_CalculateMetaclass") };
    let mut candidates = bases.items().iter().flatten().map(|base| base.ty());
    let derives = |ty, base| types::PyType_IsSubtype(ty, Some(base));
    let winner = candidates.try_fold(least, |winner, other| match () {
        () if derives(winner, other) => Ok(winner),
        () if derives(other, winner) => Ok(other),
        () => fail!(
            PyExc_TypeError,
            "metaclass conflict: the metaclass of a derived class must be a (non-strict) subclass \
             of the metaclasses of all its bases"
        ),
    })?;
    Ok(winner.obj().ptr().cast())
}

#[export]
fn _PyErr_ChainExceptions1(earlier: Option<Own>) -> Void {
    let class = earlier.as_ref().map(|earlier| earlier.ty().obj().own());
    crate::capi::errors::_PyErr_ChainExceptions(class, earlier, None)
}

#[cfg(Py_3_14)]
#[export]
fn _Py_SetImmortal(object: Obj) {
    statics::pin(object);
}
#[cfg(not(Py_3_14))]
relayed! {
    _Py_fopen_obj(path: Obj, mode: &CStr) -> {*mut libc::FILE};
}

/// With `suppress`, a missing attribute is null with no exception.
#[export]
fn _PyObject_GenericGetAttrWithDict(
    object: Obj,
    name: Obj,
    dict: Option<Obj>,
    suppress: c_int,
) -> Res<Option<Own>> {
    let found = relay!(
        _PyObject_GenericGetAttrWithDict(object, name, dict, suppress) -> *mut sys::PyObject
    )?;
    // SAFETY: the function returns a new reference, or null.
    unsafe { Host::new(found) }
        .map_or_else(|_| error::check().map(|()| None), |it| adopt(it).map(Some))
}

#[export]
fn _PyStack_AsDict(values: *const *mut PyObject, names: Obj) -> Res<Own> {
    let Some(tuple) = Tuple::of(names) else { return bad_call("_PyStack_AsDict") };
    let dict = dicts::PyDict_New(names.gil())?;
    for (index, name) in tuple.items().iter().enumerate() {
        // SAFETY: C passes a value for each name.
        let Some((name, value)) = name.zip(unsafe { Obj::new(*values.add(index)) }) else {
            return bad_call("_PyStack_AsDict");
        };
        dicts::PyDict_SetItem(*dict, name, value)?;
    }
    Ok(dict)
}

#[export]
fn _PyType_LookupRef(ty: Ty, name: Obj) -> Res<Option<Own>> {
    Ok(types::_PyType_Lookup(ty, name)?.map(Obj::own))
}
