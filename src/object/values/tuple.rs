//! Tuples. The items are counted references in the mirror, because C's macros read and write them.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::ptr::null_mut;

use crate::abi::{PyObject, PyTupleObject, visitproc};
use crate::object::statics::TUPLE;
use crate::object::{Alloc, GilCell, Obj, OutOfMemory, Own, instance, memory};

pub(crate) const ITEMS_OFFSET: usize = offset_of!(PyTupleObject, ob_item);

/// As on CPython, there is one empty tuple.
static EMPTY: GilCell<Option<Obj>> = GilCell::new(None);

/// A `tuple`, or an instance of a subclass.
#[derive(Clone, Copy)]
pub(crate) struct Tuple(Obj);

impl Tuple {
    #[inline(always)]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_tuple().then_some(Self(object))
    }

    #[inline(always)]
    pub(crate) fn obj(self) -> Obj {
        self.0
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        // SAFETY: tuples are of variable size.
        unsafe { self.0.size() }
    }

    #[inline(always)]
    pub(crate) fn slots(self) -> *mut *mut PyObject {
        self.0.at(ITEMS_OFFSET as isize)
    }

    /// The items, valid for as long as the tuple. One that is not filled in yet is `None`.
    #[inline(always)]
    pub(crate) fn items<'a>(self) -> &'a [Option<Obj>] {
        // SAFETY: the mirror holds `len` nullable pointers.
        unsafe { std::slice::from_raw_parts(self.slots().cast(), self.len()) }
    }

    /// Stores an item and returns the one that was there.
    #[inline(always)]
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
pub(crate) fn unfilled(len: usize) -> Alloc<(Own, Tuple)> {
    if len == 0
        && let Some(empty) = EMPTY.get()
    {
        return Ok((empty.own(), Tuple(empty)));
    }
    let object = instance::uninitialised(TUPLE, mirror_size(len)?)?;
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
    if len == 0 {
        EMPTY.set(Some(object.clone().leak()));
    }
    Ok((object, tuple))
}

/// Makes a tuple that takes a reference to each item.
#[inline]
pub(crate) fn new(items: impl ExactSizeIterator<Item = Obj>) -> Alloc<Own> {
    let len = items.len();
    if len == 0 {
        return Ok(unfilled(0)?.0);
    }
    let object = instance::uninitialised(TUPLE, mirror_size(len)?)?;
    let (tuple, mut filled) = (Tuple(*object), 0);
    // SAFETY: the mirror was just allocated for `len` items, and its size is what was written.
    unsafe {
        for item in items.take(len) {
            tuple.slots().add(filled).write(item.own().leak().ptr());
            filled += 1;
        }
        (*object.cast::<PyTupleObject>()).ob_base.ob_size = filled as isize;
    }
    Ok(object)
}

/// The `tp_dealloc` of `tuple`.
pub(crate) unsafe extern "C" fn dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead instance of its type.
    unsafe {
        let tuple = Tuple(Obj::new_unchecked(object));
        (0..tuple.len()).rev().for_each(|index| drop(tuple.replace(index, None)));
        if tuple.0.is(TUPLE) { memory::free(object.cast()) } else { instance::free(tuple.0) }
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
