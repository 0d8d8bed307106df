//! Dicts made in C. They live in the managed heap until they escape to the host, or meet a key
//! that only the host can hash or compare.
//!
//! Entries stand in insertion order in a traced vector. A dict of more than a few also has an
//! open-addressed index of entry numbers. No index is always valid: it means a linear search.

use super::bytes::Bytes;
use super::number;
use super::text::Text;
use crate::abi::PyDictObject;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::object::handle::statics::{BYTES, DICT, STR};
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::cell::{self, Cell, Flag};
use crate::object::links::linking;
use crate::object::links::stores::{self, Dismissed};
use crate::object::links::world::{self, Listing};
use crate::object::memory::Alloc;

/// The number of items.
const LEN: usize = cell::WORDS;
/// The number of entries used, deleted ones included.
const FILLED: usize = LEN + 1;
const ENTRIES: usize = FILLED + 1;
const INDEX: usize = ENTRIES + 1;

/// An entry is three slots: hash, key and value. A deleted one has all three null.
const STRIDE: usize = 3;
const LINEAR_LIMIT: usize = 8;

static KEY: Key = Key::record("dict", ENTRIES, 2).linkable();
static ENTRIES_KEY: Key = Key::vector("dict entries");
static INDEX_KEY: Key = Key::raw_vector("dict index");

/// A key that is hashed and compared here: an exact string, bytes object or machine-sized int.
#[derive(Clone, Copy)]
pub(crate) struct PlainKey {
    object: Obj,
    /// The host's hash, cut to fit an immediate.
    hash: isize,
}

impl PlainKey {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        let hash = if object.is(STR) {
            Text::of(object)?.hash()
        } else if object.is(BYTES) {
            Bytes::of(object)?.hash()
        } else {
            number::hash_int(number::int_value(object)?)
        };
        Some(Self { object, hash: hash & (isize::MAX >> 2) })
    }

    #[inline(never)]
    fn is_in(self, cell: Option<Cell>) -> bool {
        cell.is_some_and(|other| self.equals(other.mirror()))
    }

    #[inline]
    fn equals(self, other: Obj) -> bool {
        let key = self.object;
        if key == other || key.ty() != other.ty() {
            return key == other;
        }
        match (Text::of(key).zip(Text::of(other)), Bytes::of(key).zip(Bytes::of(other))) {
            (Some((left, right)), _) => left.equals(right),
            (_, Some((left, right))) => left.as_slice() == right.as_slice(),
            _ => number::int_value(key) == number::int_value(other),
        }
    }
}

/// A dict whose items are in the managed heap. It stops being one when host code sees it.
#[derive(Clone, Copy)]
pub(crate) struct ManagedDict(Obj);

#[inline]
pub(crate) fn new(gil: Gil) -> Alloc<(Own, ManagedDict)> {
    let object = instance::with_loose_word(gil, DICT, size_of::<PyDictObject>())?;
    world::link(*object, &KEY, INDEX + 1, Listing::Watched, 0)?;
    let dict = ManagedDict(*object);
    Ok((object, dict))
}

#[inline]
fn slot(entries: Object, entry: usize, part: usize) -> Value {
    // SAFETY: callers pass a current address, and an entry below the filled count.
    unsafe { entries.item(entry * STRIDE + part) }
}

/// The cell of an entry's key, which is part 1, or of its value.
#[inline]
fn cell_in(entries: Object, entry: usize, part: usize) -> Option<Cell> {
    debug_assert!(part != 0);
    // SAFETY: both parts hold cells.
    unsafe { Cell::in_slot(slot(entries, entry, part)) }
}

/// Stands in the index where an entry was deleted, so that a search goes on.
const DELETED: usize = usize::MAX;

/// The index's slots: zero when empty, or an entry's number plus one.
#[inline]
fn index_slots(index: &mut Object) -> &mut [usize] {
    // SAFETY: callers pass a current address, and do not allocate while they use the slots.
    unsafe { std::slice::from_raw_parts_mut(index.raw_items(), index.len()) }
}

/// The index positions to try for a hash, in order.
#[inline]
fn probes(hash: isize, size: usize) -> impl Iterator<Item = usize> {
    let start = (hash as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - size.trailing_zeros());
    (start as usize..).map(move |position| position & (size - 1))
}

