//! Ints of fixed widths, signs, and the bytes and digits of any int.

use super::prelude::*;
use crate::abi::PyLongObject;
use crate::capi::ints::{_PyLong_AsInt, _PyLong_NumBits, _PyLong_Sign, PyLong_AsSsize_t};
use crate::host::cross::numbers::{from_i64, from_u64};

#[export]
fn PyLong_AsInt(object: Obj) -> Res<c_int> {
    _PyLong_AsInt(object)
}

macro_rules! widths {
    ($($ty:ty: $from:ident = $make:ident, $to:ident;)*) => {$(
        #[export]
        fn $from(gil: Gil, value: $ty) -> Res<Own> {
            $make(gil, value.into())
        }

        #[cfg(Py_3_14)]
        #[export]
        fn $to(object: Obj, value: *mut $ty) -> Res<c_int> {
            let Some(known) = crate::host::cross::numbers::fitting::<$ty>(object) else {
                return relay!($to(object, value) -> c_int);
            };
            // SAFETY: C gives a place for the result.
            unsafe { value.write(known) };
            Ok(0)
        }
    )*};
}

widths! {
    i32: PyLong_FromInt32 = from_i64, PyLong_AsInt32;
    i64: PyLong_FromInt64 = from_i64, PyLong_AsInt64;
    u32: PyLong_FromUInt32 = from_u64, PyLong_AsUInt32;
    u64: PyLong_FromUInt64 = from_u64, PyLong_AsUInt64;
}

fn sign(object: Obj) -> Res<c_int> {
    if !object.is_int() {
        return fail!(PyExc_TypeError, "expected int, got {}", object.ty().name());
    }
    _PyLong_Sign(object)
}

#[export]
fn PyLong_GetSign(object: Obj, result: Out<c_int>) -> Res<()> {
    sign(object).map(|sign| result.set(sign))
}

#[export]
fn PyLong_IsNegative(object: Obj) -> Res<bool> {
    Ok(sign(object)? < 0)
}

#[export]
fn PyLong_IsPositive(object: Obj) -> Res<bool> {
    Ok(sign(object)? > 0)
}

#[export]
fn PyLong_IsZero(object: Obj) -> Res<bool> {
    Ok(sign(object)? == 0)
}

/// An int is compact if it has at most one digit.
const DIGIT_BITS: usize = 30;

fn object_of(int: *const PyLongObject) -> Res<Obj> {
    // SAFETY: C passes an int.
    unsafe { Obj::new(int.cast_mut()) }.map_or_else(|| bad_call("a function on compact ints"), Ok)
}

#[export]
fn PyUnstable_Long_IsCompact(int: *const PyLongObject) -> Res<bool> {
    Ok(_PyLong_NumBits(object_of(int)?)? as usize <= DIGIT_BITS)
}

#[export]
fn PyUnstable_Long_CompactValue(int: *const PyLongObject) -> Res<isize> {
    PyLong_AsSsize_t(object_of(int)?)
}

#[cfg(Py_3_13)]
relayed! {
    PyLong_AsNativeBytes(object: Option<Obj>, bytes: *mut c_void, size: isize, flags: c_int) -> {isize};
    PyLong_FromNativeBytes(bytes: *const c_void, size: usize, flags: c_int) -> Own;
    PyLong_FromUnsignedNativeBytes(bytes: *const c_void, size: usize, flags: c_int) -> Own;
}

// The digits are the twin's, which an export holds. A writer is the host's until it is finished.
#[cfg(Py_3_14)]
relayed! {
    PyLong_GetNativeLayout() -> {*const abi::PyLongLayout};
    PyLong_Export(object: Obj, export: *mut abi::PyLongExport) -> {c_int};
    PyLong_FreeExport(export: *mut abi::PyLongExport) -> Void;
    PyLongWriter_Create(negative: c_int, count: isize, digits: *mut *mut c_void) -> {*mut abi::PyLongWriter};
    PyLongWriter_Finish(writer: *mut abi::PyLongWriter) -> Own;
    PyLongWriter_Discard(writer: *mut abi::PyLongWriter) -> Void;
}
