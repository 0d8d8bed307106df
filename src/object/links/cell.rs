//! The managed object that a mirror is linked to.
//!
//! Every cell starts with two untraced words: its mirror, and its twin if it has one. All but an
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
/// In an atom's cell the bits from this one on count stores. Once all are set they stay so.
const ATOM_STORES: u32 = 57;
const MOST_ATOM_STORES: usize = usize::MAX >> ATOM_STORES;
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
    /// The cell has the third word.
    Counted = 1 << 48,
    /// A container that has been given a counted item, so that emptying it must visit each.
    HoldsCounted = 1 << 49,
    /// The cell does not own its twin, and will hear of its death.
    Weak = 1 << 50,
    /// A dict that has been in C's field at a `tp_dictoffset`.
    InstanceDict = 1 << 52,
    /// A tuple of the host's, which is compared with its twin while the link is weak.
    Refillable = 1 << 53,
    /// The mirror's count lacks the link's constant, so C's last release calls `_Py_Dealloc`.
    WithoutConstant = 1 << 54,
    /// The host is known to report the twin's death.
    Heard = 1 << 55,
    /// An atom whose cell is not kept for another, so that it adds its own weight.
    Large = 1 << 56,
}

/// The address of a cell, which is good until the next allocation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Cell(Object);

/// The references to an object, apart from those that its mirror and its twin have to each other.
#[derive(Clone, Copy)]
pub(crate) struct Holders {
    /// Those in `ob_refcnt`: of C, of tuples and of the bridge.
    pub(crate) counts: isize,
    /// The slots of managed containers.
    pub(crate) stores: usize,
    /// Those to the twin.
    pub(crate) in_host: isize,
}

impl Holders {
    #[inline]
    pub(crate) fn of(mirror: Obj) -> Self {
        Cell::of(mirror).map(Cell::holders).unwrap_or_else(|| {
            let in_host = loose::twin(mirror).map_or(0, |twin| twin.count() - 1);
            Self { counts: mirror.owners(), stores: 0, in_host }
        })
    }

    #[inline]
    pub(crate) fn total(self) -> isize {
        self.counts + self.stores as isize + self.in_host
    }
}

/// What a slot refers to that never holds an immediate.
#[inline]
pub(crate) fn reference_in(value: Value) -> Option<Object> {
    // SAFETY: callers pass slots that hold null or a reference.
    unsafe { std::hint::assert_unchecked(value.as_int().is_none()) };
    value.as_object()
}

impl Cell {
    #[inline]
    pub(crate) fn gil(self) -> Gil {
        // SAFETY: a cell is found from a mirror, or by a collection, so with the GIL.
        unsafe { Gil::assume() }
    }

    #[inline]
    pub(crate) fn of(mirror: Obj) -> Option<Self> {
        // SAFETY: the mirror is live, and collections keep its link current.
        unsafe { link::to_obj(mirror.header()) }.map(Self)
    }

    /// # Safety
    /// The object is a cell, and can be read until the next allocation.
    #[inline]
    pub(crate) unsafe fn at(object: Object) -> Self {
        Self(object)
    }

    /// The cell that a container's slot refers to.
    ///
    /// # Safety
    /// The value has been read from such a slot since the last allocation.
    #[inline]
    pub(crate) unsafe fn in_slot(value: Value) -> Option<Self> {
        reference_in(value).map(Self)
    }

    #[inline]
    pub(crate) fn object(self) -> Object {
        self.0
    }

    /// # Safety
    /// The cell's key has this word.
    #[inline]
    pub(crate) unsafe fn raw_word(self, index: usize) -> usize {
        // SAFETY: promised by the caller. The marker's thread reads no untraced word.
        unsafe { self.0.raw_items().add(index).read() }
    }

    /// # Safety
    /// As for [`raw_word`](Self::raw_word), and the word keeps its meaning.
    #[inline]
    pub(crate) unsafe fn set_raw_word(self, index: usize, word: usize) {
        // SAFETY: promised by the caller.
        unsafe { self.0.raw_items().add(index).write(word) }
    }

    #[inline]
    fn word(self, index: usize) -> usize {
        // SAFETY: this file names the third word only in a cell that is `Counted`.
        unsafe { self.raw_word(index) }
    }

    #[inline]
    fn set_word(self, index: usize, word: usize) {
        // SAFETY: as for `word`.
        unsafe { self.set_raw_word(index, word) }
    }

    #[inline]
    pub(crate) fn mirror(self) -> Obj {
        // SAFETY: a cell that can be reached is linked, and its mirror lives as long as the link.
        unsafe { Obj::new_unchecked((self.word(MIRROR) & !SIDE_TAG) as *mut u8) }
    }

    #[inline]
    pub(crate) fn twin(self) -> Option<Twin> {
        NonNull::new((self.word(TWIN) & ADDRESS) as *mut _).map(Twin)
    }

    /// Sets or clears the twin, leaving the table and the host's count to the caller.
    #[inline]
    pub(crate) fn set_twin(self, twin: Option<Twin>) {
        let address = twin.map_or(0, |twin| twin.0.as_ptr() as usize);
        self.set_word(TWIN, address | self.word(TWIN) & !ADDRESS);
    }

    #[inline]
    pub(crate) fn has(self, flag: Flag) -> bool {
        self.word(TWIN) & flag as usize != 0
    }

