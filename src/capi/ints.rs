//! Ints and bools. One that fits in 64 bits is handled here, and any other by the host.

use super::macros::read_twin;
use super::prelude::*;
use crate::host::cross::numbers::{fitting, from_i64, from_u64, to_integer, to_long};
use crate::object::number::int_value;

#[export]
fn PyBool_FromLong(value: c_long) -> Own {
    statics::boolean(value != 0).own()
}

macro_rules! constructors {
    ($($name:ident($ty:ty) = $make:ident;)*) => {$(
        #[export]
        fn $name(gil: Gil, value: $ty) -> Res<Own> {
            $make(gil, value as _)
        }
    )*};
}

constructors! {
    PyLong_FromLong(c_long) = from_i64;
    PyLong_FromLongLong(c_longlong) = from_i64;
    PyLong_FromSsize_t(isize) = from_i64;
    PyLong_FromUnsignedLong(c_ulong) = from_u64;
    PyLong_FromUnsignedLongLong(c_ulonglong) = from_u64;
    PyLong_FromSize_t(usize) = from_u64;
    PyLong_FromVoidPtr(*mut c_void) = from_u64;
}

#[export]
fn PyLong_FromString(gil: Gil, digits: &CStr, end: Out<*mut c_char>, base: c_int) -> Res<Own> {
    let bytes = digits.to_bytes();
    let unsigned = bytes.strip_prefix(b"-").unwrap_or(bytes);
    // Leading zeros count towards the host's limit on digits.
    let is_plain = base == 10 && unsigned.len() < 20 && unsigned.iter().all(u8::is_ascii_digit);
    if let Some(value) = is_plain.then(|| digits.to_str().ok()?.parse().ok()).flatten() {
        end.set(bytes.as_ptr_range().end.cast::<c_char>().cast_mut());
        return from_i64(gil, value);
    }
    let mut stop = null_mut::<c_char>();
    let value = host!(PyLong_FromString(digits, &mut stop, base));
    if !stop.is_null() {
        end.set(stop);
    }
    adopt(value?)
}

forwarded! {
    PyLong_FromDouble(value: f64) -> Own;
    _PyLong_FromByteArray(bytes: *const u8, size: usize, little_endian: c_int, signed: c_int) -> Own;
    PyLong_GetInfo() -> Own;
}

#[export]
fn PyLong_FromUnicodeObject(digits: Obj, base: c_int) -> Res<Own> {
    if !digits.is_str() {
        return bad_call("PyLong_FromUnicodeObject");
    }
    adopt(host!(PyLong_FromUnicodeObject(digits, base))?)
}

macro_rules! conversions {
    ($($name:ident -> $ty:ty;)*) => {$(
        #[export(shortcut = fitting::<$ty>)]
        fn $name(object: Obj) -> Res<$ty> {
            to_integer(object, || host!($name(object)))
        }
    )*};
}

conversions! {
    PyLong_AsLong -> c_long;
    PyLong_AsLongLong -> c_longlong;
    PyLong_AsSsize_t -> isize;
    PyLong_AsUnsignedLong -> c_ulong;
    PyLong_AsUnsignedLongLong -> c_ulonglong;
    PyLong_AsSize_t -> usize;
}

#[export]
fn _PyLong_AsInt(object: Obj) -> Res<c_int> {
    let mut overflow = 0;
    match c_int::try_from(PyLong_AsLongAndOverflow(Some(object), &mut overflow)?) {
        Ok(value) if overflow == 0 => Ok(value),
        _ => fail!(PyExc_OverflowError, "Python int too large to convert to C int"),
    }
}

#[inline]
fn without_overflow(object: Option<Obj>, overflow: &mut c_int) -> Option<c_long> {
    *overflow = 0;
    int_value(object?)
}

#[export(shortcut = without_overflow)]
fn PyLong_AsLongAndOverflow(object: Option<Obj>, overflow: &mut c_int) -> Res<c_long> {
    *overflow = 0;
    let Some(object) = object else { return bad_call("PyLong_AsLongAndOverflow") };
    to_integer(object, || host!(PyLong_AsLongAndOverflow(object, &mut *overflow)))
}

#[export(shortcut = without_overflow)]
fn PyLong_AsLongLongAndOverflow(object: Option<Obj>, overflow: &mut c_int) -> Res<c_longlong> {
    PyLong_AsLongAndOverflow(object, overflow)
}

#[export]
fn PyLong_AsUnsignedLongMask(object: Obj) -> Res<c_ulong> {
    int_value(object)
        .map_or_else(|| host!(PyLong_AsUnsignedLongMask(object)), |value| Ok(value as c_ulong))
}

#[export]
fn PyLong_AsUnsignedLongLongMask(object: Obj) -> Res<c_ulonglong> {
    PyLong_AsUnsignedLongMask(object)
}

#[export]
fn PyLong_AsDouble(object: Obj) -> Res<f64> {
    int_value(object).map_or_else(|| host!(PyLong_AsDouble(object)), |value| Ok(value as f64))
}

#[export]
fn PyLong_AsVoidPtr(object: Obj) -> Res<*mut c_void> {
    let negative = object.is_int() && _PyLong_Sign(object)? < 0;
    Ok(if negative {
        to_long(object)? as *mut c_void
    } else {
        PyLong_AsUnsignedLong(object)? as *mut c_void
    })
}

/// The host reads an int's digits unchecked.
fn as_int(object: Obj) -> Res<Obj> {
    if object.is_int() { Ok(object) } else { fail!(PyExc_TypeError, "an integer is required") }
}

#[export]
fn _PyLong_AsByteArrayO(
    object: Obj,
    bytes: *mut u8,
    size: usize,
    little_endian: c_int,
    signed: c_int,
) -> Res<()> {
    // Python 3.13 takes a last argument that asks for exceptions. Earlier versions ignore it.
    host!(_PyLong_AsByteArray(as_int(object)?, bytes, size, little_endian, signed, 1_i32)).map(drop)
}

#[export]
fn _PyLong_Sign(object: Obj) -> Res<c_int> {
    int_value(object).map_or_else(
        || read_twin(as_int(object)?, |twin| host_raw!(_PyLong_Sign(twin))),
        |value| Ok(value.signum() as c_int),
    )
}

#[export]
fn _PyLong_NumBits(object: Obj) -> Res<usize> {
    let bits = |value: i64| (u64::BITS - value.unsigned_abs().leading_zeros()) as usize;
    int_value(object).map_or_else(
        || read_twin(as_int(object)?, |twin| host!(_PyLong_NumBits(twin))),
        |value| Ok(bits(value)),
    )
}

passed_through! {
    PyOS_strtol(digits: *const c_char, end: *mut *mut c_char, base: c_int) -> c_long;
    PyOS_strtoul(digits: *const c_char, end: *mut *mut c_char, base: c_int) -> c_ulong;
}
