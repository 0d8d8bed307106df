//! Giving a mirror its cell, and pairing it with its twin.

use super::cell::{ATOM_WORDS, Cell, Flag, WORDS, twin_of};
use super::reuse::{self, Kind};
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use super::{loose, watch};
use crate::abi;
use crate::heap::Key;
use crate::object::handle::statics::{self, BYTES, INT, OBJECT, STR, TUPLE};
use crate::object::handle::{Obj, Origin};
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

#[inline(always)]
fn number_kind(number: Obj) -> Kind {
    if number.is(INT) { Kind::Int } else { Kind::Float }
}

/// The kind and the length of an exact string or bytes object.
#[inline(always)]
fn text_kind(mirror: Obj) -> Option<(Kind, usize)> {
    let kind = if mirror.is(STR) { Kind::Str } else { mirror.is(BYTES).then_some(Kind::Bytes)? };
    // SAFETY: a string's length is where the `ob_size` of a bytes object is.
    Some((kind, unsafe { mirror.size() }))
}

/// Whether all that goes with the object's death is a little memory.
fn is_inert(mirror: Obj) -> bool {
    let ty = mirror.ty();
    if ty == TUPLE {
        let is_small =
            |item: Obj| item.is_number() || text_kind(item).is_some_and(|it| it.1 <= SMALL);
        // SAFETY: a tuple's items follow its size.
        let items = unsafe {
            let first = mirror.at::<Option<Obj>>(size_of::<abi::PyVarObject>() as isize);
            std::slice::from_raw_parts(first, mirror.size())
        };
        return items.len() <= FEW && items.iter().all(|item| item.is_some_and(is_small));
    }
    let function = |deallocator: abi::destructor| deallocator.map(|function| function as usize);
    ty.origin() == Origin::C
        && function(ty.tp_dealloc) == function(OBJECT.tp_dealloc)
        && ty.base() == Some(OBJECT)
        && !ty.is_heap_type()
        && ty.tp_finalize.is_none()
        && [ty.tp_dictoffset, ty.tp_weaklistoffset, ty.tp_itemsize] == [0; 3]
        && ty.tp_basicsize as usize <= LARGE
}

#[inline(always)]
fn link_new(mirror: Obj) -> Alloc<Cell> {
    if mirror.is_number() {
        return world::link(mirror, number_kind(mirror).key(), ATOM_WORDS, Listing::Plain, 0);
    }
    link_other(mirror)
}

#[inline(never)]
fn link_other(mirror: Obj) -> Alloc<Cell> {
    if let Some((kind, size)) = text_kind(mirror) {
        if size > LARGE {
            watch::note_link(mirror.gil());
            return world::link(mirror, kind.key(), ATOM_WORDS, Listing::Watched, size);
        }
        return reuse::link(mirror, kind, size);
    }
    let ty = mirror.ty();
    // SAFETY: it is read only for tuples.
    let size = || unsafe { mirror.size() };
    let (key, listing, weight) = match ty {
        _ if ty == TUPLE => (&TUPLE_KEY, Listing::Watched, size() * size_of::<usize>()),
        _ if !ty.is_host_only() => (&PLACEHOLDER_KEY, Listing::Instance, ty.tp_basicsize as usize),
        _ if statics::is_pinned(mirror) => (&FOREIGN_KEY, Listing::Plain, 0),
        _ => (&FOREIGN_KEY, Listing::Watched, 0),
    };
    let queued = world::queued_twin(mirror);
    let cell = world::link(mirror, key, WORDS, listing, weight)?;
    if is_inert(mirror) {
        cell.set(Flag::Inert, true)
    } else {
        watch::note_link(cell.gil())
    }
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
    let cell = match Cell::of(mirror) {
        Some(cell) => cell,
        None => reuse::link(mirror, number_kind(mirror), 0)?,
    };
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
