//! From C to the host: finding or making the twin of a mirror.

use crate::host::inbound::pair;
use crate::host::{Host, HostRef, Res, escape, host, instance_dict, proxy, sys};
use crate::object::bytes::Bytes;
use crate::object::cell::{self, Cell};
use crate::object::statics::{BYTES, FLOAT, STR};
use crate::object::text::{Chars, Text};
use crate::object::{Obj, Own, number, twins};

/// The host object for a mirror. From now on each stands for the other.
#[inline(always)]
pub(crate) fn to_host(mirror: Obj) -> Res<Host> {
    match known(mirror)? {
        Some(twin) => Ok(twin),
        None => export(mirror, false),
    }
}

/// Takes a reference from C and gives one to the host.
///
/// If that was the only reference, the mirror is about to die and is not paired with its copy.
#[inline(always)]
pub(crate) fn into_host(mirror: Own) -> Res<Host> {
    match Cell::of(*mirror).map(Cell::twin) {
        Some(Some(twin)) if mirror.ty().tp_dictoffset == 0 => {
            // The link keeps the count above zero.
            mirror.leak().adjust_count(-1);
            Ok(HostRef::from(twin).own())
        }
        _ => doomed_number(*mirror).unwrap_or_else(|| parting_twin(*mirror)),
    }
}

/// The twin of a mirror that one of its holders is about to let go of.
#[inline(never)]
pub(crate) fn parting_twin(mirror: Obj) -> Res<Host> {
    match known(mirror)? {
        Some(twin) => Ok(twin),
        None => export(mirror, has_one_holder(mirror)),
    }
}

#[inline(always)]
pub(crate) fn known(mirror: Obj) -> Res<Option<Host>> {
    let Some(twin) = cell::twin_of(mirror) else { return Ok(None) };
    let twin = HostRef::from(twin).own();
    instance_dict::sync(mirror, *twin)?;
    Ok(Some(twin))
}

/// The commonest case of all: a copy of a number that has no twin, and whose one holder is letting go.
#[inline(always)]
pub(crate) fn doomed_number(mirror: Obj) -> Option<Res<Host>> {
    let is_doomed = || match Cell::of(mirror) {
        None => mirror.count() == 1,
        Some(cell) => cell.twin().is_none() && has_one_holder(mirror),
    };
    match number::int_value(mirror) {
        Some(value) => is_doomed().then(|| host!(PyLong_FromLong(value))),
        None if mirror.is(FLOAT) && is_doomed() => {
            number::float_value(mirror).map(|value| host!(PyFloat_FromDouble(value)))
        }
        None => None,
    }
}

/// Whether counts and managed containers, taken together, hold the mirror exactly once.
#[inline(always)]
pub(crate) fn has_one_holder(mirror: Obj) -> bool {
    mirror.owners() + Cell::of(mirror).map_or(0, Cell::stores) as isize == 1
}

/// Makes the twin of a mirror that has none. A `doomed` mirror is not paired, if it can be copied.
#[inline(never)]
fn export(mirror: Obj, doomed: bool) -> Res<Host> {
    match atom(mirror, doomed)? {
        Some(twin) => Ok(twin),
        None if escape::is_container(mirror) => escape::run(mirror, doomed),
        None => proxy::make(mirror),
    }
}

/// The twin of an exact number, string or bytes object.
#[inline(always)]
pub(crate) fn atom(mirror: Obj, doomed: bool) -> Res<Option<Host>> {
    let twin = if let Some(value) = number::int_value(mirror) {
        let twin = host!(PyLong_FromLong(value))?;
        if number::small_int(value).is_some() {
            return Ok(Some(twin));
        }
        twin
    } else if let Some(value) = mirror.is(FLOAT).then(|| number::float_value(mirror)).flatten() {
        host!(PyFloat_FromDouble(value))?
    } else if let Some(text) = Text::of(mirror).filter(|_| mirror.is(STR)) {
        if text.is_shared() { shared_text(text.chars())? } else { host_text(text)? }
    } else if let Some(bytes) = Bytes::of(mirror).filter(|_| mirror.is(BYTES)) {
        host_bytes(bytes.as_slice(), bytes.is_shared())?
    } else {
        return Ok(None);
    };
    // Only an empty value that C made for itself can meet a twin that is already paired.
    if !doomed && (twin.count() == 1 || twins::find(twin.twin()).is_none()) {
        pair(mirror, *twin)?;
    }
    Ok(Some(twin))
}

/// The host's one string that is empty, or holds this Latin-1 character.
pub(crate) fn shared_text(chars: Chars) -> Res<Host> {
    match chars.len() {
        0 => host!(PyUnicode_New(0_isize, 0_u32)),
        _ => host!(PyUnicode_FromOrdinal(chars.get(0) as i32)),
    }
}

/// A new host string with the same characters.
#[inline]
pub(crate) fn host_text(text: Text) -> Res<Host> {
    let twin = host!(PyUnicode_New(text.len() as isize, text.max_char()))?;
    let data = text.raw();
    if !data.is_empty() {
        // SAFETY: the new string has the same length and width.
        unsafe {
            sys::PyUnicode_DATA(twin.ptr())
                .cast::<u8>()
                .copy_from_nonoverlapping(data.as_ptr(), data.len());
            (*twin.cast::<sys::PyASCIIObject>()).hash = text.cached_hash();
        }
    }
    Ok(twin)
}

/// A host bytes object. Unless `shared`, it is a new one even for a single byte.
pub(crate) fn host_bytes(data: &[u8], shared: bool) -> Res<Host> {
    let source = data.as_ptr().cast::<std::ffi::c_char>();
    if shared || data.len() != 1 {
        return host!(PyBytes_FromStringAndSize(source, data.len() as isize));
    }
    let twin = host!(PyBytes_FromStringAndSize(std::ptr::null::<std::ffi::c_char>(), 1_isize))?;
    // SAFETY: the new object has room for one byte.
    unsafe { sys::PyBytes_AsString(twin.ptr()).write(*source) };
    Ok(twin)
}
