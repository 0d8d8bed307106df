//! Bytes objects and bytearrays.

use super::macros::read_twin;
use super::prelude::*;
use crate::host::kinds::atoms;
use crate::object::bytes::{self, Bytes};
use crate::object::cell::Cell;

/// Copying so many bytes costs less than making a host object that may never be needed.
const SHORT: usize = 256;

/// A size from C, which must not be negative.
#[inline]
pub(super) fn size(size: isize, function: &str) -> Res<usize> {
    usize::try_from(size)
        .or_else(|_| fail!(PyExc_SystemError, "Negative size passed to {function}"))
}

/// No data is this long. CPython finds that it cannot allocate such a result before it reads any.
pub(super) const BEYOND_MEMORY: usize = 1 << 47;

/// `len` elements at `data`, which may be null if there are none.
///
/// # Safety
/// `data` has that many, for `'a`.
#[inline]
pub(super) unsafe fn slice<'a, T>(data: *const T, len: usize) -> &'a [T] {
    // SAFETY: promised by the caller.
    if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(data, len) } }
}

#[inline]
fn as_bytes(object: Obj) -> Res<Bytes> {
    Bytes::of(object)
        .map_or_else(|| fail!(PyExc_TypeError, "expected bytes, {} found", object.ty().name()), Ok)
}

#[export]
fn PyBytes_FromString(gil: Gil, data: &CStr) -> Res<Own> {
    PyBytes_FromStringAndSize(gil, data.as_ptr(), data.count_bytes() as isize)
}

#[export]
fn PyBytes_FromStringAndSize(gil: Gil, data: *const c_char, len: isize) -> Res<Own> {
    let len = size(len, "PyBytes_FromStringAndSize")?;
    if len >= BEYOND_MEMORY {
        // The host's own header decides between `MemoryError` and `OverflowError`.
        return adopt(host!(PyBytes_FromStringAndSize(data, len as isize))?);
    }
    let is_blank = data.is_null() && len != 0;
    if (is_blank || len > SHORT) && atoms::may_share_bytes(gil) {
        return atoms::backed_by(host!(PyBytes_FromStringAndSize(data, len as isize))?);
    }
    if is_blank {
        return Ok(bytes::blank(gil, len)?);
    }
    // SAFETY: C passes `len` bytes.
    Ok(bytes::new(gil, unsafe { slice(data.cast(), len) })?)
}

#[export]
fn PyBytes_FromObject(object: Obj) -> Res<Own> {
    if object.is(statics::BYTES) {
        Ok(object.own())
    } else {
        adopt(host!(PyBytes_FromObject(object))?)
    }
}

#[export]
fn PyBytes_Size(object: Obj) -> Res<isize> {
    Ok(as_bytes(object)?.len() as isize)
}

#[export]
fn PyBytes_AsString(object: Obj) -> Res<*mut c_char> {
    Ok(as_bytes(object)?.data().cast())
}

#[export]
fn PyBytes_AS_STRING(object: Obj) -> Res<*mut c_char> {
    PyBytes_AsString(object)
}

#[export]
fn PyBytes_AsStringAndSize(object: Obj, data: &mut *mut c_char, len: Out<isize>) -> Res<()> {
    let bytes = as_bytes(object)?;
    *data = bytes.data().cast();
    if !len.is_wanted() && bytes.as_slice().contains(&0) {
        return fail!(PyExc_ValueError, "embedded null byte");
    }
    len.set(bytes.len() as isize);
    Ok(())
}

#[export]
fn PyBytes_Repr(object: Obj, smart_quotes: c_int) -> Res<Own> {
    as_bytes(object)?;
    adopt(host!(PyBytes_Repr(object, smart_quotes))?)
}

/// Replaces the reference in `place` with what `change` makes of it, or with null if that fails.
pub(super) fn replace(
    place: &mut *mut PyObject,
    change: impl FnOnce(Option<Own>) -> Res<Own>,
) -> Res<()> {
    // SAFETY: C gives up the reference in `place`.
    *place = change(unsafe { Own::swap(place, None) })?.into_ptr();
    Ok(())
}

/// Whether nothing but one C reference knows the object, so that it may change or move.
#[inline]
pub(super) fn is_private(object: Obj) -> bool {
    object.count() == 1 && Cell::of(object).is_none()
}

