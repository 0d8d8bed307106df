//! Reading a string as an array of code points.

use libc::wchar_t;

use super::prelude::*;
use super::strings::as_text;
use crate::object::text::Text;
use crate::object::{OutOfMemory, memory};

/// Writes the characters, then a NUL, until `capacity` are written.
///
/// # Safety
/// `target` has room for `capacity` characters.
unsafe fn widen(text: Text, target: *mut u32, capacity: usize) {
    let len = text.len().min(capacity);
    // SAFETY: promised by the caller.
    unsafe {
        text.chars().slice(0..len).convert(size_of::<u32>(), target.cast());
        (len < capacity).then(|| target.add(len).write(0));
    }
}

#[export]
fn PyUnicode_AsUCS4(
    object: Obj,
    target: *mut u32,
    capacity: isize,
    terminate: bool,
) -> Res<*mut u32> {
    let text = as_text(object)?;
    if target.is_null() || capacity < 0 {
        return bad_call("PyUnicode_AsUCS4");
    }
    let needed = text.len() + usize::from(terminate);
    if needed > capacity as usize {
        if terminate && capacity > 0 {
            // SAFETY: there is room for one character.
            unsafe { target.write(0) };
        }
        return fail!(PyExc_SystemError, "string is longer than the buffer");
    }
    // SAFETY: C passes room for `capacity` characters.
    unsafe { widen(text, target, needed) };
    Ok(target)
}

#[export]
fn PyUnicode_AsUCS4Copy(object: Obj) -> Res<*mut u32> {
    let needed = as_text(object)?.len() + 1;
    let block = memory::raw_alloc(needed.checked_mul(size_of::<u32>()).ok_or(OutOfMemory)?)?;
    PyUnicode_AsUCS4(object, block.as_ptr().cast(), needed as isize, true)
}

#[export]
fn PyUnicode_AsWideChar(object: Obj, target: *mut wchar_t, capacity: isize) -> Res<isize> {
    let text = as_text(object)?;
    if target.is_null() {
        return Ok(text.len() as isize + 1);
    }
    // SAFETY: C passes room for `capacity` characters.
    unsafe { widen(text, target.cast(), capacity.max(0) as usize) };
    Ok(capacity.min(text.len() as isize))
}

#[export]
fn PyUnicode_AsWideCharString(object: Obj, len: Out<isize>) -> Res<*mut wchar_t> {
    let text = as_text(object)?;
    if !len.is_wanted() && text.chars().iter().any(|character| character == 0) {
        return fail!(PyExc_ValueError, "embedded null character");
    }
    len.set(text.len() as isize);
    Ok(PyUnicode_AsUCS4Copy(object)?.cast())
}

#[export]
fn PyUnicode_AsUnicodeAndSize(object: Obj, len: Out<isize>) -> Res<*mut wchar_t> {
    let text = as_text(object)?;
    if text.wide().is_null() {
        let block = PyUnicode_AsUCS4Copy(object)?;
        // SAFETY: the block is new.
        unsafe { text.replace_wide(block.cast()) };
    }
    len.set(text.len() as isize);
    Ok(text.wide())
}

#[export]
fn PyUnicode_AsUnicode(object: Obj) -> Res<*mut wchar_t> {
    PyUnicode_AsUnicodeAndSize(object, Out::from(&mut 0))
}
