//! Lists made in C. They live in the managed heap until they escape to the host.

use std::ops::Range;

use hashbrown::HashMap;

use crate::abi::PyObject;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::link::Side;
use crate::object::handle::statics::LIST;
use crate::object::handle::{Gil, GilCell, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::cell::{self, Cell};
use crate::object::links::{linking, world};
use crate::object::memory::Alloc;

const LEN: usize = cell::WORDS;
/// Null while the capacity is zero. Slots past the length are null.
const ITEMS: usize = LEN + 1;

static KEY: Key = Key::record("list", ITEMS, 1).linkable();
static ITEMS_KEY: Key = Key::vector("list items");

/// Arrays of borrowed items, for the lists that C has asked to see as one.
static VIEWS: GilCell<Option<HashMap<Obj, Vec<Option<Obj>>>>> = GilCell::new(None);

/// A list whose items are in the managed heap. It stops being one when host code sees it.
#[derive(Clone, Copy)]
pub(crate) struct ManagedList(Obj);

/// Makes a list of `len` slots that are not filled in yet.
#[inline]
pub(crate) fn new(gil: Gil, len: usize) -> Alloc<(Own, ManagedList)> {
    let object = instance::bare(gil, LIST, size_of::<PyObject>())?;
    world::link(*object, &KEY, ITEMS + 1, Side::P, 0)?;
    let list = ManagedList(*object);
    if len != 0 {
        list.set_capacity(len)?;
        list.cell().set_word(LEN, len);
    }
    Ok((object, list))
}

impl ManagedList {
    #[inline(always)]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        (object.is(LIST) && Cell::of(object)?.twin().is_none()).then_some(Self(object))
    }

    /// For a list that is known to be managed, or is escaping and has not been [`clear`](Self::clear)ed.
    #[inline]
    pub(crate) fn unchecked(object: Obj) -> Self {
        Self(object)
    }

    #[inline(always)]
    fn gil(self) -> Gil {
        self.0.gil()
    }

    #[inline(always)]
    fn cell(self) -> Cell {
        // SAFETY: a managed list is linked from birth, for as long as anything refers to it.
        unsafe { Cell::of(self.0).unwrap_unchecked() }
    }

    #[inline(always)]
    fn vector(self) -> Option<Object> {
        // SAFETY: the cell has the list key.
        unsafe { self.cell().0.field(ITEMS) }.as_object()
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.cell().word(LEN)
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        // SAFETY: the address was just read.
        self.vector().map_or(0, |vector| unsafe { vector.len() })
    }

    /// The item at `index`, or `None` if there is none or it is not filled in yet.
    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> Option<Obj> {
        let vector = self.vector().filter(|_| index < self.len())?;
        // SAFETY: the index is below the length, which is within the capacity.
        Cell::in_slot(unsafe { vector.item(index) }).map(Cell::mirror)
    }

    /// Stores an item, leaving the counts as they are: the heap keeps it alive.
    #[inline(always)]
    pub(crate) fn set(self, index: usize, item: Option<Obj>) -> Alloc<()> {
        let value = match item {
            Some(item) => linking::link(item)?.for_storing(),
            None => Value::NULL,
        };
        let vector = self.vector().filter(|_| index < self.len()).expect("the index is in range");
        world::set_item(self.gil(), vector, index, value);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push(self, item: Obj) -> Alloc<()> {
        self.insert(self.len(), item)
    }

    #[inline(always)]
    pub(crate) fn insert(self, index: usize, item: Obj) -> Alloc<()> {
        let gil = self.gil();
        let len = self.len();
        if len == self.capacity() {
            self.set_capacity((len * 2).max(4))?;
        }
        let value = linking::link(item)?.for_storing();
        let vector = self.vector().filter(|_| index <= len).expect("the index is in range");
        if index < len {
            world::copy_items(gil, vector, index + 1, vector, index, len - index);
        }
        world::set_item(gil, vector, index, value);
        self.cell().set_word(LEN, len + 1);
        Ok(())
    }

    /// Replaces the items in `range`. If that fails, the list is as it was.
    pub(crate) fn splice(self, range: Range<usize>, items: &[Obj]) -> Alloc<()> {
        let len = self.len();
        assert!(range.start <= range.end && range.end <= len);
        items.iter().try_for_each(|item| self.push(*item)).inspect_err(|_| self.truncate(len))?;
        // Three reversals bring the new items in front of the tail.
        if !items.is_empty() && range.end < len {
            for part in [range.end..len, len..self.len(), range.end..self.len()] {
                self.reverse(part);
            }
        }
        if let Some(vector) = self.vector().filter(|_| !range.is_empty()) {
            world::copy_items(
                self.gil(),
                vector,
                range.start,
                vector,
                range.end,
                self.len() - range.end,
            );
            self.truncate(self.len() - range.len());
        }
        Ok(())
    }

    fn truncate(self, len: usize) {
        if let Some(vector) = self.vector() {
            (len..self.len())
                .for_each(|index| world::set_item(self.gil(), vector, index, Value::NULL));
        }
        self.cell().set_word(LEN, len);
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

    #[inline]
    pub(crate) fn clear(self) {
        self.cell().set_word(LEN, 0);
        world::set_field(self.cell(), ITEMS, Value::NULL);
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

    /// Takes over the reference that C wrote through the list's view, if any, into an empty slot.
    #[cold]
    pub(crate) fn unfilled_item(self, index: usize) -> Alloc<Option<Obj>> {
        let written =
            with_view(self.0, |view| *view.get(index)?).flatten().filter(|_| index < self.len());
        if let Some(item) = written {
            self.set(index, Some(item))?;
            item.adjust_count(-1);
        }
        Ok(written)
    }

    /// Takes over all the references that C wrote through the list's view.
    pub(crate) fn settle(self) -> Alloc<()> {
        let mut empty = (0..self.len()).filter(|index| self.get(*index).is_none());
        empty.try_for_each(|index| self.unfilled_item(index).map(drop))
    }
}

/// Shows any list's items as an array, which stays where it is unless the list has grown.
pub(crate) fn set_view(list: Obj, items: Vec<Option<Obj>>) -> *mut *mut PyObject {
    VIEWS.with(list.gil(), |views| {
        let view = views.get_or_insert_default().entry(list).or_default();
        if view.capacity() < items.len() {
            *view = items;
        } else {
            view.clear();
            view.extend(items);
        }
        view.as_mut_ptr().cast()
    })
}

/// Lends the array last made by [`set_view`] to `action`, which must not run any other code.
#[inline]
pub(crate) fn with_view<R>(list: Obj, action: impl FnOnce(&mut [Option<Obj>]) -> R) -> Option<R> {
    VIEWS.with(list.gil(), |views| {
        views.as_mut().filter(|views| !views.is_empty())?.get_mut(&list).map(|view| action(view))
    })
}

/// Keeps a list's view, if it has one, in step with a store.
#[inline]
pub(crate) fn update_view(list: Obj, index: usize, item: Option<Obj>) {
    with_view(list, |view| view.get_mut(index).map(|slot| *slot = item));
}

#[inline(always)]
pub(crate) fn drop_view(list: Obj) {
    VIEWS.with(list.gil(), |views| {
        if let Some(views) = views.as_mut().filter(|views| !views.is_empty()) {
            views.remove(&list);
        }
    });
}

/// The `tp_dealloc` of `list`.
pub(crate) unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        drop_view(Obj::new_unchecked(object));
        instance::plain_dealloc(object);
    }
}
