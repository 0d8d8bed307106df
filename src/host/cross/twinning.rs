//! The twins that take no recursion: those that exist, and those of atoms.

use super::late::{values, views};
use super::{instance_dict, number_pairs};
use crate::host::cpython::{Host, HostRef, Res};
use crate::object::bytes::Bytes;
use crate::object::cell::{self, Cell, Flag};
use crate::object::statics::{BYTES, STR};
use crate::object::text::Text;
use crate::object::twins::{self, Twin};
use crate::object::{Obj, linking, loose, ownership};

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
        return number_pairs::export(mirror).transpose();
    };
    // Only an empty value that C made for itself can meet a twin that is already paired.
    if twin.count() == 1 || twins::find(twin.twin()).is_none() {
        linking::pair_atom(linking::link(mirror)?, twin.twin())?;
        twin.clone().leak();
        if is_blank && stage == Stage::MidCall {
            values::open(mirror, *twin);
        }
    }
    Ok(Some(twin))
}
