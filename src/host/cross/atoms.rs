//! Unlinked mirrors of the host's numbers, strings and bytes objects, which hold no references.

use crate::host::{HostRef, Raised, Res, shapes, sys};
use crate::object::text::{self, Chars, Text};
use crate::object::{Own, bytes, number};

/// A longer string is read in place instead of being copied.
const COPY_LIMIT: usize = 96;

/// Whether the object is an exact number, string or bytes object.
#[inline(always)]
pub(crate) fn is_atom(object: HostRef) -> bool {
    let types = [
        &raw mut sys::PyUnicode_Type,
        &raw mut sys::PyLong_Type,
        &raw mut sys::PyFloat_Type,
        &raw mut sys::PyBytes_Type,
    ];
    types.contains(&object.type_ptr())
}

/// An unlinked mirror of an exact number, string or bytes object.
///
/// With `standalone` it must not depend on the host object, and is `None` where it would.
#[inline(always)]
pub(crate) fn atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let ty = object.type_ptr();
    if ty == &raw mut sys::PyUnicode_Type {
        return string(object, standalone);
    }
    if ty != &raw mut sys::PyBytes_Type {
        return number_atom(object, standalone);
    }
    let data = shapes::host_bytes(object);
    let shared = data.len() < 2 && *crate::host::outbound::host_bytes(data, true)? == object;
    Ok(Some(if shared { bytes::new(data)? } else { bytes::fresh(data)? }))
}

#[inline(always)]
pub(crate) fn number_atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    if object.type_ptr() == &raw mut sys::PyFloat_Type {
        // SAFETY: the object is a float.
        return Ok(Some(number::float(unsafe { sys::PyFloat_AS_DOUBLE(object.ptr()) })?));
    }
    if object.type_ptr() != &raw mut sys::PyLong_Type {
        return Ok(None);
    }
    Ok(match crate::host::number::machine_int(object).filter(|value| number::fits(*value)) {
        Some(value) => Some(number::int(value)?),
        None if standalone => None,
        None => Some(number::big_int()?),
    })
}

/// A host string's data, its length in characters and the largest that its form allows.
#[inline(always)]
pub(crate) fn host_text(object: HostRef) -> Res<(*mut u8, usize, u32)> {
    // SAFETY: callers pass a string, which has its data once it is ready.
    unsafe {
        #[cfg(not(Py_3_12))]
        if sys::PyUnicode_READY(object.ptr()) < 0 {
            return Err(Raised);
        }
        let max_char = match sys::PyUnicode_KIND(object.ptr()) {
            1 if sys::PyUnicode_IS_ASCII(object.ptr()) != 0 => 0x7F,
            1 => 0xFF,
            2 => 0xFFFF,
            _ => text::MAX_CHAR,
        };
        let len = sys::PyUnicode_GET_LENGTH(object.ptr()) as usize;
        Ok((sys::PyUnicode_DATA(object.ptr()).cast(), len, max_char))
    }
}

#[inline]
fn string(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let (data, len, max_char) = host_text(object)?;
    // SAFETY: the object is a ready string, and a mirror that borrows its data is paired with it.
    unsafe {
        let fields = &*object.cast::<sys::PyASCIIObject>();
        let (hash, interned) = (fields.hash, fields.interned() != 0);
        if standalone && (interned || len > COPY_LIMIT) {
            return Ok(None);
        }
        let chars = Chars::new(sys::PyUnicode_KIND(object.ptr()) as usize, data, len);
        let mirror = match len {
            ..2 if max_char <= 0xFF && *crate::host::outbound::shared_text(chars)? == object => {
                text::new(chars)?
            }
            ..=COPY_LIMIT => text::fresh(chars, max_char)?.0,
            _ => text::borrowing(data, len, max_char)?.0,
        };
        let text = Text::of(*mirror).ok_or(Raised)?;
        text.set_hash(hash);
        if interned {
            text.mark_interned();
        }
        Ok(Some(mirror))
    }
}
