//! Making strings, filling them, and reading their data.

use libc::wchar_t;

use super::bytes::{BEYOND_MEMORY, is_private, replace, size, slice};
use super::prelude::*;
use crate::host::cross::copies::{texts, values};
use crate::object::text::{self, MAX_CHAR, Text};
use crate::object::{Chars, OutOfMemory, cell};

#[inline]
pub(super) fn as_text(object: Obj) -> Res<Text> {
    borrowed_text(&object).copied()
}

#[inline]
pub(super) fn borrowed_text(object: &Obj) -> Res<&Text> {
    Text::borrowed(object)
        .map_or_else(|| fail!(PyExc_TypeError, "bad argument type for built-in operation"), Ok)
}

/// Decodes strict UTF-8.
#[inline]
pub(super) fn from_utf8(gil: Gil, data: &[u8]) -> Res<Own> {
    if data.is_ascii() {
        return Ok(text::from_ascii(gil, data)?);
    }
    match std::str::from_utf8(data) {
        Ok(valid) => Ok(text::from_str(gil, valid)?),
        // The host raises the error, with its position and reason.
        Err(_) => adopt(host!(PyUnicode_FromStringAndSize(
            data.as_ptr().cast::<c_char>(),
            data.len() as isize
        ))?),
    }
}

/// The UTF-8 form of a string, followed by a NUL, and valid for as long as the string.
#[inline]
pub(super) fn utf8(object: &Obj) -> Res<&[u8]> {
    match borrowed_text(object)?.utf8()? {
        Some(encoded) => Ok(encoded),
        // The host raises the error, with the surrogate's position.
        None => host!(PyUnicode_AsUTF8String(*object)).and(Err(Raised)),
    }
}

#[export]
fn PyUnicode_Check(object: Obj) -> bool {
    object.is_str()
}

#[export]
fn PyUnicode_CheckExact(object: Obj) -> bool {
    object.is(statics::STR)
}

#[export]
fn PyUnicode_New(gil: Gil, len: isize, max_char: u32) -> Res<Own> {
    match size(len, "PyUnicode_New")? {
        0 => Ok(text::from_ascii(gil, &[])?),
        _ if max_char > MAX_CHAR => {
            fail!(PyExc_SystemError, "invalid maximum character passed to PyUnicode_New")
        }
        len => Ok(text::unfilled(gil, len, max_char).inspect(|made| made.1.set_blank(true))?.0),
    }
}

#[export]
fn PyUnicode_FromString(gil: Gil, data: &CStr) -> Res<Own> {
    from_utf8(gil, data.to_bytes())
}

#[export]
fn PyUnicode_FromStringAndSize(gil: Gil, data: *const c_char, len: isize) -> Res<Own> {
    let len = size(len, "PyUnicode_FromStringAndSize")?;
    if data.is_null() && len != 0 {
        return fail!(
            PyExc_SystemError,
            "NULL string with positive size passed to PyUnicode_FromStringAndSize"
        );
    }
    // SAFETY: C passes `len` bytes.
    from_utf8(gil, unsafe { slice(data.cast(), possible(len)?) })
}

/// A length from C, unless no string can be that long.
#[inline]
fn possible(len: usize) -> Res<usize> {
    if len < BEYOND_MEMORY { Ok(len) } else { Err(OutOfMemory.into()) }
}

fn from_code_points(gil: Gil, chars: Chars) -> Res<Own> {
    let max_char = chars.max_char();
    if let Chars::Ucs4(wide) = chars
        && max_char > MAX_CHAR
    {
        let first = wide.iter().find(|character| **character > MAX_CHAR).unwrap_or(&max_char);
        return fail!(PyExc_ValueError, "character U+{first:x} is not in range [U+0000; U+10ffff]");
    }
    Ok(text::with_max_char(gil, chars, max_char)?)
}