fn resized(object: Own, len: usize) -> Res<Own> {
    let gil = object.gil();
    let old = as_bytes(*object)?;
    if len == old.len() && object.is(statics::BYTES) && (old.is_blank() || old.backing().is_some())
    {
        return Ok(object);
    }
    if len != 0 && is_private(*object) && object.is(statics::BYTES) {
        if let Some(backing) = old.take_backing().map(Host::from_twin) {
            let mut moved = backing.leak().shortened_bytes(old.len()).ptr();
            host!(_PyBytes_Resize(&mut moved, len as isize))?;
            // SAFETY: the host has left a reference, which the mirror gets.
            unsafe {
                let moved = HostRef::new_unchecked(moved);
                old.point_at(moved.as_bytes().ok_or(Raised)?, Some(moved.twin()));
            }
            return Ok(object);
        } else if old.is_blank() {
            // SAFETY: nothing else knows the address.
            return Ok(unsafe { bytes::resize_blank(object, len) }?);
        }
    }
    let new = PyBytes_FromStringAndSize(gil, null(), len as isize)?;
    // SAFETY: both objects hold the bytes copied.
    unsafe { as_bytes(*new)?.data().copy_from_nonoverlapping(old.data(), len.min(old.len())) };
    Ok(new)
}

#[export]
fn _PyBytes_Resize(place: &mut *mut PyObject, len: isize) -> Res<()> {
    replace(place, |object| {
        match (object.filter(|object| object.is_bytes()), usize::try_from(len)) {
            (Some(object), Ok(len)) => resized(object, len),
            _ => bad_call("_PyBytes_Resize"),
        }
    })
}

#[export]
fn PyBytes_Concat(place: &mut *mut PyObject, tail: Option<Obj>) -> Void {
    let joined = replace(place, |head| {
        let (head, tail) = head.zip(tail).ok_or(Raised)?;
        let Some((first, second)) = Bytes::of(*head).zip(Bytes::of(tail)).filter(|_| *head != tail)
        else {
            let mut joined = to_host(*head)?.into_ptr();
            host!(PyBytes_Concat(&mut joined, tail))?;
            // SAFETY: the host left a new reference, or null with an exception.
            return adopt(unsafe { Host::new(joined) }?);
        };
        let start = first.len();
        let joined = resized(head, start + second.len())?;
        // SAFETY: the object was just made long enough, and is not the tail.
        unsafe {
            as_bytes(*joined)?
                .data()
                .add(start)
                .copy_from_nonoverlapping(second.data(), second.len())
        };
        Ok(joined)
    });
    joined.into()
}

#[export]
fn PyBytes_ConcatAndDel(place: &mut *mut PyObject, tail: Option<Own>) -> Void {
    PyBytes_Concat(place, tail.as_deref().copied())
}

#[export]
fn _PyBytes_Join(separator: Obj, items: Obj) -> Res<Own> {
    as_bytes(separator)?;
    let join = to_host(statics::BYTES.obj())?.attr(c"join")?;
    adopt(host!(PyObject_CallObject(
        join,
        Host::tuple([separator, items].into_iter().map(to_host))?
    ))?)
}

forwarded! {
    PyBytes_DecodeEscape(data: *const c_char, len: isize, errors: Option<&CStr>, unicode: isize, recode: *const c_char) -> Own;
    PyByteArray_FromStringAndSize(data: *const c_char, len: isize) -> Own;
    PyByteArray_FromObject(object: Obj) -> Own;
    PyByteArray_Concat(left: Obj, right: Obj) -> Own;
}

type_checks! {
    PyByteArray_Check PyByteArray_CheckExact: named::BYTE_ARRAY;
}

/// The host reads a bytearray's fields unchecked.
fn byte_array(object: Obj) -> Res<Obj> {
    if PyByteArray_Check(object) {
        return Ok(object);
    }
    fail!(PyExc_TypeError, "expected bytearray, {} found", object.ty().name())
}

#[export]
fn PyByteArray_Size(object: Obj) -> Res<isize> {
    read_twin(byte_array(object)?, |twin| host!(PyByteArray_Size(twin)))
}

#[export]
fn PyByteArray_AsString(object: Obj) -> Res<*mut c_char> {
    read_twin(byte_array(object)?, |twin| host_raw!(PyByteArray_AsString(twin)))
}

/// `Py_SET_SIZE`, which neither moves nor changes the data.
#[export]
fn _PyByteArray_SetSize(object: Obj, len: isize) -> Void {
    let set = |twin: HostRef| {
        // SAFETY: the twin is a bytearray, and C keeps the size within what is allocated.
        unsafe { (*twin.cast::<sys::PyVarObject>()).ob_size = len };
        Ok(())
    };
    byte_array(object).and_then(|array| read_twin(array, set)).into()
}

#[export]
fn PyByteArray_Resize(object: Obj, len: isize) -> Res<()> {
    if len < 0 {
        return fail!(PyExc_ValueError, "Can only resize to positive sizes, got {len}");
    }
    host!(PyByteArray_Resize(byte_array(object)?, len)).map(drop)
}
