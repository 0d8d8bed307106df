//! Direct access to the items of host lists, tuples and dicts.

use std::ptr::{NonNull, null_mut};

use super::handle::{Host, HostRef};
use super::invoke::{arguments, host};
use super::layout::dicts::Entries;
use super::raised::Res;
use super::{layout, sys};
use crate::heap::prefetch;
use crate::object::cell::Cell;
use crate::object::{Obj, OutOfMemory, statics};

impl HostRef {
    #[inline]
    pub(crate) fn is_exact_tuple(self) -> bool {
        self.type_ptr() == &raw mut sys::PyTuple_Type
    }

    #[inline]
    pub(crate) fn is_exact_dict(self) -> bool {
        self.type_ptr() == &raw mut sys::PyDict_Type
    }

    pub(crate) fn is_dict(self) -> bool {
        self.type_has(sys::Py_TPFLAGS_DICT_SUBCLASS)
    }

    /// The items, if this is a tuple.
    #[inline]
    pub(crate) fn tuple_items(&self) -> Option<&[Option<HostRef>]> {
        // SAFETY: a tuple holds `ob_size` nullable pointers.
        self.type_has(sys::Py_TPFLAGS_TUPLE_SUBCLASS).then(|| unsafe {
            let items = &raw const (*self.cast::<sys::PyTupleObject>()).ob_item;
            std::slice::from_raw_parts(items.cast(), sys::Py_SIZE(self.ptr()) as usize)
        })
    }

    /// Replaces an item of a tuple that nobody else is looking at.
    pub(crate) fn set_tuple_item(self, index: usize, item: Host) {
        let Some(old) = self.tuple_items().and_then(|items| items.get(index).copied()) else {
            return;
        };
        // SAFETY: the slot is in range, and its old reference passes to us.
        unsafe {
            sys::PyTuple_SET_ITEM(self.ptr(), index as isize, item.into_ptr());
            layout::forget_hash(self);
            if let Some(old) = old {
                // The host stops tracking a tuple of plain values, and the new item may not be one.
                self.track();
                drop(old.assume_owned());
            }
        }
    }

    /// Has the host's collector follow a container, unless it does already.
    pub(crate) fn track(self) {
        // SAFETY: the object is live, and is tracked only if it can be.
        unsafe {
            if sys::PyObject_IS_GC(self.ptr()) != 0 && sys::PyObject_GC_IsTracked(self.ptr()) == 0 {
                sys::PyObject_GC_Track(self.cast());
            }
        }
    }

    /// The number of items of an exact dict.
    #[inline]
    pub(crate) fn dict_len(self) -> Option<isize> {
        // SAFETY: the object is a dict.
        self.is_exact_dict().then(|| unsafe { (*self.cast::<sys::PyDictObject>()).ma_used })
    }

    #[inline]
    fn dict_entries(self) -> Option<Entries> {
        // SAFETY: the object is a dict.
        self.is_exact_dict().then(|| unsafe { Entries::of(self) })?
    }

    /// The slots of an exact list or tuple, until any other code runs.
    #[inline]
    fn plain_slots(&self) -> Option<&[Option<HostRef>]> {
        if let Some(list) = HostList::exact(*self) {
            // SAFETY: callers run no code that could resize it.
            return Some(unsafe { list.slots() });
        }
        self.tuple_items().filter(|_| self.is_exact_tuple())
    }

    /// Asks the cache for the start of an exact list's or dict's storage.
    #[inline]
    pub(crate) fn prefetch_plain_slots(self) {
        const LINE: usize = 64;
        if self.is_exact_dict() {
            // SAFETY: the object is a dict.
            let keys = unsafe { (*self.cast::<sys::PyDictObject>()).ma_keys } as usize;
            (0..4).for_each(|line| prefetch(keys + line * LINE));
        } else if let Some(first) = HostList::exact(self).and_then(|list| list.slot(0)) {
            prefetch(first as usize);
        }
    }

    /// At least as many as [`for_each_dying_item`](Self::for_each_dying_item) shows, if it does any.
    #[inline]
    pub(crate) fn plain_item_count(self) -> Option<usize> {
        self.dict_len().map(|len| len as usize * 2).or_else(|| self.plain_slots().map(<[_]>::len))
    }

    /// Shows `action` the items of an exact list or tuple, or the keys and values of an exact dict
    /// that has its own keys, in the order in which it would let go of them. `action` must run no
    /// other code.
    #[inline(always)]
    pub(crate) fn for_each_dying_item(self, mut action: impl FnMut(HostRef)) {
        if let Some(entries) = self.dict_entries() {
            let mut position = 0;
            while let Some((key, value)) = entries.next(&mut position) {
                action(key);
                action(value);
            }
        }
        for item in self.plain_slots().unwrap_or_default().iter().rev().flatten() {
            action(*item);
        }
    }

    /// [`dict_next`](Self::dict_next), where that takes no call.
    #[inline]
    pub(crate) fn dict_next_at_once(self, position: &mut isize) -> Option<(HostRef, HostRef)> {
        self.dict_entries()?.next(position)
    }

    /// What a dict has for an exact string, where looking that up can run no code.
    #[inline]
    pub(crate) fn dict_get_at_once(self, key: HostRef) -> Option<Option<HostRef>> {
        self.dict_entries().filter(|entries| entries.have_only_texts() && key.is_exact_str())?;
        // SAFETY: both are live, and hashing and comparing exact strings cannot fail.
        Some(unsafe { HostRef::new(sys::PyDict_GetItemWithError(self.ptr(), key.ptr())) })
    }