#[export]
fn PyUnicode_FromKindAndData(gil: Gil, kind: c_int, data: *const c_void, len: isize) -> Res<Own> {
    match (kind, usize::try_from(len)) {
        (_, Err(_)) => fail!(PyExc_ValueError, "size must be positive"),
        (1 | 2 | 4, Ok(len)) => {
            // SAFETY: C passes `len` characters of this width.
            from_code_points(gil, unsafe { Chars::new(kind as usize, data.cast(), possible(len)?) })
        }
        _ => fail!(PyExc_SystemError, "invalid kind"),
    }
}

#[export]
fn PyUnicode_FromWideChar(gil: Gil, data: *const wchar_t, len: isize) -> Res<Own> {
    if data.is_null() && len != 0 || len < -1 {
        return bad_call("PyUnicode_FromWideChar");
    }
    // SAFETY: C passes `len` characters, or -1 for ones that end in a NUL.
    from_code_points(
        gil,
        Chars::Ucs4(unsafe {
            slice(
                data.cast(),
                usize::try_from(len).map_or_else(|_| Ok(libc::wcslen(data)), possible)?,
            )
        }),
    )
}

/// A string that C fills through its `Py_UNICODE` array is not offered: Python 3.12 removed it.
#[export]
fn PyUnicode_FromUnicode(gil: Gil, data: *const wchar_t, len: isize) -> Res<Own> {
    if data.is_null() && len != 0 {
        return fail!(
            PyExc_SystemError,
            "PyUnicode_FromUnicode(NULL, size) is not supported; use PyUnicode_New"
        );
    }
    PyUnicode_FromWideChar(gil, data, len)
}

#[export]
fn PyUnicode_FromOrdinal(gil: Gil, ordinal: c_int) -> Res<Own> {
    match u32::try_from(ordinal) {
        Ok(character @ ..=MAX_CHAR) => Ok(text::new(gil, Chars::Ucs4(&[character]))?),
        _ => fail!(PyExc_ValueError, "chr() arg not in range(0x110000)"),
    }
}

#[export]
fn PyUnicode_FromObject(object: Obj) -> Res<Own> {
    match Text::of(object) {
        Some(_) if object.is(statics::STR) => Ok(object.own()),
        Some(text) => Ok(text::new(object.gil(), text.chars())?),
        None => fail!(
            PyExc_TypeError,
            "Can't convert '{}' object to str implicitly",
            object.ty().name()
        ),
    }
}

/// A string of another length and the same width, with as many of its characters as fit.
pub(super) fn resized(object: Own, len: usize) -> Res<Own> {
    let gil = object.gil();
    let old = as_text(*object)?;
    if len == old.len() {
        return Ok(object);
    }
    if len != 0 && is_private(*object) && old.is_compact() {
        // SAFETY: nothing else knows the string.
        let moved = unsafe { text::resize(object, len) }?;
        as_text(*moved)?.set_blank(true);
        return Ok(moved);
    }
    let new = PyUnicode_New(gil, len as isize, old.max_char())?;
    as_text(*new)?.write_all(0, old.chars().slice(0..len.min(old.len())));
    Ok(new)
}

#[export]
fn PyUnicode_Resize(place: &mut *mut PyObject, len: isize) -> Res<()> {
    // SAFETY: C passes a reference that it owns.
    let text = unsafe { Obj::new(*place) }.and_then(Text::of);
    let (Some(text), Ok(len)) = (text, usize::try_from(len)) else {
        return bad_call("PyUnicode_Resize");
    };
    // On failure C keeps its string, so one that grows is copied.
    if len > text.len() {
        let larger = resized(text.obj().own(), len)?;
        return replace(place, |_| Ok(larger));
    }
    replace(place, |object| resized(object.ok_or(Raised)?, len))
}

/// A string that C may still write to.
fn writable(object: Obj) -> Res<Text> {
    let text =
        Text::of(object).map_or_else(|| bad_call("a function that writes to a string"), Ok)?;
    if !values::may_write(object) || text.cached_hash() != -1 || !object.is(statics::STR) {
        return fail!(PyExc_SystemError, "Cannot modify a string currently used");
    }
    text.drop_encodings();
    text.set_blank(true);
    Ok(text)
}

