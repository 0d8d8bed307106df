//! The managed object that a mirror is linked to.
//!
//! Every cell starts with two untraced words: its mirror, and its twin if it has one. A cell owns
//! one reference to its twin, and is a root for as long as anyone else owns another. All but an
//! atom's have a third, which counts the slots of managed containers that refer to the cell.

use std::ptr::NonNull;

use super::loose;
use super::twins::Twin;
use crate::heap::raw::{Object, Value};
use crate::link::{self, Header};
use crate::object::handle::{Gil, Obj};

/// The link slot: the mirror's address, with the link's side in its lowest bit.
const MIRROR: usize = 0;
const SIDE_TAG: usize = 1;
/// The twin's address, with [`Flag`]s in the bits that no address has.
const TWIN: usize = 1;
const ADDRESS: usize = (1 << 48) - 8;
/// In an atom's cell these bits count stores. At two they stay, whatever comes after.
const ATOM_STORES: usize = 0b11;
/// The count of stores, and above it the cell's [number in a survey](Cell::survey_number).
const STORES: usize = 2;
const COUNT_BITS: u32 = 36;
const COUNT: usize = (1 << COUNT_BITS) - 1;
/// How many such numbers there is room for.
pub(crate) const SURVEY_NUMBERS: usize = 1 << (usize::BITS - COUNT_BITS);
/// The number of untraced words that an atom's cell has, and that every other starts with.
pub(crate) const ATOM_WORDS: usize = 2;
pub(crate) const WORDS: usize = 3;

#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Flag {
    /// Set by every store, and cleared by whoever wants to see the next.
    StoredAgain = 0b100,
    /// The cell has the third word.
    Counted = 1 << 48,
    /// A container that has been given a counted item, so that emptying it must visit each.
    HoldsCounted = 1 << 49,
    /// The cell does not own its twin, and will hear of its death.
    Weak = 1 << 50,
    /// A list whose item array C may be writing to.
    Viewed = 1 << 51,
    /// A dict that has been in C's field at a `tp_dictoffset`.
    InstanceDict = 1 << 52,
    /// A tuple that the host made, and may fill again once it is the only holder.
    HostTuple = 1 << 53,
    /// The host takes the twin for finalized, though it was only kept from dying.
    Reprieved = 1 << 54,
    /// An object that owned nothing but a little memory when it was linked, so no review is hurried.
    Inert = 1 << 55,
    /// An atom that is so large that its link is watched.
    Large = 1 << 56,
}

/// The address of a cell, which is good until the next allocation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Cell(pub(crate) Object);

