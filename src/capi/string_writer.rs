//! Building a string piece by piece: `_PyUnicodeWriter`, and the public writer over it.

use libc::wchar_t;

use super::bytes::slice;
use super::prelude::*;
use super::strings::{self, as_text, borrowed_text, resized};
use crate::abi::{_PyUnicodeWriter as Writer, PyUnicodeWriter};
use crate::object::Chars;
use crate::object::OutOfMemory;
use crate::object::text::{self, MAX_CHAR, Text};

fn take_buffer(writer: &mut Writer) -> Option<Own> {
    // SAFETY: the writer owns its buffer.
    unsafe { Own::swap(&raw mut writer.buffer, None) }
}

#[inline]
fn buffer(writer: &Writer) -> Option<Text> {
    // SAFETY: the buffer is null or a string.
    unsafe { Obj::new(writer.buffer) }.and_then(Text::of)
}

#[export]
fn _PyUnicodeWriter_Init(writer: *mut Writer) {
    // SAFETY: C passes room for a writer.
    unsafe { writer.write(Writer { min_char: 0x7F, ..Writer::default() }) }
}

#[export]
fn _PyUnicodeWriter_Dealloc(writer: &mut Writer) {
    take_buffer(writer);
}

#[export]
fn _PyUnicodeWriter_Finish(gil: Gil, writer: &mut Writer) -> Res<Own> {
    let len = writer.pos as usize;
    match take_buffer(writer) {
        Some(buffer) if len > 1 => resized(buffer, len),
        Some(buffer) => Ok(text::new(gil, as_text(*buffer)?.chars().slice(0..len))?),
        None => Ok(text::from_ascii(gil, &[])?),
    }
}

/// Makes room for `count` more characters, up to `largest`.
#[export]
fn _PyUnicodeWriter_PrepareInternal(
    gil: Gil,
    writer: &mut Writer,
    count: isize,
    largest: u32,
) -> Res<()> {
    let needed = writer.pos.checked_add(count.max(0)).ok_or(OutOfMemory)?;
    let spare = if writer.overallocate != 0 { needed / 2 } else { 0 };
    let size = if needed > writer.size {
        needed.saturating_add(spare).max(writer.min_length)
    } else {
        writer.size
    };
    let (object, new) =
        text::unfilled(gil, size as usize, largest.max(writer.min_char).max(writer.maxchar))?;
    if let Some(old) = buffer(writer) {
        new.write_all(0, old.chars().slice(0..writer.pos as usize));
    }
    take_buffer(writer);
    (writer.buffer, writer.data, writer.size) = (object.into_ptr(), new.data().cast(), size);
    (writer.kind, writer.maxchar) = (new.kind() as c_int, new.max_char());
    Ok(())
}

#[inline(always)]
fn write(gil: Gil, writer: &mut Writer, chars: Chars, largest: u32) -> Res<()> {
    let count = chars.len() as isize;
    if count != 0 && (largest > writer.maxchar || count > writer.size - writer.pos) {
        _PyUnicodeWriter_PrepareInternal(gil, writer, count, largest)?;
    }
    buffer(writer).inspect(|buffer| buffer.write_all(writer.pos as usize, chars));
    writer.pos += count;
    Ok(())
}

#[export]
fn _PyUnicodeWriter_WriteChar(gil: Gil, writer: &mut Writer, character: u32) -> Res<()> {
    if character > MAX_CHAR {
        return fail!(PyExc_ValueError, "character must be in range(0x110000)");
    }
    match u8::try_from(character) {
        Ok(narrow) => write(gil, writer, Chars::Ucs1(&[narrow]), character),
        Err(_) => write(gil, writer, Chars::Ucs4(&[character]), character),
    }
}

/// Writes an exact ASCII string that the buffer has room for, at the same width.
#[inline]
fn write_at_once(writer: &mut Writer, text: Obj) -> Option<Res<()>> {
    let text = Text::of(text).filter(|text| text.obj().is(statics::STR) && text.is_ascii())?;
    let (at, len) = (writer.pos, text.len());
    if writer.buffer.is_null() || writer.kind != 1 || len as isize > writer.size - at {
        return None;
    }
    writer.pos += len as isize;
    // SAFETY: a writer's data has room for `size` characters of its kind.
    unsafe { writer.data.cast::<u8>().offset(at).copy_from(text.data(), len) };
    Some(Ok(()))
}

#[export(shortcut = write_at_once)]
fn _PyUnicodeWriter_WriteStr(writer: &mut Writer, text: Obj) -> Res<()> {
    let gil = text.gil();
    let text = as_text(text)?;
    write(gil, writer, text.chars(), text.max_char())
}

