//! Lists made in C. They live in the managed heap until they escape to the host.

use std::ops::Range;

use crate::abi::PyObject;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::object::handle::statics::LIST;
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::cell::{self, Cell, Flag};
use crate::object::links::stores::{self, Dismissed};
use crate::object::links::world::{self, Listing};
use crate::object::memory::Alloc;

const LEN: usize = cell::WORDS;
/// Null while the capacity is zero. Slots past the length are null.
const ITEMS: usize = LEN + 1;

static KEY: Key = Key::record("list", ITEMS, 1).linkable();
static ITEMS_KEY: Key = Key::vector("list items");

/// A list whose items are in the managed heap. It stops being one when host code sees it.
#[derive(Clone, Copy)]
pub(crate) struct ManagedList(Obj);

/// Makes a list of `len` slots that are not filled in yet.
#[inline]
pub(crate) fn new(gil: Gil, len: usize) -> Alloc<(Own, ManagedList)> {
    let object = instance::with_loose_word(gil, LIST, size_of::<PyObject>())?;
    world::link(*object, &KEY, ITEMS + 1, Listing::Watched, 0)?;
    let list = ManagedList(*object);
    if len != 0 {
        list.set_capacity(len)?;
        list.set_len(len);
    }
    Ok((object, list))
}

impl ManagedList {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        (object.is(LIST) && Cell::of(object)?.twin().is_none()).then_some(Self(object))
    }

    /// For a list that is known to be managed, or is escaping and has not been [`clear`](Self::clear)ed.
    #[inline]
    pub(crate) fn unchecked(object: Obj) -> Self {
        Self(object)
    }

    #[inline]
    fn gil(self) -> Gil {
        self.0.gil()
    }

    #[inline]
    fn cell(self) -> Cell {
        // SAFETY: a managed list is linked from birth, for as long as anything refers to it.
        unsafe { Cell::of(self.0).unwrap_unchecked() }
    }

    #[inline]
    fn vector(self) -> Option<Object> {
        // SAFETY: the cell has the list key.
        cell::reference_in(unsafe { self.cell().object().field(ITEMS) })
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        // SAFETY: the cell has the list key.
        unsafe { self.cell().raw_word(LEN) }
    }

    #[inline]
    fn set_len(self, len: usize) {
        debug_assert!(len <= self.capacity());
        // SAFETY: the cell has the list key.
        unsafe { self.cell().set_raw_word(LEN, len) }
    }

    #[inline]
    pub(crate) fn capacity(self) -> usize {
        // SAFETY: the address was just read.
        self.vector().map_or(0, |vector| unsafe { vector.len() })
    }

    /// The item at `index`, or `None` if there is none or it is not filled in yet.
    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<Obj> {
        self.cell_at(index).map(Cell::mirror)
    }

    /// The cell of that item.
    #[inline]
    pub(crate) fn cell_at(self, index: usize) -> Option<Cell> {
        let vector = self.vector().filter(|_| index < self.len())?;
        // SAFETY: the index is below the length, which is within the capacity.
        unsafe { Cell::in_slot(vector.item(index)) }
    }

    /// Stores an item, leaving the counts as they are: the heap keeps it alive.
    #[inline]
    pub(crate) fn set(self, index: usize, item: Option<Obj>) -> Alloc<()> {
        let value = match item {
            Some(item) => stores::admit(self.0, item)?,
            None => Value::NULL,
        };
        let vector = self.vector().filter(|_| index < self.len()).expect("the index is in range");
        let old = self.cell_at(index).map(stores::dismiss);
        world::set_item(self.gil(), vector, index, value);
        drop(old);
        Ok(())
    }

    #[inline]
    pub(crate) fn is_unfilled(self, index: usize) -> bool {
        index < self.len() && self.cell_at(index).is_none()
    }

    /// [`set`](Self::set), for a slot that [is unfilled](Self::is_unfilled).
    #[inline]
    pub(crate) fn fill(self, index: usize, item: Obj) -> Alloc<()> {
        let value = stores::admit_at_once(self.cell(), item);
        let value = value.map_or_else(|| stores::admit(self.0, item), Ok)?;
        let vector = self.vector().filter(|_| index < self.len()).expect("the index is in range");
        world::set_item(self.gil(), vector, index, value);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push(self, item: Obj) -> Alloc<()> {
        let len = self.len();
        if len == self.capacity() {
            self.set_capacity((len * 2).max(4))?;
        }
        let value = stores::admit(self.0, item)?;
        let vector = self.vector().expect("there is room for an item");
        self.set_len(len + 1);
        world::set_item(self.gil(), vector, len, value);
        Ok(())
    }

    /// [`push`](Self::push), where that allocates nothing.
    #[inline]
    pub(crate) fn push_at_once(self, item: Obj) -> Option<()> {
        let (cell, len) = (self.cell(), self.len());
        // SAFETY: the address was just read.
        let vector = self.vector().filter(|vector| len < unsafe { vector.len() })?;
        let value = stores::admit_at_once(cell, item)?;
        self.set_len(len + 1);
        world::set_item(self.gil(), vector, len, value);
        Some(())
    }

    /// The cells of the items in `range`. Nothing may allocate in the heap while they are read.
    #[inline]
    pub(super) fn cells(self, range: Range<usize>) -> impl DoubleEndedIterator<Item = Cell> {
        assert!(range.end <= self.len());
        let vector = self.vector();
        // SAFETY: the indexes are below the length.
        range.filter_map(move |index| unsafe { Cell::in_slot(vector?.item(index)) })
    }

    pub(crate) fn insert(self, index: usize, item: Obj) -> Alloc<()> {
        let (gil, len) = (self.gil(), self.len());
        self.push(item)?;
        let vector = self.vector().filter(|_| index <= len).expect("the index is in range");
        // SAFETY: the item was just put there.
        let value = unsafe { vector.item(len) };
        world::copy_items(gil, vector, index + 1, vector, index, len - index);
        world::set_item(gil, vector, index, value);
        Ok(())
    }

    /// Replaces the items in `range`. If that fails, the list is as it was.
    pub(crate) fn splice(self, range: Range<usize>, items: &[Obj]) -> Alloc<()> {
        let len = self.len();
        assert!(range.start <= range.end && range.end <= len);
        items
            .iter()
            .try_for_each(|item| self.push(*item))
            .inspect_err(|_| _ = self.splice(len..self.len(), &[]))?;
        let (gil, Some(vector)) = (self.gil(), self.vector()) else { return Ok(()) };
        let (removed, new_len) = (self.dismiss(range.clone()), len + items.len() - range.len());
        if items.len() > range.len() && range.end < len {
            // Three reversals bring the new items in front of the tail.
            for part in [range.end..len, len..self.len(), range.end..self.len()] {
                self.reverse(part);
            }
            world::copy_items(gil, vector, range.start, vector, range.end, new_len - range.start);
        } else {
            world::copy_items(gil, vector, range.start, vector, len, items.len());
            if items.len() < range.len() {
                let tail = range.start + items.len();
                world::copy_items(gil, vector, tail, vector, range.end, len - range.end);
            }
        }
        (new_len..self.len()).for_each(|index| world::set_item(gil, vector, index, Value::NULL));
        self.set_len(new_len);
        drop(removed);
        Ok(())
    }

    /// As CPython does, a list lets go of its items from the last to the first.
    #[must_use]
    fn dismiss(self, range: Range<usize>) -> Dismissed {
        stores::dismiss_all(self.cell(), self.cells(range).rev())
    }

    /// Changes the length, by slots that are not filled in.
    pub(crate) fn resize_empty_end(self, len: usize) -> Alloc<()> {
        if len > self.capacity() {
            self.set_capacity(len.max(self.len() * 2))?;
        }
        self.set_len(len);
        Ok(())
    }

    pub(crate) fn reverse(self, range: Range<usize>) {
        let gil = self.gil();
        let Some(vector) = self.vector().filter(|_| range.end <= self.len()) else { return };
        for (low, high) in range.clone().zip(range.clone().rev()).take(range.len() / 2) {
            // SAFETY: both indexes are below the length.
            let (first, second) = unsafe { (vector.item(low), vector.item(high)) };
            world::set_item(gil, vector, low, second);
            world::set_item(gil, vector, high, first);
        }
    }

    /// Empties the list. The result holds the items, if their release could run code.
    #[inline]
    pub(crate) fn clear(self) -> Dismissed {
        let removed = self.dismiss(0..self.len());
        self.forget_items();
        removed
    }

    /// Empties a list that is dead, and releases each item as it goes.
    #[inline]
    pub(super) fn drain(self) {
        while let Some((last, vector)) = self.len().checked_sub(1).zip(self.vector()) {
            let item = self.cell_at(last);
            world::set_item(self.gil(), vector, last, Value::NULL);
            self.set_len(last);
            if let Some(item) = item {
                stores::release(item);
            }
        }
    }

    /// Empties the list, and leaves it to the caller to tell the items.
    #[inline]
    pub(crate) fn forget_items(self) {
        let cell = self.cell();
        self.set_len(0);
        cell.set(Flag::HoldsCounted, false);
        world::set_field(cell, ITEMS, Value::NULL);
    }

    fn set_capacity(self, capacity: usize) -> Alloc<()> {
        let gil = self.gil();
        let larger = world::alloc_vector(gil, &ITEMS_KEY, capacity)?;
        if let Some(old) = self.vector() {
            world::copy_items(gil, larger, 0, old, 0, self.len());
        }
        world::set_field(self.cell(), ITEMS, larger.into());
        Ok(())
    }
}
