//! The twins that take no recursion: those that exist, and those of atoms.

use super::late::{list_arrays, values};
use super::{instance_dict, number_pairs, pairing};
use crate::host::cpython::{Host, HostRef, Res};
use crate::object::bytes::Bytes;
use crate::object::cell::{Cell, Flag};
use crate::object::statics::{BYTES, STR};
use crate::object::text::Text;
use crate::object::twins::{self, Twin};
use crate::object::{Obj, linking, loose, state};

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
        Some(cell) if !state::is_strong(cell) || cell.has(Flag::ArrayOpen) => {
            return unusual(mirror);
        }
        Some(cell) => cell.twin(),
        None => loose::twin(mirror),
    };
    twin.map(|twin| brought_up_to_date(mirror, twin.into())).transpose()
}

#[inline(always)]
fn brought_up_to_date(mirror: Obj, twin: HostRef) -> Res<Host> {
    if twin.count() == 1 && values::is_writable(mirror) {
        values::share_if_private(mirror, twin)?;
    }
    let twin = twin.own();
    instance_dict::sync(mirror, *twin)?;
    Ok(twin)
}

#[inline(never)]
fn unusual(mirror: Obj) -> Res<Option<Host>> {
    if list_arrays::is_open(mirror) {
        list_arrays::crossing(mirror)?;
    }
    // C has found the object through a pointer that it kept, while the host frees the twin.
    Cell::of(mirror)
        .filter(|cell| cell.twin().is_some_and(Twin::is_dying))
        .into_iter()
        .for_each(state::strengthen);
    // Silent code may have kept a tuple whose twin has other items by now.
    let _held = pairing::part_if_refilled(mirror);
    let twin = pairing::twin_of(mirror).map(|twin| brought_up_to_date(mirror, twin)).transpose()?;
    Cell::of(mirror).into_iter().for_each(state::update_held);
    Ok(twin)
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
