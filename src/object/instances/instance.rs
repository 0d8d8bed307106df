//! Allocation and initialisation of the memory behind a `PyObject`.

use std::ptr::NonNull;

use super::dying;
use crate::abi::{PyObject, PyVarObject};
use crate::heap::OutOfMemory;
use crate::object::handle::{Field, Gil, Obj, Own, Ty};
use crate::object::links::loose;
use crate::object::memory::{self, Alloc};

/// Makes an object of a static type, with only its header set.
#[inline]
pub(crate) fn uninitialised(gil: Gil, ty: Ty, size: usize) -> Alloc<Own> {
    // SAFETY: the block is new, and callers ask for at least a header.
    Ok(unsafe { write_header(memory::alloc(gil, size)?.cast(), ty) })
}

/// Like [`uninitialised`], for a type whose mirrors end in a [`loose`] word.
#[inline]
pub(crate) fn with_loose_word(gil: Gil, ty: Ty, size: usize) -> Alloc<Own> {
    let object = uninitialised(gil, ty, size + size_of::<usize>())?;
    // SAFETY: the word is the last of the new block.
    unsafe { object.at::<usize>(size as isize).write(0) };
    Ok(object)
}

/// The mirror of a host object, where that is a header and a [`loose`] word.
#[inline]
pub(crate) fn opaque(ty: Ty) -> Alloc<Own> {
    with_loose_word(ty.gil(), ty, size_of::<PyObject>()).inspect(|object| begin_life(**object, ty))
}

#[inline]
fn begin_life(object: Obj, ty: Ty) {
    ty.obj().adjust_count(ty.is_heap_type().into());
    dying::forget_past_life(object, ty);
}

#[inline]
unsafe fn write_header(memory: NonNull<PyObject>, ty: Ty) -> Own {
    // SAFETY: the caller gives room for a header, whose one count the result owns.
    unsafe {
        memory.write(PyObject { ob_refcnt: 1, ob_pypy_link: 0, ob_type: ty.ptr() });
        Obj::new_unchecked(memory.as_ptr()).assume_owned()
    }
}

/// Makes `memory` a new, unlinked object, whatever it held before.
///
/// # Safety
/// `memory` has room for an instance of `ty`, and is not a live object.
#[inline]
pub(crate) unsafe fn init(memory: NonNull<PyObject>, ty: Ty) -> Own {
    // SAFETY: promised by the caller.
    let object = unsafe { write_header(memory, ty) };
    loose::take(*object);
    begin_life(*object, ty);
    object
}

/// The size of an instance with `items` items, rounded up to a whole word.
#[inline]
pub(crate) fn size_for(ty: Ty, items: usize) -> Alloc<usize> {
    let fixed = (ty.tp_basicsize as usize).max(size_of::<PyObject>()) + loose::room(ty);
    (items.checked_mul(ty.tp_itemsize as usize))
        .and_then(|size| size.checked_add(fixed)?.checked_next_multiple_of(size_of::<usize>()))
        .ok_or(OutOfMemory)
}

/// Zeroed memory for an instance of `ty`.
#[inline(always)]
pub(crate) fn block_for(ty: Ty, size: usize) -> Alloc<NonNull<u8>> {
    let gil = ty.gil();
    if ty.is_host_only() {
        memory::alloc_zeroed(gil, size)
    } else if ty.has(crate::abi::Py_TPFLAGS_HAVE_GC) {
        memory::alloc_container(gil, size)
    } else {
        memory::blocks::pooled(gil, size, true)
    }
}

/// Makes a zeroed instance. One of variable size gets a spare item, for a sentinel.
#[inline]
pub(crate) fn zeroed(ty: Ty, items: usize) -> Alloc<Own> {
    let block = block_for(ty, size_for(ty, items.saturating_add(1))?)?;
    // SAFETY: the block is new and as large as the type says.
    unsafe {
        let object = init(block.cast(), ty);
        if ty.tp_itemsize != 0 {
            (*object.cast::<PyVarObject>()).ob_size = items as isize;
        }
        Ok(object)
    }
}

/// Makes a zeroed instance with the type's own allocator, if it has one. `None` if that raised.
#[inline]
pub(crate) fn allocated_by(ty: Ty, items: usize) -> Option<Own> {
    // SAFETY: a type's allocator returns a new reference, or null with an exception.
    unsafe { Own::new(ty.tp_alloc?(ty.ptr(), items as isize)) }
}

/// The field that holds the object's dict, if its type has one.
pub(crate) fn dict_field(object: Obj) -> Option<Field> {
    let ty = object.ty();
    // SAFETY: only objects of variable size have an item size.
    let items = || if ty.tp_itemsize == 0 { 0 } else { unsafe { object.size() as isize } };
    let offset = match ty.dict_offset() {
        0 => return None,
        offset @ 1.. => offset,
        from_end => size_for(ty, items().unsigned_abs()).ok()? as isize + from_end,
    };
    // SAFETY: the type says that its instances own a dict there.
    Some(unsafe { Field::new(object.at::<*mut PyObject>(offset)) })
}

/// Gives an object's memory back through its type's `tp_free`.
///
/// # Safety
/// The object is dead and holds nothing.
#[inline]
pub(crate) unsafe fn free(object: Obj) {
    // SAFETY: promised by the caller.
    unsafe {
        match object.ty().tp_free {
            Some(free) => free(object.cast()),
            None => memory::free(object.gil(), object.cast()),
        }
    }
}

/// The `tp_dealloc` of types whose mirrors hold nothing.
pub(crate) unsafe extern "C" fn plain_dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object.
    unsafe { free(Obj::new_unchecked(object)) }
}

/// Shows each item to a `tp_traverse` visitor, until it asks to stop.
///
/// # Safety
/// `state` is what the visitor expects.
pub(crate) unsafe fn visit_each(
    items: impl Iterator<Item = Obj>,
    visit: crate::abi::visitproc,
    state: *mut std::ffi::c_void,
) -> std::ffi::c_int {
    let Some(visit) = visit else { return 0 };
    // SAFETY: promised by the caller.
    items.map(|item| unsafe { visit(item.ptr(), state) }).find(|stop| *stop != 0).unwrap_or(0)
}
