//! The twins that take no recursion: those that exist, and those of atoms.

use super::instance_dict;
use super::pairing::pair;
use crate::host::cpython::{Host, HostRef, Res, host};
use crate::object::bytes::Bytes;
use crate::object::cell::{self, Cell};
use crate::object::statics::{BYTES, FLOAT, STR};
use crate::object::text::Text;
use crate::object::{Obj, number, twins};

/// The twin of an exact number, string or bytes object.
#[inline(always)]
pub(crate) fn of_atom(mirror: Obj, doomed: bool) -> Res<Option<Host>> {
    let twin = if let Some(value) = number::int_value(mirror) {
        let twin = host!(PyLong_FromLong(value))?;
        if number::small_int(value).is_some() {
            return Ok(Some(twin));
        }
        twin
    } else if let Some(value) = mirror.is(FLOAT).then(|| number::float_value(mirror)).flatten() {
        host!(PyFloat_FromDouble(value))?
    } else if let Some(text) = Text::of(mirror).filter(|_| mirror.is(STR)) {
        if text.is_shared() { Host::shared_text(text.chars())? } else { Host::copy_of_text(text)? }
    } else if let Some(bytes) = Bytes::of(mirror).filter(|_| mirror.is(BYTES)) {
        Host::bytes(bytes.as_slice(), bytes.is_shared())?
    } else {
        return Ok(None);
    };
    // Only an empty value that C made for itself can meet a twin that is already paired.
    if !doomed && (twin.count() == 1 || twins::find(twin.twin()).is_none()) {
        pair(mirror, *twin)?;
    }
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

#[inline(always)]
pub(crate) fn known(mirror: Obj) -> Res<Option<Host>> {
    let Some(twin) = cell::twin_of(mirror) else { return Ok(None) };
    let twin = HostRef::from(twin).own();
    instance_dict::sync(mirror, *twin)?;
    Ok(Some(twin))
}
