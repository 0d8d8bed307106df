//! Making, resizing and freeing strings.

use super::fields::{MAX_CHAR, Text, header_size, kind_for, singleton};
use crate::abi::{PyObject, PyUnicodeObject};
use crate::heap::OutOfMemory;
use crate::object::handle::statics::STR;
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::memory::{self, Alloc};
use crate::object::values::chars::Chars;
use crate::object::values::singletons::Singleton;

/// Makes a string for the caller to fill.
#[inline]
pub(crate) fn unfilled(gil: Gil, len: usize, max_char: u32) -> Alloc<(Own, Text)> {
    let object = instance::uninitialised(gil, STR, compact_size(len, max_char)?)?;
    // SAFETY: the object was just allocated at this size.
    Ok(unsafe { make_compact(object, len, max_char) })
}

#[inline]
fn compact_size(len: usize, max_char: u32) -> Alloc<usize> {
    let data = len.checked_add(1).and_then(|chars| chars.checked_mul(kind_for(max_char)));
    data.and_then(|data| data.checked_add(header_size(max_char < 0x80))).ok_or(OutOfMemory)
}

/// Changes the length of a compact string, which may move it.
///
/// # Safety
/// Nothing else knows the string's address.
pub(crate) unsafe fn resize(object: Own, len: usize) -> Alloc<Own> {
    let max_char = Text(*object).max_char();
    Text(*object).drop_encodings();
    // SAFETY: promised by the caller, and the new block has the size that the length needs.
    unsafe {
        let block = memory::realloc(object.cast(), compact_size(len, max_char)?)?;
        object.leak();
        Ok(make_compact(Obj::new_unchecked(block.as_ptr()).assume_owned(), len, max_char).0)
    }
}

/// # Safety
/// The object has the [`compact_size`] for these arguments.
#[inline]
unsafe fn make_compact(object: Own, len: usize, max_char: u32) -> (Own, Text) {
    let (text, kind) = (Text(*object), kind_for(max_char));
    text.describe(len, max_char, true);
    // SAFETY: the allocation has room for a terminator after the data.
    unsafe {
        let end = text.data().add(len * kind);
        match kind {
            1 => end.write(0),
            2 => end.cast::<u16>().write(0),
            _ => end.cast::<u32>().write(0),
        }
    }
    (object, text)
}

/// Makes a string that reads its twin's data in place.
///
/// # Safety
/// As for [`Text::borrow_data`].
pub(crate) unsafe fn borrowing(gil: Gil, chars: Chars, max_char: u32) -> Alloc<(Own, Text)> {
    let object = instance::uninitialised(gil, STR, size_of::<PyUnicodeObject>())?;
    let text = Text(*object);
    // SAFETY: the object has the size asked for.
    unsafe { text.borrow_data(chars, max_char) };
    Ok((object, text))
}

/// Makes a new string even where a shared one exists.
#[inline]
pub(crate) fn fresh(gil: Gil, chars: Chars, max_char: u32) -> Alloc<(Own, Text)> {
    let (object, text) = unfilled(gil, chars.len(), max_char)?;
    text.write_all(0, chars);
    Ok((object, text))
}

/// Makes a string, at the narrowest width that holds it.
#[inline]
pub(crate) fn new(gil: Gil, chars: Chars) -> Alloc<Own> {
    with_max_char(gil, chars, chars.max_char())
}

/// [`new`], for a caller that has the characters' [`Chars::max_char`].
#[inline]
pub(crate) fn with_max_char(gil: Gil, chars: Chars, max_char: u32) -> Alloc<Own> {
    #[inline(never)]
    fn shared(gil: Gil, one: Singleton, chars: Chars, max_char: u32) -> Alloc<Own> {
        one.get(gil, || Ok(fresh(gil, chars, max_char)?.0))
    }
    match singleton(chars) {
        Some(one) => shared(gil, one, chars, max_char),
        None => Ok(fresh(gil, chars, max_char)?.0),
    }
}

#[inline]
pub(crate) fn from_ascii(gil: Gil, source: &[u8]) -> Alloc<Own> {
    if source.len() < 2 { shortest(gil, source) } else { Ok(fresh_ascii(gil, source)?.0) }
}

#[inline(never)]
fn shortest(gil: Gil, source: &[u8]) -> Alloc<Own> {
    new(gil, Chars::Ucs1(source))
}

/// [`fresh`], for the commonest kind.
#[inline]
pub(crate) fn fresh_ascii(gil: Gil, source: &[u8]) -> Alloc<(Own, Text)> {
    let object = instance::uninitialised(gil, STR, header_size(true) + source.len() + 1)?;
    // SAFETY: the object was just allocated at this size.
    unsafe {
        let (object, text) = make_compact(object, source.len(), 0x7F);
        text.data().copy_from_nonoverlapping(source.as_ptr(), source.len());
        Ok((object, text))
    }
}

#[inline]
pub(crate) fn from_str(gil: Gil, source: &str) -> Alloc<Own> {
    if source.is_ascii() {
        return from_ascii(gil, source.as_bytes());
    }
    // The largest first byte of a character tells the width.
    let (len, widest) = (source.chars().count(), source.bytes().fold(0, u8::max));
    if len == 1 {
        return new(gil, Chars::Ucs4(&[source.chars().next().map_or(0, u32::from)]));
    }
    let max_char =
        [0xFF, 0xFFFF, MAX_CHAR][usize::from(widest >= 0xC4) + usize::from(widest >= 0xF0)];
    let (object, text) = unfilled(gil, len, max_char)?;
    let (data, all) = (text.data(), source.chars().enumerate());
    // SAFETY: the string has room for as many characters, and each fits its width.
    unsafe {
        match text.kind() {
            1 => all.for_each(|(at, one)| data.add(at).write(one as u8)),
            2 => all.for_each(|(at, one)| data.cast::<u16>().add(at).write(one as u16)),
            _ => all.for_each(|(at, one)| data.cast::<u32>().add(at).write(one.into())),
        }
    }
    Ok(object)
}

/// The `tp_dealloc` of `str`.
pub(crate) unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        let object = Obj::new_unchecked(object);
        Text(object).drop_encodings();
        // An instance of a C subclass owns its data, since its deallocator outlives its twin.
        if !Text(object).is_compact() && !object.ty().is_host_only() {
            memory::free(object.gil(), Text(object).data());
        }
        instance::free(object);
    }
}
