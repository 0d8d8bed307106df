//! Unlinked mirrors of the host's numbers, strings and bytes objects, which hold no references.

use crate::host::cpython::scalars::HostText;
use crate::host::cpython::{Host, HostRef, Raised, Res};
use crate::object::bytes::{self, Bytes};
use crate::object::text::{self, Text};
use crate::object::{Chars, Gil, Own, number, observer};

/// A longer string is read in place instead of being copied.
const COPY_LIMIT: usize = 96;

/// An unlinked mirror of an exact number, string or bytes object.
///
/// With `standalone` it must not depend on being paired, and is `None` where it would.
#[inline(always)]
pub(crate) fn atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let gil = object.gil();
    if object.is_exact_str() {
        return string(object, standalone);
    }
    let Some(data) = object.is_exact_bytes().then(|| object.as_bytes()).flatten() else {
        return number_atom(object, standalone);
    };
    Ok(Some(match data.len() {
        ..2 if *Host::bytes(data, true)? == object => bytes::new(gil, data)?,
        _ if !may_share_bytes(gil) => bytes::fresh(gil, data)?,
        _ if standalone => backed_by(object.own())?,
        // SAFETY: a mirror that points at its twin's data is paired with it.
        _ => unsafe { bytes::pointing_at(gil, data, None) }?,
    }))
}

/// The checker guards a copy against use after it is freed, which it cannot do for the host's memory.
#[inline]
pub(crate) fn may_share_bytes(gil: Gil) -> bool {
    !observer::is_on() && bytes::may_point(gil)
}

/// A mirror that owns a bytes object which nobody else has, and will have that as its twin.
#[inline]
pub(crate) fn backed_by(object: Host) -> Res<Own> {
    let data = object.as_bytes().ok_or(Raised)?;
    // SAFETY: the mirror gets the reference.
    let mirror = unsafe { bytes::pointing_at(object.gil(), data, Some(object.twin())) }?;
    object.leak();
    Ok(mirror)
}

/// Gives a new instance of a subclass of `bytes` its twin's data.
pub(crate) fn fill_bytes(bytes: Bytes, twin: HostRef) -> Res<()> {
    let (data, is_paired_for_life) =
        (twin.as_bytes().ok_or(Raised)?, bytes.obj().ty().is_host_only());
    if is_paired_for_life && data.len() >= bytes::ROOM_TO_POINT && may_share_bytes(twin.gil()) {
        // SAFETY: the instance was allocated for that length.
        unsafe { bytes.point_at(data, None) };
    } else {
        bytes.fill(data);
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn number_atom(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let gil = object.gil();
    if let Some(value) = object.exact_float() {
        return Ok(Some(number::float(gil, value)?));
    }
    if !object.is_exact_int() {
        return Ok(None);
    }
    Ok(match object.machine_int().filter(|value| number::fits(*value)) {
        Some(value) => Some(number::int(gil, value)?),
        None if standalone => None,
        None => Some(number::big_int(gil)?),
    })
}

#[inline(always)]
fn string(object: HostRef, standalone: bool) -> Res<Option<Own>> {
    let (gil, HostText { chars, max_char, hash, is_interned }) = (object.gil(), object.as_text()?);
    if standalone && (is_interned || chars.len() > COPY_LIMIT) {
        return Ok(None);
    }
    let mirror = match chars.len() {
        ..2 if max_char <= 0xFF && *Host::shared_text(chars)? == object => text::new(gil, chars)?,
        ..=COPY_LIMIT => match chars {
            Chars::Ucs1(ascii) if max_char == 0x7F => text::fresh_ascii(gil, ascii)?.0,
            _ => text::fresh(gil, chars, max_char)?.0,
        },
        // SAFETY: a mirror that borrows a string's data is paired with it.
        _ => unsafe { text::borrowing(gil, chars, max_char) }?.0,
    };
    let text = Text::of(*mirror).ok_or(Raised)?;
    text.set_hash(hash);
    if is_interned {
        text.mark_interned();
    }
    Ok(Some(mirror))
}

/// Gives a new instance of a subclass of `str` its twin's characters.
pub(crate) fn fill_text(text: Text, twin: HostRef) -> Res<()> {
    let HostText { chars, max_char, .. } = twin.as_text()?;
    if !text.obj().ty().is_host_only() {
        return Ok(text.own_data(chars, max_char)?);
    }
    // SAFETY: the instance has the whole struct, and is paired with the string.
    unsafe { text.borrow_data(chars, max_char) };
    Ok(())
}
