//! Giving a mirror its cell, and pairing it with its twin.

use super::cell::{ATOM_WORDS, Cell, Flag, WORDS, twin_of};
use super::reuse::{self, Kind};
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use super::{loose, remains, watch};
use crate::abi;
use crate::heap::Key;
use crate::object::handle::statics::{self, BYTES, FLOAT, INT, OBJECT, STR, TUPLE};
use crate::object::handle::{Obj, Origin, Ty};
use crate::object::memory::Alloc;

static TUPLE_KEY: Key = Key::record("tuple", WORDS, 0).linkable();
/// Stands for a host object.
static FOREIGN_KEY: Key = Key::record("foreign", WORDS, 0).linkable();
/// Stands for an instance of a C type.
static PLACEHOLDER_KEY: Key = Key::record("placeholder", WORDS, 0).linkable();

/// An atom of more bytes than this is watched, so that it does not wait for a collection.
const LARGE: usize = 4096;
/// A tuple of so few atoms, each so small, is no larger than that.
const FEW: usize = 16;
const SMALL: usize = LARGE / FEW;

/// The mirror's cell, made now if it has none.
#[inline(always)]
pub(crate) fn link(mirror: Obj) -> Alloc<Cell> {
    match Cell::of(mirror) {
        Some(cell) => Ok(cell),
        None => link_new(mirror),
    }
}

/// The kind and the length of an exact string or bytes object.
#[inline(always)]
fn text_kind(mirror: Obj) -> Option<(Kind, usize)> {
    let kind = if mirror.is(STR) { Kind::Str } else { mirror.is(BYTES).then_some(Kind::Bytes)? };
    // SAFETY: a string's length is where the `ob_size` of a bytes object is.
    Some((kind, unsafe { mirror.size() }))
}

/// Whether all that goes with a tuple's death is a little memory.
#[inline(always)]
fn is_inert_tuple(tuple: Obj) -> bool {
    let is_small = |item: Obj| item.is_number() || text_kind(item).is_some_and(|it| it.1 <= SMALL);
    // SAFETY: a tuple's items follow its size.
    let items = unsafe {
        let first = tuple.at::<Option<Obj>>(size_of::<abi::PyVarObject>() as isize);
        std::slice::from_raw_parts(first, tuple.size())
    };
    items.len() <= FEW && items.iter().all(|item| item.is_some_and(is_small))
}

/// The same, for any instance of a type.
#[inline(always)]
fn has_inert_instances(ty: Ty) -> bool {
    let function = |deallocator: abi::destructor| deallocator.map(|function| function as usize);
    function(ty.tp_dealloc) == function(OBJECT.tp_dealloc)
        && ty.origin() == Origin::C
        && ty.base() == Some(OBJECT)
        && !ty.is_heap_type()
        && ty.tp_finalize.is_none()
        && [ty.tp_dictoffset, ty.tp_weaklistoffset, ty.tp_itemsize] == [0; 3]
        && ty.tp_basicsize as usize <= LARGE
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
#[inline(always)]
pub(super) fn link_at_once(mirror: Obj) -> Option<Cell> {
    match Cell::of(mirror) {
        None if mirror.is(INT) => reuse::link_to_spare(mirror, Kind::Int, 0),
        None if mirror.is(FLOAT) => reuse::link_to_spare(mirror, Kind::Float, 0),
        cell => cell,
    }
}

#[inline(never)]
fn link_number(mirror: Obj) -> Alloc<Cell> {
    let kind = Kind::of(mirror);
    let afresh = || world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, 0);
    reuse::link_to_spare(mirror, kind, 0).map_or_else(afresh, Ok)
}

#[inline(never)]
fn link_text(mirror: Obj, kind: Kind, size: usize) -> Alloc<Cell> {
    reuse::link(mirror, kind, size)
}

#[cold]
fn link_large(mirror: Obj, kind: Kind, size: usize) -> Alloc<Cell> {
    watch::note_link(mirror.gil());
    world::link(mirror, kind.key(), ATOM_WORDS, Listing::Watched, size)
        .inspect(|cell| cell.set(Flag::Large, true))
}

#[inline(never)]
fn link_tuple(mirror: Obj) -> Alloc<Cell> {
    // SAFETY: tuples are of variable size.
    let weight = unsafe { mirror.size() } * size_of::<usize>();
    link_counted(mirror, &TUPLE_KEY, Listing::Watched, weight, is_inert_tuple(mirror))
}

#[inline(never)]
fn link_instance(mirror: Obj) -> Alloc<Cell> {
    let (ty, key) = (mirror.ty(), &PLACEHOLDER_KEY);
    link_counted(mirror, key, Listing::Instance, ty.tp_basicsize as usize, has_inert_instances(ty))
}

#[inline(never)]
fn link_foreign(mirror: Obj) -> Alloc<Cell> {
    let listing = if statics::is_pinned(mirror) { Listing::Plain } else { Listing::Watched };
    let cell = link_counted(mirror, &FOREIGN_KEY, listing, 0, false)?;
    loose::take(mirror).inspect(|twin| cell.set_twin(Some(*twin)));
    Ok(cell)
}

/// Links what is no atom. One that waits in the queue gets back the twin that it has there.
#[inline(always)]
fn link_counted(
    mirror: Obj,
    key: &'static Key,
    listing: Listing,
    weight: usize,
    is_inert: bool,
) -> Alloc<Cell> {
    let queued = remains::queued_twin(mirror);
    let cell = world::link(mirror, key, WORDS, listing, weight)?;
    if is_inert {
        cell.set(Flag::Inert, true)
    } else {
        watch::note_link(cell.gil())
    }
    if let Some(twin) = queued {
        (twins::services(mirror.gil()).retain)(twin);
        cell.set_twin(queued);
    }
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
    can_go_stale(mirror) || has_doc(mirror)
}

/// Pairs a mirror with a host object that has none. The cell takes over a host reference.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: Twin) -> Alloc<()> {
    let cell = link(mirror)?;
    twins::insert(twin, mirror, needs_care(mirror))?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// [`pair`], for an atom that has its `cell` and no twin.
#[inline(always)]
pub(crate) fn pair_atom(cell: Cell, twin: Twin) -> Alloc<()> {
    twins::insert(twin, cell.mirror(), false)?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// Gives the cell of an atom that has died a twin that is in the table, and returns the old one.
#[inline(always)]
pub(crate) fn swap_twin(cell: Cell, new: Twin) -> Option<OwnedTwin> {
    let old = cell.twin();
    cell.reset_atom(Some(new));
    old.inspect(|old| twins::remove(*old)).map(OwnedTwin)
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
