//! The twins that take no recursion: those that exist, and those of atoms.

use super::instance_dict;
use super::late::{values, views};
use super::pairing::pair;
use crate::host::cpython::{Host, HostRef, Raised, Res, host};
use crate::object::bytes::Bytes;
use crate::object::cell::{self, Cell, Flag};
use crate::object::statics::{BYTES, FLOAT, STR};
use crate::object::text::Text;
use crate::object::twins::{self, Twin};
use crate::object::{Obj, linking, loose, number, ownership};

/// When an object gets its twin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// C goes on, and may yet fill the object.
    MidCall,
    /// C has returned.
    Result,
}

/// The twin that a mirror already has, with whatever C has changed in it.
#[inline(always)]
pub(crate) fn known(mirror: Obj) -> Res<Option<Host>> {
    let twin = match Cell::of(mirror) {
        Some(cell) if cell.has(Flag::Weak) || cell.has(Flag::Viewed) => unusual(mirror)?,
        Some(cell) => cell.twin(),
        None => loose::twin(mirror),
    };
    let Some(twin) = twin.map(HostRef::from) else { return Ok(None) };
    if twin.count() == 1 && values::is_writable(mirror) {
        values::share_if_private(mirror, twin)?;
    }
    let twin = twin.own();
    instance_dict::sync(mirror, *twin)?;
    Ok(Some(twin))
}

#[cold]
fn unusual(mirror: Obj) -> Res<Option<Twin>> {
    if views::is_open(mirror) {
        views::crossing(mirror)?;
    }
    // C has found the object through a pointer that it kept, while the host frees the twin.
    Cell::of(mirror)
        .filter(|cell| cell.twin().is_some_and(Twin::is_dying))
        .inspect(|cell| ownership::strengthen(*cell));
    Ok(cell::twin_of(mirror))
}

/// A new host number with the value of an exact one.
#[inline(always)]
pub(crate) fn copy_of_number(mirror: Obj) -> Option<Res<Host>> {
    match number::int_value(mirror) {
        Some(value) => Some(host!(PyLong_FromLong(value))),
        None => number::float_value(Some(mirror).filter(|mirror| mirror.is(FLOAT))?)
            .map(|value| host!(PyFloat_FromDouble(value))),
    }
}

/// The commonest crossing of all: the twin of an exact number that has none yet.
#[inline(always)]
pub(crate) fn of_new_number(mirror: Obj) -> Option<Res<Host>> {
    if Cell::of(mirror).is_some_and(|cell| cell.twin().is_some()) {
        return None;
    }
    let Ok(twin) = copy_of_number(mirror)? else { return Some(Err(Raised)) };
    // A small int is shared, and has its one mirror already.
    if twin.count() == 1 {
        if let Err(error) = linking::pair_number(mirror, twin.twin()) {
            return Some(Err(error.into()));
        }
        twin.clone().leak();
    }
    Some(Ok(twin))
}

/// The twin of an exact number, string or bytes object that has none.
#[inline(always)]
pub(crate) fn of_atom(mirror: Obj, stage: Stage) -> Res<Option<Host>> {
    let (twin, is_blank) = if let Some(text) = Text::of(mirror).filter(|_| mirror.is(STR)) {
        (
            if text.is_shared() {
                Host::shared_text(text.chars())?
            } else {
                Host::copy_of_text(text)?
            },
            text.is_blank(),
        )
    } else if let Some(bytes) = Bytes::of(mirror).filter(|_| mirror.is(BYTES)) {
        (Host::bytes(bytes.as_slice(), bytes.is_shared())?, bytes.is_blank())
    } else {
        return of_new_number(mirror).transpose();
    };
    // Only an empty value that C made for itself can meet a twin that is already paired.
    if twin.count() == 1 || twins::find(twin.twin()).is_none() {
        pair(mirror, *twin)?;
        if is_blank && stage == Stage::MidCall {
            values::open(mirror, *twin);
        }
    }
    Ok(Some(twin))
}