    /// The next item of a dict, as `PyDict_Next` finds it.
    #[inline]
    pub(crate) fn dict_next(self, position: &mut isize) -> Option<(HostRef, HostRef)> {
        if let Some(entries) = self.dict_entries() {
            return entries.next(position);
        }
        let (mut key, mut value) = (null_mut(), null_mut());
        // SAFETY: the function checks the type, and leaves borrowed references, or null at the end.
        unsafe {
            sys::PyDict_Next(self.ptr(), position, &mut key, &mut value);
            HostRef::new(key).zip(HostRef::new(value))
        }
    }
}

impl Host {
    /// Makes a tuple of the items, stopping at the first that fails.
    #[inline]
    pub(crate) fn tuple(items: impl ExactSizeIterator<Item = Res<Host>>) -> Res<Self> {
        let len = items.len();
        let tuple = host!(PyTuple_New(len as isize))?;
        for (index, item) in items.take(len).enumerate() {
            // SAFETY: the tuple is new and the index is in range.
            unsafe { sys::PyTuple_SET_ITEM(tuple.ptr(), index as isize, item?.into_ptr()) };
        }
        Ok(tuple)
    }
}

/// A host list, or an instance of a subclass. Any code may resize it, so it lends no slice.
#[derive(Clone, Copy)]
pub(crate) struct HostList(HostRef);

impl HostList {
    #[inline]
    pub(crate) fn of(object: HostRef) -> Option<Self> {
        object.type_has(sys::Py_TPFLAGS_LIST_SUBCLASS).then_some(Self(object))
    }

    #[inline]
    pub(crate) fn exact(object: HostRef) -> Option<Self> {
        (object.type_ptr() == &raw mut sys::PyList_Type).then_some(Self(object))
    }

    /// The twin of a list's mirror.
    #[inline]
    pub(crate) fn of_mirror(mirror: Obj, cell: Cell) -> Option<Self> {
        cell.twin().filter(|_| mirror.is(statics::LIST)).map(|twin| Self(twin.into()))
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        // SAFETY: lists are of variable size.
        unsafe { (*self.0.cast::<sys::PyVarObject>()).ob_size as usize }
    }

    #[inline]
    fn slot(self, index: usize) -> Option<*mut *mut sys::PyObject> {
        // SAFETY: a list's array holds `ob_size` nullable pointers.
        (index < self.len())
            .then(|| unsafe { (*self.0.cast::<sys::PyListObject>()).ob_item.add(index) })
    }

    /// The item, or `None` if there is none or it is not filled in yet.
    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<HostRef> {
        // SAFETY: a slot is null or an object.
        unsafe { HostRef::new(*self.slot(index)?) }
    }

    /// # Safety
    /// The list is not resized while the result is used.
    #[inline]
    unsafe fn slots<'a>(self) -> &'a [Option<HostRef>] {
        // SAFETY: a list's array holds `ob_size` nullable pointers.
        self.slot(0)
            .map_or(&[], |first| unsafe { std::slice::from_raw_parts(first.cast(), self.len()) })
    }

    /// Whether the items from index `first` on are at these addresses.
    pub(crate) fn has_items(self, first: usize, addresses: &[usize]) -> bool {
        // SAFETY: nothing else runs meanwhile, and a slot is a word.
        unsafe { self.slots()[first..].align_to::<usize>().1.starts_with(addresses) }
    }

    #[inline]
    pub(crate) fn object(self) -> HostRef {
        self.0
    }

    /// How many items it can have before its array moves. While it is being sorted it has no array.
    #[inline]
    pub(crate) fn capacity(self) -> usize {
        // SAFETY: the object is a list.
        unsafe { (*self.0.cast::<sys::PyListObject>()).allocated.max(0) as usize }
    }

    /// Gives it this `capacity`, unless it has room for `len` items.
    pub(crate) fn reserve(self, len: usize, capacity: usize) -> Res<()> {
        if len > self.capacity() {
            // SAFETY: a list's array is null or a block of this allocator's.
            unsafe {
                let list = &mut *self.0.cast::<sys::PyListObject>();
                let items = sys::PyMem_Realloc(list.ob_item.cast(), capacity * size_of::<usize>());
                list.ob_item = NonNull::new(items).ok_or(OutOfMemory)?.as_ptr().cast();
                list.allocated = capacity as isize;
            }
        }
        Ok(())
    }

    /// Releases items or adds `None`s, within its capacity.
    pub(crate) fn set_len(self, len: usize) {
        assert!(len <= self.capacity());
        let list = self.0.cast::<sys::PyListObject>();
        // SAFETY: the slots are within the array, and those below the size own their references.
        unsafe {
            let slot = |index| (*list).ob_item.add(index).cast::<Option<Host>>();
            (self.len()..len).for_each(|index| slot(index).write(Some(HostRef::none().own())));
            let cut_off: Vec<_> = (len..self.len()).map(|index| slot(index).read()).collect();
            (*list).ob_base.ob_size = len as isize;
            drop(cut_off);
        }
    }

    /// The items, for as long as the list has more.
    pub(crate) fn items(self) -> impl Iterator<Item = Option<HostRef>> {
        (0..).take_while(move |index| *index < self.len()).map(move |index| self.get(index))
    }

    /// Stores an item, if the index is in range, and returns the old one.
    #[inline]
    pub(crate) fn replace(self, index: usize, item: Host) -> Option<Host> {
        // SAFETY: a slot is null or owns its reference.
        unsafe { self.slot(index)?.cast::<Option<Host>>().replace(Some(item)) }
    }
}

arguments! {
    [] HostList => *mut sys::PyObject: |list| Ok(list.0.ptr());
}
