//! Floats, complex numbers, and their text and packed forms.

use super::prelude::*;
use crate::abi::{Py_complex, PyComplexObject};
use crate::host::cross::numbers::to_double;
use crate::object::{instance, memory, number};

type_checks! {
    PyFloat_Check PyFloat_CheckExact: statics::FLOAT;
}

#[export]
fn PyFloat_FromDouble(gil: Gil, value: f64) -> Res<Own> {
    Ok(number::float(gil, value)?)
}

#[inline]
fn exact_value(object: impl Into<Option<Obj>>) -> Option<f64> {
    number::float_value(object.into().filter(|object| object.is(statics::FLOAT))?)
}

#[export(shortcut = exact_value)]
fn PyFloat_AsDouble(object: Option<Obj>) -> Res<f64> {
    object.map_or_else(
        || fail!(PyExc_TypeError, "bad argument type for built-in operation"),
        to_double,
    )
}

#[export(shortcut = exact_value)]
fn PyFloat_AS_DOUBLE(object: Obj) -> Res<f64> {
    to_double(object)
}

#[export]
fn PyFloat_GetMax() -> f64 {
    f64::MAX
}

#[export]
fn PyFloat_GetMin() -> f64 {
    f64::MIN_POSITIVE
}

forwarded! {
    PyFloat_FromString(text: Obj) -> Own;
    PyFloat_GetInfo() -> Own;
    PyFloat_Pack2(value: f64, bytes: *mut c_char, little_endian: c_int) -> ();
    PyFloat_Pack4(value: f64, bytes: *mut c_char, little_endian: c_int) -> ();
    PyFloat_Pack8(value: f64, bytes: *mut c_char, little_endian: c_int) -> ();
    PyFloat_Unpack2(bytes: *const c_char, little_endian: c_int) -> f64;
    PyFloat_Unpack4(bytes: *const c_char, little_endian: c_int) -> f64;
    PyFloat_Unpack8(bytes: *const c_char, little_endian: c_int) -> f64;
    PyOS_string_to_double(text: &CStr, end: *mut *mut c_char, overflow_error: Option<Obj>) -> f64;
}

/// Moves a C string from the host's allocator to the one that C will free it with.
pub(super) fn rehome(text: *mut c_char) -> Res<*mut c_char> {
    if text.is_null() {
        return Err(Raised);
    }
    // SAFETY: callers pass a C string from the host's `PyMem_Malloc`, and the copy has room for it.
    unsafe {
        let size = CStr::from_ptr(text).count_bytes() + 1;
        let copy =
            memory::raw_alloc(size).inspect(|copy| copy.as_ptr().copy_from(text.cast(), size));
        sys::PyMem_Free(text.cast());
        Ok(copy?.as_ptr().cast())
    }
}

#[export]
fn PyOS_double_to_string(
    value: f64,
    code: c_char,
    precision: c_int,
    flags: c_int,
    kind: *mut c_int,
) -> Res<*mut c_char> {
    rehome(host_raw!(PyOS_double_to_string(value, code, precision, flags, kind))?)
}

type_checks! {
    PyComplex_Check PyComplex_CheckExact: named::COMPLEX;
}

#[export]
fn PyComplex_FromDoubles(real: f64, imag: f64) -> Res<Own> {
    PyComplex_FromCComplex(Py_complex { real, imag })
}

#[export]
fn PyComplex_FromCComplex(value: Py_complex) -> Res<Own> {
    let object = instance::zeroed(named::COMPLEX, 0)?;
    // SAFETY: the object is a new complex number.
    unsafe { (*object.cast::<PyComplexObject>()).cval = value };
    Ok(object)
}

fn complex_value(object: Obj) -> Option<Py_complex> {
    // SAFETY: every complex number starts with these fields.
    PyComplex_Check(object).then(|| unsafe { (*object.cast::<PyComplexObject>()).cval })
}

#[export]
fn PyComplex_AsCComplex(object: Obj) -> Res<Py_complex> {
    if let Some(value) = complex_value(object) {
        return Ok(value);
    }
    let value = host_raw!(PyComplex_AsCComplex(object))?;
    if value.real == -1.0 {
        error::check()?;
    }
    Ok(Py_complex { real: value.real, imag: value.imag })
}

/// From Python 3.13 on, this and the next ask any other object for its `__complex__`.
#[export]
fn PyComplex_RealAsDouble(object: Obj) -> Res<f64> {
    match complex_value(object) {
        Some(value) => Ok(value.real),
        None if cfg!(Py_3_13) && !object.is_number() => host!(PyComplex_RealAsDouble(object)),
        None => to_double(object),
    }
}

#[export]
fn PyComplex_ImagAsDouble(object: Obj) -> Res<f64> {
    match complex_value(object) {
        Some(value) => Ok(value.imag),
        None if cfg!(Py_3_13) => host!(PyComplex_ImagAsDouble(object)),
        None => Ok(0.0),
    }
}

passed_through! {
    _Py_c_sum(left: Py_complex, right: Py_complex) -> Py_complex;
    _Py_c_diff(left: Py_complex, right: Py_complex) -> Py_complex;
    _Py_c_prod(left: Py_complex, right: Py_complex) -> Py_complex;
    _Py_c_quot(left: Py_complex, right: Py_complex) -> Py_complex;
    _Py_c_pow(base: Py_complex, exponent: Py_complex) -> Py_complex;
    _Py_c_neg(operand: Py_complex) -> Py_complex;
    _Py_c_abs(operand: Py_complex) -> f64;
}