#[export]
fn _PyUnicodeWriter_WriteSubstring(
    writer: &mut Writer,
    text: Obj,
    start: isize,
    stop: isize,
) -> Res<()> {
    let chars = borrowed_text(&text)?.chars();
    if start < 0 || start > stop || stop as usize > chars.len() {
        return fail!(
            PyExc_ValueError,
            "invalid {} argument",
            if start < 0 || start > stop { "start" } else { "end" }
        );
    }
    let part = chars.slice(start as usize..stop as usize);
    write(text.gil(), writer, part, part.max_char())
}

/// Bytes from C, which end at a NUL if their size is negative.
fn sized(data: &*const c_char, len: isize) -> &[u8] {
    // SAFETY: C passes that many bytes, or a C string.
    unsafe {
        usize::try_from(len)
            .map_or_else(|_| CStr::from_ptr(*data).to_bytes(), |len| slice(data.cast(), len))
    }
}

#[export]
fn _PyUnicodeWriter_WriteLatin1String(
    gil: Gil,
    writer: &mut Writer,
    data: *const c_char,
    len: isize,
) -> Res<()> {
    let chars = Chars::Ucs1(sized(&data, len));
    write(gil, writer, chars, chars.max_char())
}

#[export]
fn _PyUnicodeWriter_WriteASCIIString(
    gil: Gil,
    writer: &mut Writer,
    data: *const c_char,
    len: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteLatin1String(gil, writer, data, len)
}

/// The private writer that a public one is.
pub(super) fn inner(writer: &mut PyUnicodeWriter) -> &mut Writer {
    // SAFETY: only `PyUnicodeWriter_Create` makes the pointer, from a boxed `Writer`.
    unsafe { &mut *std::ptr::from_mut(writer).cast() }
}

#[export]
fn PyUnicodeWriter_Create(len: isize) -> Res<*mut PyUnicodeWriter> {
    if len < 0 {
        return fail!(PyExc_ValueError, "length must be positive");
    }
    let writer = Writer { min_char: 0x7F, min_length: len, overallocate: 1, ..Writer::default() };
    Ok(Box::into_raw(Box::new(writer)).cast())
}

#[export]
fn PyUnicodeWriter_Discard(writer: *mut PyUnicodeWriter) {
    if !writer.is_null() {
        // SAFETY: C gives up a writer from `PyUnicodeWriter_Create`.
        take_buffer(&mut *unsafe { Box::from_raw(writer.cast()) });
    }
}

#[export]
fn PyUnicodeWriter_Finish(gil: Gil, writer: &mut PyUnicodeWriter) -> Res<Own> {
    let text = _PyUnicodeWriter_Finish(gil, inner(writer));
    PyUnicodeWriter_Discard(writer);
    text
}

#[export]
fn PyUnicodeWriter_WriteChar(gil: Gil, writer: &mut PyUnicodeWriter, character: u32) -> Res<()> {
    _PyUnicodeWriter_WriteChar(gil, inner(writer), character)
}

#[export]
fn PyUnicodeWriter_WriteUTF8(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    data: *const c_char,
    len: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteStr(inner(writer), *strings::from_utf8(gil, sized(&data, len))?)
}

#[export]
fn PyUnicodeWriter_WriteASCII(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    data: *const c_char,
    len: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteLatin1String(gil, inner(writer), data, len)
}

#[export]
fn PyUnicodeWriter_WriteWideChar(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    data: *const wchar_t,
    len: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteStr(
        inner(writer),
        *strings::PyUnicode_FromWideChar(gil, data, len.max(-1))?,
    )
}

#[export]
fn PyUnicodeWriter_WriteUCS4(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    data: *mut u32,
    len: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteStr(
        inner(writer),
        *strings::PyUnicode_FromKindAndData(gil, 4, data.cast(), len)?,
    )
}

#[export(shortcut = |writer, object: Option<Obj>| write_at_once(inner(writer), object?))]
fn PyUnicodeWriter_WriteStr(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    object: Option<Obj>,
) -> Res<()> {
    _PyUnicodeWriter_WriteStr(inner(writer), *super::objects::PyObject_Str(gil, object)?)
}

#[export]
fn PyUnicodeWriter_WriteRepr(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    object: Option<Obj>,
) -> Res<()> {
    _PyUnicodeWriter_WriteStr(inner(writer), *super::objects::PyObject_Repr(gil, object)?)
}

#[export]
fn PyUnicodeWriter_WriteSubstring(
    writer: &mut PyUnicodeWriter,
    text: Obj,
    start: isize,
    stop: isize,
) -> Res<()> {
    _PyUnicodeWriter_WriteSubstring(inner(writer), text, start, stop)
}
