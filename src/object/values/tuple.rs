//! Tuples. The items are counted references in the mirror, because C's macros read and write them.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::ptr::null_mut;

use super::singletons::Singleton;
use crate::abi::{PyObject, PyTupleObject, visitproc};
use crate::heap::OutOfMemory;
use crate::object::handle::statics::TUPLE;
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::memory::{self, Alloc};

pub(crate) const ITEMS_OFFSET: usize = offset_of!(PyTupleObject, ob_item);

/// A `tuple`, or an instance of a subclass.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Tuple(Obj);

impl Tuple {
    #[inline]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_tuple().then_some(Self(object))
    }

    /// As [`of`](Self::of), but what is read from the result lasts as long as `object` is borrowed.
    #[inline]
    pub(crate) fn borrowed(object: &Obj) -> Option<&Self> {
        // SAFETY: this type is a transparent wrapper.
        Self::of(*object).map(|_| unsafe { &*std::ptr::from_ref(object).cast() })
    }

    #[inline]
    pub(crate) fn obj(self) -> Obj {
        self.0
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        // SAFETY: tuples are of variable size.
        unsafe { self.0.size() }
    }

    #[inline]
    pub(crate) fn slots(self) -> *mut *mut PyObject {
        self.0.at(ITEMS_OFFSET as isize)
    }

    /// The items. One that is not filled in yet is `None`.
    #[inline]
    pub(crate) fn items(&self) -> &[Option<Obj>] {
        // SAFETY: the mirror holds `len` nullable pointers.
        unsafe { std::slice::from_raw_parts(self.slots().cast(), self.len()) }
    }

    /// Stores an item in a slot that is empty.
    #[inline]
    pub(crate) fn fill(self, index: usize, item: Option<Own>) {
        let old = self.replace(index, item).map(Own::leak);
        debug_assert!(old.is_none());
    }

    /// Stores an item and returns the one that was there.
    #[inline]
    pub(crate) fn replace(self, index: usize, item: Option<Own>) -> Option<Own> {
        assert!(index < self.len());
        // SAFETY: the slot is in range and owns its reference.
        unsafe { Own::swap_ours(self.slots().add(index), item) }
    }
}

#[inline]
pub(crate) fn mirror_size(len: usize) -> Alloc<usize> {
    (len.checked_mul(size_of::<usize>()))
        .and_then(|size| size.checked_add(ITEMS_OFFSET))
        .ok_or(OutOfMemory)
}

/// Makes a tuple for the caller to fill.
#[inline]
pub(crate) fn unfilled(gil: Gil, len: usize) -> Alloc<(Own, Tuple)> {
    let object = match len {
        0 => Singleton::EmptyTuple.get(gil, || allocate(gil, 0))?,
        _ => allocate(gil, len)?,
    };
    let tuple = Tuple(*object);
    Ok((object, tuple))
}

#[inline]
fn allocate(gil: Gil, len: usize) -> Alloc<Own> {
    let object = instance::uninitialised(gil, TUPLE, mirror_size(len)?)?;
    let tuple = Tuple(*object);
    // SAFETY: the mirror was just allocated for this length.
    unsafe {
        (*object.cast::<PyTupleObject>()).ob_base.ob_size = len as isize;
        // Most tuples are so short that a call to `memset` would cost more than the rest.
        match len {
            0 => {}
            1 | 2 => {
                [0, len - 1].into_iter().for_each(|at| tuple.slots().add(at).write(null_mut()))
            }
            _ => tuple.slots().write_bytes(0, len),
        }
    }
    Ok(object)
}

/// Changes the length of an exact tuple, which may move it. New slots are empty.
///
/// # Safety
/// Nothing else knows the tuple's address.
pub(crate) unsafe fn resize(object: Own, len: usize) -> Alloc<Own> {
    let old_len = Tuple(*object).len();
    (len..old_len).for_each(|index| drop(Tuple(*object).replace(index, None)));
    // SAFETY: promised by the caller, and the new block has the size that the length needs.
    unsafe {
        let block = memory::realloc(object.cast(), mirror_size(len)?)?;
        object.leak();
        let moved = Obj::new_unchecked(block.as_ptr());
        (*moved.cast::<PyTupleObject>()).ob_base.ob_size = len as isize;
        (old_len..len).for_each(|index| Tuple(moved).slots().add(index).write(null_mut()));
        Ok(moved.assume_owned())
    }
}

/// Makes a tuple that takes a reference to each item.
#[inline]
pub(crate) fn new(gil: Gil, items: impl ExactSizeIterator<Item = Obj>) -> Alloc<Own> {
    taking(gil, items.map(Obj::own))
}

/// Makes a tuple that takes over these references.
#[inline]
pub(crate) fn taking(gil: Gil, mut items: impl ExactSizeIterator<Item = Own>) -> Alloc<Own> {
    from_fn(gil, items.len(), |_| Ok(items.next().expect("there are as many as it says")))
}

/// Makes a tuple of what `item` gives for each index, until that fails.
#[inline(always)]
pub(crate) fn from_fn<E: From<OutOfMemory>>(
    gil: Gil,
    len: usize,
    mut item: impl FnMut(usize) -> Result<Own, E>,
) -> Result<Own, E> {
    if len == 0 {
        return Ok(unfilled(gil, 0)?.0);
    }
    let object = instance::uninitialised(gil, TUPLE, mirror_size(len)?)?;
    // SAFETY: the mirror was just allocated for `len` items, and its size is what has been written.
    unsafe {
        let size = &raw mut (*object.cast::<PyTupleObject>()).ob_base.ob_size;
        size.write(0);
        for index in 0..len {
            Tuple(*object).slots().add(index).write(item(index)?.leak().ptr());
            size.write(index as isize + 1);
        }
    }
    Ok(object)
}

/// The `tp_dealloc` of `tuple`.
pub(crate) unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        let tuple = Tuple(Obj::new_unchecked(object));
        (0..tuple.len()).rev().for_each(|index| drop(tuple.replace(index, None)));
        if tuple.0.is(TUPLE) {
            memory::free(tuple.0.gil(), object.cast())
        } else {
            instance::free(tuple.0)
        }
    }
}

/// The `tp_traverse` of `tuple`.
pub(crate) unsafe extern "C" fn traverse(
    object: *mut PyObject,
    visit: visitproc,
    state: *mut c_void,
) -> c_int {
    // SAFETY: a traversal is given a live instance of its type, and a visitor for its items.
    unsafe {
        instance::visit_each(
            Tuple(Obj::new_unchecked(object)).items().iter().flatten().copied(),
            visit,
            state,
        )
    }
}