/// Gives a string's twin, if it has one, what has just been written.
fn written(text: Text) -> Res<()> {
    cell::twin_of(text.obj()).map_or(Ok(()), |twin| texts::share(text, twin.into()))
}

fn out_of_range<T>() -> Res<T> {
    fail!(PyExc_IndexError, "string index out of range")
}

#[export]
fn PyUnicode_WriteChar(object: Obj, index: isize, character: u32) -> Res<()> {
    if index as usize >= as_text(object)?.len() {
        return out_of_range();
    }
    let text = writable(object)?;
    if character > text.max_char() {
        return fail!(PyExc_ValueError, "character out of range");
    }
    text.write(index as usize, character);
    written(text)
}

#[export]
fn PyUnicode_Fill(object: Obj, start: isize, count: isize, character: u32) -> Res<isize> {
    let text = writable(object)?;
    let start = usize::try_from(start).or_else(|_| out_of_range())?;
    if character > text.max_char() {
        return fail!(
            PyExc_ValueError,
            "fill character is bigger than the string maximum character"
        );
    }
    let count = text.len().saturating_sub(start).min(count.max(0) as usize);
    (start..start + count).for_each(|index| text.write(index, character));
    written(text).map(|()| count as isize)
}

#[export]
fn PyUnicode_CopyCharacters(
    target: Obj,
    at: isize,
    source: Obj,
    start: isize,
    count: isize,
) -> Res<isize> {
    let Some((to, from)) = Text::of(target).zip(Text::of(source)) else {
        return bad_call("PyUnicode_CopyCharacters");
    };
    let (at, start) = (at as usize, start as usize);
    if at > to.len() || start > from.len() {
        return out_of_range();
    }
    let Ok(count) = usize::try_from(count).map(|count| count.min(from.len() - start)) else {
        return fail!(PyExc_SystemError, "how_many cannot be negative");
    };
    if at + count > to.len() {
        return fail!(
            PyExc_SystemError,
            "Cannot write {count} characters at {at} in a string of {} characters",
            to.len()
        );
    }
    let chars = from.chars().slice(start..start + count);
    if count != 0 {
        writable(target)?;
        if from.max_char() > to.max_char() && chars.max_char() > to.max_char() {
            return fail!(
                PyExc_SystemError,
                "Cannot copy characters into a string too narrow for them"
            );
        }
        to.write_all(at, chars);
        written(to)?;
    }
    Ok(count as isize)
}

#[export(shortcut = |object| Some(Text::of(object)?.len() as isize))]
fn PyUnicode_GetLength(object: Obj) -> Res<isize> {
    Ok(as_text(object)?.len() as isize)
}

#[export]
fn PyUnicode_GetSize(object: Obj) -> Res<isize> {
    PyUnicode_GetLength(object)
}

#[export]
fn PyUnicode_ReadChar(object: Obj, index: isize) -> Res<u32> {
    let chars = borrowed_text(&object)?.chars();
    if (index as usize) < chars.len() { Ok(chars.get(index as usize)) } else { out_of_range() }
}

#[export]
fn PyUnicode_AsUTF8(object: Obj) -> Res<*const c_char> {
    Ok(utf8(&object)?.as_ptr().cast())
}

#[inline]
fn ascii_data(object: Obj, len: Out<isize>) -> Option<*const c_char> {
    let text = Text::of(object).filter(|text| text.is_ascii())?;
    len.set(text.len() as isize);
    Some(text.data().cast_const().cast())
}

#[export(shortcut = ascii_data)]
fn PyUnicode_AsUTF8AndSize(object: Obj, len: Out<isize>) -> Res<*const c_char> {
    let encoded = utf8(&object).inspect_err(|_| {
        if cfg!(Py_3_13) {
            len.set(-1_isize)
        }
    })?;
    len.set(encoded.len() as isize);
    Ok(encoded.as_ptr().cast())
}
