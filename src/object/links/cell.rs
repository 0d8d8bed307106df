//! The managed object that a mirror is linked to.
//!
//! Every cell starts with two untraced words: its mirror, and its twin if it has one. A cell owns
//! one reference to its twin, and is a root for as long as anyone else owns another.

use std::ptr::NonNull;

use crate::abi;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::link::{self, Side};
use crate::object::statics::{BYTES, INT, STR, TUPLE};
use crate::object::twins::{self, Twin};
use crate::object::{Alloc, Obj, loose, number, world};

/// The link slot: the mirror's address, with the link's side in its lowest bit.
const MIRROR: usize = 0;
const SIDE_TAG: usize = 1;
/// The twin's address. Its low bits count stores into managed containers, and stop at two.
const TWIN: usize = 1;
const STORES: usize = 0b11;
/// Set by every store, and cleared by whoever wants to see the next.
const STORED_AGAIN: usize = 0b100;
const FLAGS: usize = STORES | STORED_AGAIN;
/// The number of untraced words that every cell has.
pub(crate) const WORDS: usize = 2;

static INT_KEY: Key = Key::record("int", WORDS, 0).linkable();
static FLOAT_KEY: Key = Key::record("float", WORDS, 0).linkable();
static STR_KEY: Key = Key::record("str", WORDS, 0).linkable();
static BYTES_KEY: Key = Key::record("bytes", WORDS, 0).linkable();
static TUPLE_KEY: Key = Key::record("tuple", WORDS, 0).linkable();
/// Stands for a host object.
static FOREIGN_KEY: Key = Key::record("foreign", WORDS, 0).linkable();
/// Stands for an instance of a C type.
static PLACEHOLDER_KEY: Key = Key::record("placeholder", WORDS, 0).linkable();

/// The address of a cell, which is good until the next allocation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cell(pub(crate) Object);

impl Cell {
    #[inline(always)]
    pub(crate) fn of(mirror: Obj) -> Option<Self> {
        // SAFETY: the mirror is live, and collections keep its link current.
        unsafe { link::to_obj(mirror.header()) }.map(Self)
    }

    /// The cell that a container's slot refers to.
    #[inline(always)]
    pub(crate) fn in_slot(value: Value) -> Option<Self> {
        value.as_object().map(Self)
    }

    #[inline(always)]
    pub(crate) fn word(self, index: usize) -> usize {
        // SAFETY: callers name words that the cell's key has.
        unsafe { self.0.raw_word(index) }
    }

    #[inline(always)]
    pub(crate) fn set_word(self, index: usize, word: usize) {
        // SAFETY: callers name words that the cell's key has.
        unsafe { self.0.set_raw_word(index, word) }
    }

    #[inline(always)]
    pub(crate) fn mirror(self) -> Obj {
        // SAFETY: a cell that can be reached is linked, and its mirror lives as long as the link.
        unsafe { Obj::new_unchecked((self.word(MIRROR) & !SIDE_TAG) as *mut u8) }
    }

    #[inline(always)]
    pub(crate) fn twin(self) -> Option<Twin> {
        NonNull::new((self.word(TWIN) & !FLAGS) as *mut _).map(Twin)
    }

    /// Sets or clears the twin, leaving the table and the host's count to the caller.
    #[inline(always)]
    pub(crate) fn set_twin(self, twin: Option<Twin>) {
        let address = twin.map_or(0, |twin| twin.0.as_ptr() as usize);
        self.set_word(TWIN, address | self.word(TWIN) & FLAGS);
    }

    /// How often the cell was ever stored in a managed container: 0, 1, or 2 for more.
    #[inline(always)]
    pub(crate) fn stores(self) -> usize {
        self.word(TWIN) & STORES
    }

    /// The cell as a value that is about to be stored in a managed container.
    #[inline(always)]
    pub(crate) fn for_storing(self) -> Value {
        self.note_store();
        self.0.into()
    }

    #[inline(always)]
    pub(crate) fn note_store(self) {
        self.set_word(TWIN, (self.word(TWIN) + usize::from(self.stores() < 2)) | STORED_AGAIN);
    }

    pub(crate) fn watch_stores(self) {
        self.set_word(TWIN, self.word(TWIN) & !STORED_AGAIN);
    }