    #[inline]
    pub(crate) fn set(self, flag: Flag, is_on: bool) {
        let word = self.word(TWIN) & !(flag as usize) | if is_on { flag as usize } else { 0 };
        // SAFETY: every cell has the word. The compiler would store one byte of it, and the next
        // read of the whole would then wait for the cache.
        unsafe { self.0.raw_items().add(TWIN).write_volatile(word) }
    }

    /// The twin of a weak link counts as held until the host reports its death.
    #[inline]
    pub(crate) fn holders(self) -> Holders {
        let of_twin =
            |twin: Twin| if self.has(Flag::Weak) { twin.count().max(1) } else { twin.count() - 1 };
        let in_host = self.twin().map_or(0, of_twin);
        Holders { counts: self.mirror().owners(), stores: self.stores(), in_host }
    }

    /// Whether nothing holds the object. Outside a collection, nothing else decides that a link ends.
    #[inline]
    pub(crate) fn is_dead(self) -> bool {
        self.stores() == 0 && self.mirror().owners() == 0 && self.holders().in_host == 0
    }

    /// [`is_dead`](Self::is_dead), for an atom, whose link is always strong.
    #[inline]
    pub(crate) fn is_dead_atom(self) -> bool {
        self.atom_stores() == 0
            && self.mirror().count() == link::REFCNT_FROM_PYPY_OBJECT
            && self.twin().is_none_or(|twin| twin.count() == 1)
    }

    #[inline]
    pub(super) fn atom_stores(self) -> usize {
        self.word(TWIN) >> ATOM_STORES
    }

    /// How many slots of managed containers refer to the cell. It is never too low. It is too high
    /// for what a collection found in a dead container, until the next recount.
    #[inline]
    pub(crate) fn stores(self) -> usize {
        if self.has(Flag::Counted) { self.word(STORES) & COUNT } else { self.atom_stores() }
    }

    #[inline]
    pub(super) fn set_stores(self, stores: usize) {
        if self.has(Flag::Counted) {
            self.set_word(STORES, self.word(STORES) & !COUNT | stores);
        } else {
            let rest = self.word(TWIN) & !(MOST_ATOM_STORES << ATOM_STORES);
            self.set_word(TWIN, rest | stores.min(MOST_ATOM_STORES) << ATOM_STORES);
        }
    }

    /// Whether the cell is an atom's that has been stored too often to count.
    #[inline]
    pub(super) fn has_countless_stores(self) -> bool {
        self.atom_stores() == MOST_ATOM_STORES
    }

    #[inline]
    fn add_stores(self, change: isize) {
        if self.has(Flag::Counted) {
            self.set_word(STORES, self.word(STORES).wrapping_add_signed(change));
        } else if !self.has_countless_stores() {
            self.set_word(TWIN, self.word(TWIN).wrapping_add_signed(change << ATOM_STORES));
        }
    }

    /// Notes that `item` is about to be stored in this container, and gives the value to store.
    #[inline]
    pub(crate) fn admit(self, item: Cell) -> Value {
        item.add_stores(1);
        if item.has(Flag::Counted) {
            self.set(Flag::HoldsCounted, true);
        }
        item.0.into()
    }

    /// Notes that a slot no longer refers to the cell.
    #[inline]
    pub(super) fn lose_store(self) {
        debug_assert!(self.stores() != 0);
        self.add_stores(-1);
    }

    /// Makes an atom's cell as new, apart from its link and this twin.
    #[inline]
    pub(crate) fn reset_atom(self, twin: Option<Twin>) {
        self.set_word(TWIN, twin.map_or(0, |twin| twin.0.as_ptr() as usize));
    }

    /// Chains the cell of an atom that has lost its link to another such, in the word for its twin.
    #[inline]
    pub(super) fn chain_to(self, next: Option<Cell>) {
        self.set_word(TWIN, next.map_or(Value::NULL, |next| next.0.into()).to_bits());
    }

    /// Undoes [`chain_to`](Self::chain_to).
    #[inline]
    pub(super) fn unchain(self) -> Option<Cell> {
        let next = reference_in(Value::from_bits(self.word(TWIN))).map(Self);
        self.reset_atom(None);
        next
    }

    /// What [`set_survey_number`](Self::set_survey_number) last left, or zero.
    #[inline]
    pub(crate) fn survey_number(self) -> u32 {
        debug_assert!(self.has(Flag::Counted));
        (self.word(STORES) >> COUNT_BITS) as u32
    }

    /// Leaves a number in a cell that is no atom's.
    #[inline]
    pub(crate) fn set_survey_number(self, number: u32) {
        debug_assert!(self.has(Flag::Counted));
        self.set_word(STORES, self.word(STORES) & COUNT | (number as usize) << COUNT_BITS);
    }

    /// The mirror, unless the link has been undone while the cell waited to die.
    #[inline]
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
#[inline]
pub(crate) fn twin_of(mirror: Obj) -> Option<Twin> {
    match Cell::of(mirror) {
        Some(cell) => cell.twin(),
        None => loose::twin(mirror),
    }
}

/// Whether a mirror has a twin, and the host holds that for reasons of its own.
#[inline]
pub(crate) fn is_held_by_host(mirror: Obj) -> bool {
    Holders::of(mirror).in_host != 0
}
