//! Comparing, joining and decoding strings and bytes.

use super::prelude::*;
use crate::abi::PyUnicodeWriter;
use crate::capi::bytes::{_PyBytes_Join, slice};
use crate::capi::encodings::PyUnicode_DecodeUTF8Stateful;
use crate::capi::string_writer::PyUnicodeWriter_WriteStr;
use crate::object::text::Text;

/// A surrogate has no UTF-8, so a string with one equals none.
fn spells(object: Obj, data: &[u8]) -> bool {
    let Some((text, other)) = Text::borrowed(&object).zip(str::from_utf8(data).ok()) else {
        return false;
    };
    text.chars().iter().eq(other.chars().map(u32::from))
}

#[export]
fn PyUnicode_EqualToUTF8(object: Obj, data: &CStr) -> bool {
    spells(object, data.to_bytes())
}

#[export]
fn PyUnicode_EqualToUTF8AndSize(object: Obj, data: *const c_char, len: isize) -> bool {
    // SAFETY: C passes `len` bytes.
    usize::try_from(len).is_ok_and(|len| spells(object, unsafe { slice(data.cast(), len) }))
}

#[export]
fn PyUnicode_Equal(left: Obj, right: Obj) -> Res<bool> {
    let text = |object: Obj, position: &str| match Text::of(object) {
        Some(text) => Ok(text),
        None => {
            fail!(PyExc_TypeError, "{position} argument must be str, not {}", object.ty().name())
        }
    };
    Ok(text(left, "first")?.equals(text(right, "second")?))
}

#[export]
fn PyUnicodeWriter_DecodeUTF8Stateful(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    data: *const c_char,
    len: isize,
    errors: Option<&CStr>,
    consumed: *mut isize,
) -> Res<()> {
    // SAFETY: without a length, C passes a C string.
    let len = if len < 0 { unsafe { libc::strlen(data) as isize } } else { len };
    let decoded = PyUnicode_DecodeUTF8Stateful(data, len, errors, consumed);
    if decoded.is_err() && !consumed.is_null() {
        // SAFETY: C gives a place for the count.
        unsafe { consumed.write(0) };
    }
    PyUnicodeWriter_WriteStr(gil, writer, Some(*decoded?))
}

#[export]
fn PyBytes_Join(separator: Obj, items: Obj) -> Res<Own> {
    _PyBytes_Join(separator, items)
}