/// What a slot refers to that never holds an immediate.
#[inline(always)]
pub(crate) fn reference_in(value: Value) -> Option<Object> {
    // SAFETY: callers pass slots that hold null or a reference.
    unsafe { std::hint::assert_unchecked(value.as_int().is_none()) };
    value.as_object()
}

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
        reference_in(value).map(Self)
    }

    #[inline(always)]
    pub(crate) fn word(self, index: usize) -> usize {
        // SAFETY: callers name words that the cell's key has. The marker's thread reads none of them.
        unsafe { self.0.raw_items().add(index).read() }
    }

    #[inline(always)]
    pub(crate) fn set_word(self, index: usize, word: usize) {
        // SAFETY: as for `word`.
        unsafe { self.0.raw_items().add(index).write(word) }
    }

    #[inline(always)]
    pub(crate) fn mirror(self) -> Obj {
        // SAFETY: a cell that can be reached is linked, and its mirror lives as long as the link.
        unsafe { Obj::new_unchecked((self.word(MIRROR) & !SIDE_TAG) as *mut u8) }
    }

    #[inline(always)]
    pub(crate) fn twin(self) -> Option<Twin> {
        NonNull::new((self.word(TWIN) & ADDRESS) as *mut _).map(Twin)
    }

    /// Sets or clears the twin, leaving the table and the host's count to the caller.
    #[inline(always)]
    pub(crate) fn set_twin(self, twin: Option<Twin>) {
        let address = twin.map_or(0, |twin| twin.0.as_ptr() as usize);
        self.set_word(TWIN, address | self.word(TWIN) & !ADDRESS);
    }

    #[inline(always)]
    pub(crate) fn has(self, flag: Flag) -> bool {
        self.word(TWIN) & flag as usize != 0
    }

    #[inline(always)]
    pub(crate) fn set(self, flag: Flag, is_on: bool) {
        self.set_word(
            TWIN,
            self.word(TWIN) & !(flag as usize) | if is_on { flag as usize } else { 0 },
        );
    }

    /// Whether the cell has a twin, and that has an owner besides the cell.
    #[inline(always)]
    pub(crate) fn is_held_by_host(self) -> bool {
        self.twin().is_some_and(|twin| twin.is_shared() || self.has(Flag::Weak))
    }

    /// Whether the link stands, and no count, cell, open array or host reference holds it.
    #[inline(always)]
    pub(crate) fn is_forsaken(self) -> bool {
        !self.twin().is_some_and(Twin::is_shared)
            && self.is_let_go()
            && self.word(TWIN) & (Flag::Weak as u64 | Flag::Viewed as u64) as usize == 0
    }

    /// The same, for the cell that `atom` is linked to.
    #[inline(always)]
    pub(super) fn is_forsaken_with(self, atom: Obj) -> bool {
        self.is_let_go_with(atom) && !self.twin().is_some_and(Twin::is_shared)
    }

    /// [`is_let_go`](Self::is_let_go), for the cell that `atom` is linked to.
    #[inline(always)]
    pub(super) fn is_let_go_with(self, atom: Obj) -> bool {
        self.word(TWIN) & ATOM_STORES == 0 && atom.has_only_its_link()
    }

    /// Whether the link stands, and nothing on C's side holds it.
    #[inline(always)]
    pub(crate) fn is_let_go(self) -> bool {
        self.stores() == 0 && self.surviving_mirror().is_some_and(Obj::has_only_its_link)
    }

    /// How many slots of managed containers refer to the cell. It is never too low, but until the
    /// next recount is too high for an atom, and for what a collection found in a dead container.
    #[inline(always)]
    pub(crate) fn stores(self) -> usize {
        if self.has(Flag::Counted) {
            self.word(STORES) & COUNT
        } else {
            self.word(TWIN) & ATOM_STORES
        }
    }

    /// Notes that `item` is about to be stored in this container, and gives the value to store.
    #[inline(always)]
    pub(crate) fn admit(self, item: Cell) -> Value {
        let word = item.word(TWIN) | Flag::StoredAgain as usize;
        if item.has(Flag::Counted) {
            item.set_word(TWIN, word);
            item.set_word(STORES, item.word(STORES) + 1);
            self.set(Flag::HoldsCounted, true);
        } else {
            item.set_word(TWIN, word);
            item.add_atom_store();
        }
        item.0.into()
    }

    /// Counts a store of an atom. That count stops at two, so it cannot go down.
    #[inline(always)]
    pub(crate) fn add_atom_store(self) {
        let word = self.word(TWIN);
        self.set_word(TWIN, word + usize::from(word & ATOM_STORES < 2));
    }

    /// Notes that a container which held the cell is being emptied for good.
    #[inline(always)]
    pub(crate) fn lose_store(self) {
        if self.has(Flag::Counted) {
            self.set_word(STORES, self.word(STORES) - 1);
        } else {
            self.set_word(TWIN, self.word(TWIN) & !1);
        }
    }

    /// Makes an atom's cell as new, apart from its link and this twin.
    #[inline(always)]
    pub(crate) fn reset_atom(self, twin: Option<Twin>) {
        self.set_word(TWIN, twin.map_or(0, |twin| twin.0.as_ptr() as usize));
    }

    /// Chains the cell of an atom that has lost its link to another such, in the word for its twin.
    #[inline(always)]
    pub(super) fn chain_to(self, next: Option<Cell>) {
        self.set_word(TWIN, next.map_or(Value::NULL, |next| next.0.into()).to_bits());
    }

    /// Undoes [`chain_to`](Self::chain_to).
    #[inline(always)]
    pub(super) fn unchain(self) -> Option<Cell> {
        let next = Self::in_slot(Value::from_bits(self.word(TWIN)));
        self.reset_atom(None);
        next
    }

    /// What [`set_survey_number`](Self::set_survey_number) last left, or zero.
    #[inline(always)]
    pub(crate) fn survey_number(self) -> u32 {
        debug_assert!(self.has(Flag::Counted));
        (self.word(STORES) >> COUNT_BITS) as u32
    }

    /// Leaves a number in a cell that is no atom's.
    #[inline(always)]
    pub(crate) fn set_survey_number(self, number: u32) {
        debug_assert!(self.has(Flag::Counted));
        self.set_word(STORES, self.word(STORES) & COUNT | (number as usize) << COUNT_BITS);
    }

    /// Sets an atom's count of stores to zero, for a recount.
    pub(crate) fn forget_atom_stores(self) {
        self.set_word(TWIN, self.word(TWIN) & !ATOM_STORES);
    }

    /// Changes the count of stores, if the cell has one that can go down.
    #[inline(always)]
    pub(crate) fn change_stores(self, change: impl FnOnce(usize) -> usize) {
        if self.has(Flag::Counted) {
            let word = self.word(STORES);
            self.set_word(STORES, word & !COUNT | change(word & COUNT));
        }
    }

    /// The mirror, unless the link has been undone while the cell waited to die.
    #[inline(always)]
    pub(crate) fn surviving_mirror(self) -> Option<Obj> {
        (self.word(MIRROR) >= size_of::<Header>()).then(|| self.mirror())
    }

    /// Calls `action` with the mirror of each cell that this one holds, directly or in a vector.
    pub(crate) fn for_each_item(self, mut action: impl FnMut(Obj)) {
        self.for_each_item_cell(|item| action(item.mirror()));
    }

    /// The same, with the cells.
    #[inline]
    pub(crate) fn for_each_item_cell(self, mut action: impl FnMut(Cell)) {
        let mut visit = |item: Object| {
            if Self(item).surviving_mirror().is_some() {
                action(Self(item));
            }
        };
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

/// Whether a mirror has a twin, and the host holds that for reasons of its own.
#[inline(always)]
pub(crate) fn is_held_by_host(mirror: Obj) -> bool {
    match Cell::of(mirror) {
        Some(cell) => cell.is_held_by_host(),
        None => loose::twin(mirror).is_some_and(Twin::is_shared),
    }
}
