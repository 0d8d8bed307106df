//! The twins that take no recursion: those that exist, and those of atoms.

use super::copies::{texts, tuples, values};
use super::{door, instance_dict, number_pairs, pairing};
use crate::host::cpython::{Host, HostRef, HostType, Res};
use crate::object::bytes::Bytes;
use crate::object::cell::{Cell, Flag};
use crate::object::statics::{BYTES, STR};
use crate::object::text::Text;
use crate::object::twins::{self, Twin};
use crate::object::{Obj, freeing, linking, loose, state};

/// When an object gets its twin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// C goes on, and may yet fill the object.
    MidCall,
    /// C has returned.
    Result,
}

/// The twin of a linked mirror, if there is nothing that C could have changed in it unseen.
#[inline]
pub(crate) fn ready(mirror: Obj) -> Option<HostRef> {
    let cell = Cell::of(mirror).filter(|cell| is_usual(*cell))?;
    cell.twin().map(HostRef::from).filter(|it| it.count() > 1 && mirror.ty().dict_offset() == 0)
}

/// Whether the link's state calls for nothing when the object crosses.
#[inline]
fn is_usual(cell: Cell) -> bool {
    state::is_strong(cell) || !cell.has(Flag::Refillable) && !freeing::has_silent_code()
}

/// The twin that a mirror already has, with whatever C has changed in it.
#[inline]
pub(crate) fn known(mirror: Obj) -> Res<Option<Host>> {
    let twin = match Cell::of(mirror) {
        Some(cell) if !is_usual(cell) || cell.twin().is_some_and(Twin::is_dying) => {
            return unusual(mirror);
        }
        Some(cell) => cell.twin(),
        None => loose::twin(mirror),
    };
    twin.map(|twin| brought_up_to_date(mirror, twin.into())).transpose()
}

#[inline]
fn brought_up_to_date(mirror: Obj, twin: HostRef) -> Res<Host> {
    let has_its_type = || HostType::twin_of(mirror.ty()) == Some(twin.ty());
    if twin.count() == 1 && (values::is_writable(mirror) || !has_its_type()) {
        share_private(mirror, twin)?;
    }
    let twin = twin.own();
    instance_dict::sync(mirror, *twin)?;
    Ok(twin)
}

/// C may have changed an object that it alone holds.
#[inline(never)]
fn share_private(mirror: Obj, twin: HostRef) -> Res<()> {
    // A mirror keeps its type if Python gives the twin one whose mirrors have another size.
    let theirs = twins::find(twin.ty().object().twin()).and_then(Obj::as_type);
    if theirs.is_some_and(|ty| ty != mirror.ty() && ty.tp_basicsize == mirror.ty().tp_basicsize) {
        door::share_type(mirror)?;
    }
    if values::is_writable(mirror) { values::share_if_private(mirror, twin) } else { Ok(()) }
}

#[inline(never)]
fn unusual(mirror: Obj) -> Res<Option<Host>> {
    // C has found the object through a pointer that it kept, while the host frees the twin.
    Cell::of(mirror)
        .filter(|cell| cell.twin().is_some_and(Twin::is_dying))
        .into_iter()
        .for_each(state::strengthen);
    // Silent code may have kept a tuple whose twin has other items by now.
    let _held = tuples::part_if_refilled(mirror);
    let twin = pairing::twin_of(mirror).map(|twin| brought_up_to_date(mirror, twin)).transpose()?;
    Cell::of(mirror).into_iter().for_each(state::update_held);
    Ok(twin)
}

/// The twin of an exact number, string or bytes object that has none.
#[inline(always)]
pub(crate) fn of_atom(mirror: Obj, stage: Stage) -> Res<Option<Host>> {
    if let Some(text) = Text::of(mirror).filter(|_| mirror.is(STR)) {
        of_text(text, stage).map(Some)
    } else if let Some(bytes) = Bytes::of(mirror).filter(|_| mirror.is(BYTES)) {
        of_bytes(bytes, stage).map(Some)
    } else {
        number_pairs::export(mirror).transpose()
    }
}

#[inline]
fn of_bytes(bytes: Bytes, stage: Stage) -> Res<Host> {
    let twin = match bytes.backing().map(HostRef::from) {
        // `Py_SET_SIZE` may have cut it short.
        Some(backing) => backing.shortened_bytes(bytes.len()).own(),
        None => Host::bytes(bytes.as_slice(), bytes.is_shared())?,
    };
    if pair_atom(bytes.obj(), *twin)? && bytes.is_blank() && stage == Stage::MidCall {
        values::note_new(bytes.obj(), *twin);
    }
    drop(bytes.take_backing().map(Host::from_twin));
    Ok(twin)
}

#[inline(always)]
fn of_text(text: Text, stage: Stage) -> Res<Host> {
    let may_be_filled = text.is_blank() && stage == Stage::MidCall;
    let (twin, borrows) = match text.is_shared() {
        true => (Host::shared_text(text.chars())?, false),
        false => texts::make_twin(text, may_be_filled)?,
    };
    pair_atom(text.obj(), *twin)
        .inspect_err(|_| _ = borrows.then(|| twin.stop_borrowing(false)))?;
    if borrows {
        texts::note_paired(text, *twin);
        may_be_filled.then(|| values::note_new(text.obj(), *twin));
    }
    Ok(twin)
}

/// False for an empty value that C made for itself, whose twin has a mirror already.
#[inline(always)]
fn pair_atom(mirror: Obj, twin: HostRef) -> Res<bool> {
    let is_free = twin.count() == 1 || twins::find(twin.twin()).is_none();
    if is_free {
        linking::pair_atom(linking::link(mirror)?, twin.twin())?;
        twin.own().leak();
    }
    Ok(is_free)
}
