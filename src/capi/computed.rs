//! What `include/cagelink/computed.h` and `digits.h` work out fields from.

use super::macros::read_twin;
use super::prelude::*;
use crate::abi::PyLongObject;
use crate::host::cpython::invoke::same_function;
use crate::host::cross::late::exceptions;
use crate::host::cross::pairing::pair;
use crate::object::number;

#[export]
fn _PyException_Fields(exception: Obj, names: &CStr) -> Res<*mut c_void> {
    error::aside(|| exceptions::slots(exception, &names.to_string_lossy()))
        .map(|slots| slots.cast())
}

#[cfg(Py_3_12)]
#[export]
fn _PyCode_GET_FIRST_TRACEABLE(code: Obj) -> Res<*mut c_void> {
    read_twin(code, |twin| Ok(crate::host::cpython::layout::first_traceable_place(twin).cast()))
}

/// The twin lasts as long as the mirror, or for ever if it is a small int.
#[export]
fn _PyLong_GET_TWIN(int: Obj) -> Res<*mut c_void> {
    read_twin(int, |twin| Ok(twin.cast()))
}

/// C writes the digits into the twin, so the mirror has no value of its own.
#[export]
fn _PyLong_New(gil: Gil, digits: isize) -> Res<As<PyLongObject, Own>> {
    if digits < 0 {
        return bad_call("_PyLong_New");
    }
    let made = same_function!(_PyLong_New(digits: isize) -> *mut sys::PyObject);
    // SAFETY: the host gives a new reference, or null with an exception.
    let (twin, mirror) = (unsafe { Host::new(made) }?, number::big_int(gil)?);
    pair(*mirror, *twin)?;
    Ok(mirror.into())
}
