//! What `include/cagelink/computed.h` and `digits.h` work out fields from.

use super::macros::read_twin;
use super::prelude::*;
use crate::abi::PyLongObject;
use crate::host::cpython::fields;
use crate::host::cpython::invoke::same_function;
use crate::host::cross::pairing::pair;
use crate::object::number;

#[export]
fn _PyException_Field(exception: Obj, which: c_int) -> Res<Option<Obj>> {
    let parts = fields::exception_parts(*to_host(exception)?);
    match parts.and_then(|parts| parts.get(which as usize).copied()) {
        Some(part) => error::aside(|| part.map(from_host).transpose()),
        None => bad_call("a field of PyBaseExceptionObject"),
    }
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
