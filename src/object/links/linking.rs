//! Giving a mirror its cell, and pairing it with its twin.

use std::ptr::NonNull;

use super::cell::{ATOM_WORDS, Cell, Flag, WORDS, twin_of};
use super::reuse::{self, Kind};
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use super::{loose, queue_of_dead, state};
use crate::abi;
use crate::heap::Key;
use crate::link::Header;
use crate::object::handle::statics::{BYTES, FLOAT, INT, STR, TUPLE};
use crate::object::handle::{Obj, Own, freeing};
use crate::object::memory::Alloc;

static TUPLE_KEY: Key = Key::record("tuple", WORDS, 0).linkable();
/// Stands for a host object.
static FOREIGN_KEY: Key = Key::record("foreign", WORDS, 0).linkable();
/// Stands for an instance of a C type.
static PLACEHOLDER_KEY: Key = Key::record("placeholder", WORDS, 0).linkable();

/// An atom of more bytes than this does not wait among the [reusable](reuse) ones.
const LARGE: usize = 4096;

/// The mirror's cell, made now if it has none.
#[inline]
pub(crate) fn link(mirror: Obj) -> Alloc<Cell> {
    match Cell::of(mirror) {
        Some(cell) => Ok(cell),
        None => link_new(mirror),
    }
}

/// The kind and the length of an exact string or bytes object.
#[inline]
fn text_kind(mirror: Obj) -> Option<(Kind, usize)> {
    let kind = if mirror.is(STR) { Kind::Str } else { mirror.is(BYTES).then_some(Kind::Bytes)? };
    // SAFETY: a string's length is where the `ob_size` of a bytes object is.
    Some((kind, unsafe { mirror.size() }))
}

#[inline(never)]
fn link_new(mirror: Obj) -> Alloc<Cell> {
    if mirror.is_number() {
        return link_number(mirror);
    }
    match text_kind(mirror) {
        Some((kind, size @ ..=LARGE)) => link_text(mirror, kind, size),
        Some((kind, size)) => link_large(mirror, kind, size),
        None if mirror.is(TUPLE) => link_tuple(mirror),
        None if mirror.ty().is_host_only() => link_foreign(mirror),
        None => link_instance(mirror),
    }
}

/// The cell of an object that has one, or of a number that a spare one serves.
#[inline]
pub(super) fn link_at_once(mirror: Obj) -> Option<Cell> {
    match Cell::of(mirror) {
        None if brief_twin(mirror).is_some() => None,
        None if mirror.is(INT) => reuse::link_to_spare(mirror, Kind::Int, 0),
        None if mirror.is(FLOAT) => reuse::link_to_spare(mirror, Kind::Float, 0),
        cell => cell,
    }
}

#[inline(never)]
fn link_number(mirror: Obj) -> Alloc<Cell> {
    let kind = Kind::of(mirror);
    let afresh = || world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, 0);
    let brief = brief_twin(mirror);
    let cell = reuse::link_to_spare(mirror, kind, 0).map_or_else(afresh, Ok)?;
    if let Some(twin) = brief {
        twin.retain();
        cell.set_twin(brief);
    }
    Ok(cell)
}

/// The twin of an unlinked number, while it has one for the length of a call. Linking keeps it.
#[inline]
pub(crate) fn brief_twin(mirror: Obj) -> Option<Twin> {
    // SAFETY: the mirror is live.
    let word = unsafe { *Header::link_field(mirror.header()) };
    NonNull::new(!word as *mut _).filter(|_| (word as isize) < 0).map(Twin)
}

/// Sets or clears that twin. Its inverted address stands in the link field, where it is no cell's.
#[inline]
pub(crate) fn set_brief_twin(mirror: Obj, twin: Option<Twin>) {
    let word = twin.map_or(0, |twin| !(twin.0.as_ptr() as usize));
    // SAFETY: the mirror is live and unlinked.
    unsafe { *Header::link_field(mirror.header()) = word }
}

#[inline(never)]
fn link_text(mirror: Obj, kind: Kind, size: usize) -> Alloc<Cell> {
    reuse::link(mirror, kind, size)
}

/// Links an atom that keeps so many bytes, in its mirror or its twin.
#[cold]
pub(crate) fn link_large(mirror: Obj, kind: Kind, size: usize) -> Alloc<Cell> {
    world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, size)
        .inspect(|cell| cell.set(Flag::Large, true))
}