    /// Whether the cell has been stored since [`watch_stores`](Self::watch_stores).
    pub(crate) fn was_stored_again(self) -> bool {
        self.word(TWIN) & STORED_AGAIN != 0
    }

    /// The mirror, unless the link has been undone while the cell waited to die.
    pub(crate) fn surviving_mirror(self) -> Option<Obj> {
        (self.word(MIRROR) != 0).then(|| self.mirror())
    }

    /// Calls `action` with the mirror of each cell that this one holds, directly or in a vector.
    pub(crate) fn for_each_item(self, mut action: impl FnMut(Obj)) {
        let mut visit = |item: Object| Self(item).surviving_mirror().map_or((), &mut action);
        // SAFETY: the cell is current, and `action` does not allocate in the heap.
        unsafe {
            self.0.for_each_child(|child| {
                if child.key().is_linkable() {
                    visit(child)
                } else {
                    child.for_each_child(&mut visit)
                }
            });
        }
    }
}

/// The twin of a mirror, if it has one.
#[inline(always)]
pub(crate) fn twin_of(mirror: Obj) -> Option<Twin> {
    match Cell::of(mirror) {
        Some(cell) => cell.twin(),
        None => loose::twin(mirror),
    }
}

/// Whether a mirror holds no reference and its twin's release runs no code.
#[inline(always)]
pub(crate) fn is_atom(mirror: Obj) -> bool {
    number::is_exact(mirror) || mirror.is(STR) || mirror.is(BYTES)
}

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
    if number::is_exact(mirror) {
        return world::link(
            mirror,
            if mirror.is(INT) { &INT_KEY } else { &FLOAT_KEY },
            WORDS,
            Side::P,
            0,
        );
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
        return world::link(
            mirror,
            if ty == STR { &STR_KEY } else { &BYTES_KEY },
            WORDS,
            Side::P,
            size(),
        );
    }
    let (key, side, weight) = match ty {
        _ if ty == TUPLE => (&TUPLE_KEY, Side::P, size() * size_of::<usize>()),
        _ if ty.is_host_only() => (&FOREIGN_KEY, Side::P, 0),
        _ => (&PLACEHOLDER_KEY, Side::O, ty.tp_basicsize as usize),
    };
    let queued = world::queued_twin(mirror);
    let cell = world::link(mirror, key, WORDS, side, weight)?;
    queued.inspect(|twin| (twins::services().retain)(*twin));
    cell.set_twin(loose::take(mirror).or(queued));
    Ok(cell)
}

/// Whether Python code can change what the mirror should show.
#[inline(always)]
pub(crate) fn can_go_stale(mirror: Obj) -> bool {
    let ty = mirror.ty();
    ty.is_heap_type() && !ty.has(abi::Py_TPFLAGS_IMMUTABLETYPE) || ty.tp_dictoffset != 0
}

/// Marks the types of functions and descriptors. CPython does not use this bit of `tp_flags`.
pub(crate) const HAS_DEFINITION: std::ffi::c_ulong = 1 << 15;

/// Whether C can give the object a docstring.
#[inline(always)]
pub(crate) fn has_doc(mirror: Obj) -> bool {
    mirror.ty().has(HAS_DEFINITION | abi::Py_TPFLAGS_TYPE_SUBCLASS)
}

/// Whether a mirror and its twin must be compared each time that the object crosses.
#[inline(always)]
pub(crate) fn needs_care(mirror: Obj) -> bool {
    !is_atom(mirror) && (can_go_stale(mirror) || has_doc(mirror))
}

/// Pairs a mirror with a host object that has none. The cell takes over a host reference.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: Twin) -> Alloc<()> {
    let cell = link(mirror)?;
    twins::insert(twin, mirror, needs_care(mirror))?;
    cell.set_twin(Some(twin));
    Ok(())
}

/// Undoes [`pair`], and returns the cell's host reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<Twin> {
    let twin = twin_of(mirror)?;
    match Cell::of(mirror) {
        Some(cell) => cell.set_twin(None),
        None => drop(loose::take(mirror)),
    }
    twins::remove(twin);
    Some(twin)
}
