//! The managed object that a mirror is linked to.
//!
//! Every cell starts with two untraced words: its mirror, and its twin if it has one. A cell owns
//! one reference to its twin, and is a root for as long as anyone else owns another.

use std::ptr::NonNull;

use super::loose;
use super::twins::Twin;
use crate::heap::raw::{Object, Value};
use crate::link;
use crate::object::handle::{Gil, Obj};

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

/// The address of a cell, which is good until the next allocation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cell(pub(crate) Object);

impl Cell {
    #[inline(always)]
    pub(crate) fn gil(self) -> Gil {
        // SAFETY: a cell is found from a mirror, or by a collection, so with the GIL.
        unsafe { Gil::assume() }
    }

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