#[inline(never)]
fn link_tuple(mirror: Obj) -> Alloc<Cell> {
    // SAFETY: tuples are of variable size.
    let size = unsafe { mirror.size() } * size_of::<usize>();
    link_counted(mirror, &TUPLE_KEY, Listing::Watched, size)
}

#[inline(never)]
fn link_instance(mirror: Obj) -> Alloc<Cell> {
    link_counted(mirror, &PLACEHOLDER_KEY, Listing::Instance, mirror.ty().tp_basicsize as usize)
}

#[inline(never)]
fn link_foreign(mirror: Obj) -> Alloc<Cell> {
    let cell = link_counted(mirror, &FOREIGN_KEY, Listing::Watched, 0)?;
    if let twin @ Some(_) = loose::take(mirror) {
        cell.set_twin(twin);
        state::update_held(cell);
    }
    Ok(cell)
}

/// Links what is no atom. One that waits in the queue gets back the twin that it has there.
#[inline(always)]
fn link_counted(mirror: Obj, key: &'static Key, listing: Listing, size: usize) -> Alloc<Cell> {
    let queued = queue_of_dead::queued_twin(mirror);
    // What is freed at its last release brings no collection nearer.
    let weight = if freeing::is_prompt() { 0 } else { size };
    let cell = world::link(mirror, key, WORDS, listing, weight)?;
    if let Some(twin) = queued {
        twin.retain();
        cell.set_twin(queued);
    }
    Ok(cell)
}

/// Whether Python code can change what the mirror should show.
#[inline]
pub(crate) fn can_go_stale(mirror: Obj) -> bool {
    let ty = mirror.ty();
    ty.is_heap_type() && !ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE) || ty.dict_offset() != 0
}

/// Whether the object is a type, whose doc and other fields C can write.
#[inline]
pub(crate) fn has_doc(mirror: Obj) -> bool {
    mirror.ty().has(abi::Py_TPFLAGS_TYPE_SUBCLASS)
}

/// Whether a mirror and its twin must be compared each time that the object crosses.
#[inline]
pub(crate) fn needs_care(mirror: Obj) -> bool {
    can_go_stale(mirror) || has_doc(mirror)
}

/// Pairs a mirror with a host object that has none. The caller gives the cell a host reference.
#[inline]
pub(crate) fn pair(mirror: Obj, twin: Twin) -> Alloc<Cell> {
    let cell = link(mirror)?;
    twins::insert(twin, mirror, needs_care(mirror))?;
    cell.set_twin(Some(twin));
    Ok(cell)
}

/// [`pair`], for an atom that has its `cell` and no twin.
#[inline]
pub(crate) fn pair_atom(cell: Cell, twin: Twin) -> Alloc<()> {
    twins::insert(twin, cell.mirror(), false)?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// Gives the cell of an atom that has died a twin that is in the table, and returns the old one.
#[inline]
pub(crate) fn swap_twin(cell: Cell, new: Twin) -> Option<OwnedTwin> {
    let old = cell.twin();
    cell.reset_atom(Some(new));
    old.inspect(|old| twins::remove(*old)).map(OwnedTwin)
}

/// Parts a weak link from its `twin`, and ends it unless the object is stored. The result holds the mirror.
#[inline]
pub(crate) fn end_weak(cell: Cell, twin: Twin) -> Own {
    let mirror = cell.mirror();
    twins::remove(twin);
    cell.set(Flag::Weak, false);
    cell.set(Flag::Heard, false);
    cell.set_twin(None);
    mirror.adjust_count(1);
    if cell.stores() == 0 {
        world::unlink_strong(cell);
    }
    // SAFETY: this is the count from above.
    unsafe { mirror.assume_owned() }
}

/// Undoes [`pair`], and returns the cell's host reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<OwnedTwin> {
    Cell::of(mirror).into_iter().for_each(state::strengthen);
    let twin = twin_of(mirror)?;
    match Cell::of(mirror) {
        Some(cell) => {
            cell.set_twin(None);
            cell.set(Flag::Heard, false);
        }
        None => drop(loose::take(mirror)),
    }
    twins::remove(twin);
    Some(OwnedTwin(twin))
}