#[inline]
fn enter(mut index: Object, hash: isize, entry: usize) {
    let slots = index_slots(&mut index);
    let free = probes(hash, slots.len()).find(|position| matches!(slots[*position], 0 | DELETED));
    slots[free.expect("the index is at most half full")] = entry + 1;
}

impl ManagedDict {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        (object.is(DICT) && Cell::of(object)?.twin().is_none()).then_some(Self(object))
    }

    /// The managed items of a dict that was given a twin, but has not been [`clear`](Self::clear)ed.
    #[inline]
    pub(crate) fn while_escaping(object: Obj) -> Self {
        Self(object)
    }

    #[inline]
    fn gil(self) -> Gil {
        self.0.gil()
    }

    #[inline]
    fn cell(self) -> Cell {
        // SAFETY: a managed dict is linked from birth, for as long as anything refers to it.
        unsafe { Cell::of(self.0).unwrap_unchecked() }
    }

    #[inline]
    fn vector(self, field: usize) -> Option<Object> {
        // SAFETY: the cell has the dict key.
        cell::reference_in(unsafe { self.cell().object().field(field) })
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        // SAFETY: the cell has the dict key.
        unsafe { self.cell().raw_word(LEN) }
    }

    #[inline]
    fn filled(self) -> usize {
        // SAFETY: the cell has the dict key.
        unsafe { self.cell().raw_word(FILLED) }
    }

    #[inline]
    fn set_sizes(self, len: usize, filled: usize) {
        // SAFETY: the cell has the dict key.
        unsafe {
            self.cell().set_raw_word(LEN, len);
            self.cell().set_raw_word(FILLED, filled);
        }
    }

    #[inline(always)]
    fn find(self, key: PlainKey) -> Option<usize> {
        let entries = self.vector(ENTRIES)?;
        let hash = Value::int(key.hash);
        let matches = |entry: &usize| {
            slot(entries, *entry, 0) == hash && key.is_in(cell_in(entries, *entry, 1))
        };
        let Some(mut index) = self.vector(INDEX) else { return (0..self.filled()).find(matches) };
        let slots = index_slots(&mut index);
        let entered = probes(key.hash, slots.len()).map(|at| slots[at]).filter(|it| *it != DELETED);
        entered.map_while(|slot| slot.checked_sub(1)).find(matches)
    }

    pub(crate) fn get(self, key: PlainKey) -> Option<Obj> {
        let entry = self.find(key)?;
        cell_in(self.vector(ENTRIES)?, entry, 2).map(Cell::mirror)
    }

    /// Stores an item, leaving the counts as they are: the heap keeps both alive.
    pub(crate) fn set(self, key: PlainKey, value: Obj) -> Alloc<()> {
        match self.find(key) {
            Some(entry) => self.replace(entry, value),
            None => self.append(key, value),
        }
    }

    #[inline(never)]
    fn replace(self, entry: usize, value: Obj) -> Alloc<()> {
        let stored = stores::admit(self.0, value)?;
        let entries = self.vector(ENTRIES).expect("the entry is in use");
        let old = cell_in(entries, entry, 2).map(stores::dismiss);
        world::set_item(self.gil(), entries, entry * STRIDE + 2, stored);
        drop(old);
        Ok(())
    }

    #[inline]
    fn append(self, key: PlainKey, value: Obj) -> Alloc<()> {
        let entry = self.filled();
        // SAFETY: the address was just read.
        if entry * STRIDE == self.vector(ENTRIES).map_or(0, |entries| unsafe { entries.len() }) {
            self.rebuild((self.len() * 2).max(LINEAR_LIMIT / 2))?;
        }
        linking::link(key.object)?;
        let stored = stores::admit(self.0, value)?;
        let (cell, entry, len, index) =
            (self.cell(), self.filled(), self.len(), self.vector(INDEX));
        let entries = self.vector(ENTRIES).expect("there is room for an entry");
        let key_cell = Cell::of(key.object).expect("the caller holds the key");
        let slots = [Value::int(key.hash), cell.admit(key_cell), stored];
        self.set_sizes(len + 1, entry + 1);
        world::set_items(self.gil(), entries, entry * STRIDE, slots);
        index.inspect(|index| enter(*index, key.hash, entry));
        Ok(())
    }

    /// Removes an item. False if there is none.
    pub(crate) fn remove(self, key: PlainKey) -> bool {
        let (Some(entry), Some(entries)) = (self.find(key), self.vector(ENTRIES)) else {
            return false;
        };
        let old = [1, 2].map(|part| cell_in(entries, entry, part).map(stores::dismiss));
        (0..STRIDE).for_each(|part| {
            world::set_item(self.gil(), entries, entry * STRIDE + part, Value::NULL)
        });
        if let Some(mut index) = self.vector(INDEX) {
            let slots = index_slots(&mut index);
            let at = probes(key.hash, slots.len()).find(|at| slots[*at] == entry + 1);
            slots[at.expect("the entry is in the index")] = DELETED;
        }
        self.set_sizes(self.len() - 1, self.filled());
        drop(old);
        true
    }

    /// The first item at or after `position`, and the position after it.
    #[inline]
    pub(crate) fn next(self, position: usize) -> Option<(Obj, Obj, usize)> {
        let entries = self.vector(ENTRIES)?;
        (position..self.filled()).find_map(|entry| {
            let key = cell_in(entries, entry, 1)?;
            let value = cell_in(entries, entry, 2)?;
            Some((key.mirror(), value.mirror(), entry + 1))
        })
    }

    /// The items in order. Allocating between them is fine.
    #[inline]
    pub(crate) fn items(self) -> impl Iterator<Item = (Obj, Obj)> {
        std::iter::successors(self.next(0), move |item| self.next(item.2)).map(|i| (i.0, i.1))
    }

    /// Whether entries have been deleted. The host would give the rest other positions.
    pub(crate) fn has_gaps(self) -> bool {
        self.filled() != self.len()
    }

    /// Empties the dict. The result holds the items, if their release could run code.
    #[inline]
    pub(crate) fn clear(self) -> Dismissed {
        let removed = stores::dismiss_all(self.cell(), self.cells());
        self.forget_items();
        removed
    }

    /// Empties a dict that is dead, and releases each key and value as it goes.
    #[inline]
    pub(super) fn drain(self) {
        let mut at = 0;
        while let Some(entries) = self.vector(ENTRIES).filter(|_| at < self.filled() * 2) {
            let (entry, part) = (at / 2, 1 + at % 2);
            let item = cell_in(entries, entry, part);
            world::set_item(self.gil(), entries, entry * STRIDE + part, Value::NULL);
            if let Some(item) = item {
                stores::release(item);
            }
            at += 1;
        }
        self.forget_items();
    }

    /// Empties the dict, and leaves it to the caller to tell the keys and values.
    #[inline]
    pub(crate) fn forget_items(self) {
        let cell = self.cell();
        cell.set(Flag::HoldsCounted, false);
        self.set_sizes(0, 0);
        [ENTRIES, INDEX].into_iter().for_each(|field| world::set_field(cell, field, Value::NULL));
    }

    /// The cell of each key and value. Nothing may allocate in the heap while they are read.
    #[inline]
    pub(crate) fn cells(self) -> impl Iterator<Item = Cell> {
        let entries = self.vector(ENTRIES);
        (0..self.filled() * 2).filter_map(move |at| cell_in(entries?, at / 2, 1 + at % 2))
    }

    fn rebuild(self, capacity: usize) -> Alloc<()> {
        let gil = self.gil();
        let new = world::alloc_vector(gil, &ENTRIES_KEY, capacity * STRIDE)?;
        match self.vector(ENTRIES) {
            Some(old) if self.filled() == self.len() => {
                world::copy_items(gil, new, 0, old, 0, self.len() * STRIDE);
            }
            Some(old) => {
                let kept = (0..self.filled()).filter(|entry| slot(old, *entry, 1) != Value::NULL);
                for (to, from) in kept.enumerate() {
                    world::copy_items(gil, new, to * STRIDE, old, from * STRIDE, STRIDE);
                }
            }
            None => {}
        }
        self.set_sizes(self.len(), self.len());
        world::set_field(self.cell(), ENTRIES, new.into());
        world::set_field(self.cell(), INDEX, Value::NULL);
        if capacity > LINEAR_LIMIT {
            let index = world::alloc_vector(gil, &INDEX_KEY, (capacity * 2).next_power_of_two())?;
            let entries = self.vector(ENTRIES).expect("the entries were just stored");
            for entry in 0..self.len() {
                enter(index, slot(entries, entry, 0).as_int().unwrap_or(0), entry);
            }
            world::set_field(self.cell(), INDEX, index.into());
        }
        Ok(())
    }
}
