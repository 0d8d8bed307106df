//! Giving a mirror its cell, and pairing it with its twin.

use super::cell::{ATOM_WORDS, Cell, Flag, WORDS, twin_of};
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use super::{loose, watch};
use crate::abi;
use crate::heap::Key;
use crate::object::handle::Obj;
use crate::object::handle::statics::{self, BYTES, INT, STR, TUPLE};
use crate::object::memory::Alloc;

static INT_KEY: Key = Key::record("int", ATOM_WORDS, 0).linkable();
static FLOAT_KEY: Key = Key::record("float", ATOM_WORDS, 0).linkable();
static STR_KEY: Key = Key::record("str", ATOM_WORDS, 0).linkable();
static BYTES_KEY: Key = Key::record("bytes", ATOM_WORDS, 0).linkable();
static TUPLE_KEY: Key = Key::record("tuple", WORDS, 0).linkable();
/// Stands for a host object.
static FOREIGN_KEY: Key = Key::record("foreign", WORDS, 0).linkable();
/// Stands for an instance of a C type.
static PLACEHOLDER_KEY: Key = Key::record("placeholder", WORDS, 0).linkable();

/// An atom of more bytes than this is watched, so that it does not wait for a collection.
const LARGE: usize = 4096;

/// The mirror's cell, made now if it has none.
#[inline(always)]
pub(crate) fn link(mirror: Obj) -> Alloc<Cell> {
    match Cell::of(mirror) {
        Some(cell) => Ok(cell),
        None => link_new(mirror),
    }
}

#[inline(always)]
fn link_new(mirror: Obj) -> Alloc<Cell> {
    if mirror.is_number() {
        let key = if mirror.is(INT) { &INT_KEY } else { &FLOAT_KEY };
        return world::link(mirror, key, ATOM_WORDS, Listing::Plain, 0);
    }
    link_other(mirror)
}

#[inline(never)]
fn link_other(mirror: Obj) -> Alloc<Cell> {
    let ty = mirror.ty();
    // A string's length is where `ob_size` would be.
    // SAFETY: it is read only for strings, bytes and tuples.
    let size = || unsafe { mirror.size() };
    if ty == STR || ty == BYTES {
        let key = if ty == STR { &STR_KEY } else { &BYTES_KEY };
        let listing = if size() > LARGE { Listing::Watched } else { Listing::Plain };
        if size() > LARGE {
            watch::note_link(mirror.gil());
        }
        return world::link(mirror, key, ATOM_WORDS, listing, size());
    }
    let (key, listing, weight) = match ty {
        _ if ty == TUPLE => (&TUPLE_KEY, Listing::Watched, size() * size_of::<usize>()),
        _ if !ty.is_host_only() => (&PLACEHOLDER_KEY, Listing::Instance, ty.tp_basicsize as usize),
        _ if statics::is_pinned(mirror) => (&FOREIGN_KEY, Listing::Plain, 0),
        _ => (&FOREIGN_KEY, Listing::Watched, 0),
    };
    let queued = world::queued_twin(mirror);
    let cell = world::link(mirror, key, WORDS, listing, weight)?;
    watch::note_link(cell.gil());
    queued.inspect(|twin| (twins::services(mirror.gil()).retain)(*twin));
    cell.set_twin(loose::take(mirror).or(queued));
    Ok(cell)
}

/// Whether Python code can change what the mirror should show.
#[inline(always)]
pub(crate) fn can_go_stale(mirror: Obj) -> bool {
    let ty = mirror.ty();
    ty.is_heap_type() && !ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE) || ty.tp_dictoffset != 0
}

/// Whether the object is a type, whose doc and other fields C can write.
#[inline(always)]
pub(crate) fn has_doc(mirror: Obj) -> bool {
    mirror.ty().has(abi::Py_TPFLAGS_TYPE_SUBCLASS)
}

/// Whether a mirror and its twin must be compared each time that the object crosses.
#[inline(always)]
pub(crate) fn needs_care(mirror: Obj) -> bool {
    !mirror.is_atom() && (can_go_stale(mirror) || has_doc(mirror))
}

/// Pairs a mirror with a host object that has none. The cell takes over a host reference.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: Twin) -> Alloc<()> {
    let cell = link(mirror)?;
    twins::insert(twin, mirror, needs_care(mirror))?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// [`pair`], for an exact number that has no twin.
#[inline(always)]
pub(crate) fn pair_number(mirror: Obj, twin: Twin) -> Alloc<()> {
    let key = if mirror.is(INT) { &INT_KEY } else { &FLOAT_KEY };
    let cell = Cell::of(mirror)
        .map_or_else(|| world::link(mirror, key, ATOM_WORDS, Listing::Plain, 0), Ok)?;
    twins::insert(twin, mirror, false)?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// Undoes [`pair`], and returns the cell's host reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<OwnedTwin> {
    let twin = twin_of(mirror)?;
    debug_assert!(!Cell::of(mirror).is_some_and(|cell| cell.has(Flag::Weak)));
    match Cell::of(mirror) {
        Some(cell) => cell.set_twin(None),
        None => drop(loose::take(mirror)),
    }
    twins::remove(twin);
    Some(OwnedTwin(twin))
}
