//! The functions with an underscore that generated code and backports call.

use super::prelude::*;
use crate::abi::PyLongObject;
use crate::capi::{dicts, types};
use crate::object::tuple::Tuple;

relayed! {
    _PyLong_Copy(int: As<PyLongObject, Obj>) -> Own;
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
