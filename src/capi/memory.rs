//! Raw memory, the allocation of objects, and the collector's controls.

use std::ptr::NonNull;

use super::host_view::allocators as hooks;
use super::prelude::*;
use crate::abi::{PYMEM_DOMAIN_OBJ, PyMemAllocatorDomain as Domain, PyVarObject};
use crate::host::cross::proxy;
use crate::host::reclaim::collect::before_new_container;
use crate::host::reclaim::finalizers;
use crate::host::support::stack;
use crate::host::types::ready;
use crate::object::memory::blocks;
use crate::object::memory::tracing::Family;
use crate::object::{Alloc, OutOfMemory, cell, instance, memory, tracking};

/// Allocation failure is a null pointer with no exception. No block may exceed `PY_SSIZE_T_MAX`.
#[inline]
fn block(
    size: Option<usize>,
    hooked: impl FnOnce() -> Option<*mut c_void>,
    allocate: impl FnOnce(usize) -> Alloc<NonNull<u8>>,
) -> *mut c_void {
    let Some(size) = size.filter(|size| isize::try_from(*size).is_ok()) else { return null_mut() };
    hooked().unwrap_or_else(|| allocate(size).map_or(null_mut(), |block| block.as_ptr().cast()))
}

fn resize(domain: Domain, family: Family, old: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: C passes null or a block of its own.
    let own = |size| unsafe { blocks::resize(family, old.cast(), size) };
    block(Some(size), || hooks::realloc(domain, old, size), own)
}

macro_rules! allocators {
    ($($malloc:ident $calloc:ident $realloc:ident $free:ident: $domain:ident $family:expr;)*) => {$(
        #[export]
        fn $malloc(size: usize) -> *mut c_void {
            let own = |size| blocks::unpooled($family, size, false);
            block(Some(size), || hooks::malloc(abi::$domain, size), own)
        }

        #[export]
        fn $calloc(count: usize, size: usize) -> *mut c_void {
            let own = |size| blocks::unpooled($family, size, true);
            block(count.checked_mul(size), || hooks::calloc(abi::$domain, count, size), own)
        }

        #[export]
        fn $realloc(old: *mut c_void, size: usize) -> *mut c_void {
            resize(abi::$domain, $family, old, size)
        }

        #[export]
        fn $free(block: *mut c_void) {
            // SAFETY: C passes null or a block of its own, which it is done with.
            hooks::free(abi::$domain, block).unwrap_or_else(|| unsafe { blocks::free(block.cast()) })
        }
    )*};
}

// On PyPy, `PyMem_Malloc` is `malloc`, and wheels built for it call it without the GIL.
allocators! {
    PyMem_RawMalloc PyMem_RawCalloc PyMem_RawRealloc PyMem_RawFree: PYMEM_DOMAIN_RAW Family::Raw;
    PyMem_Malloc PyMem_Calloc PyMem_Realloc PyMem_Free: PYMEM_DOMAIN_MEM Family::Managed;
}

#[export]
fn PyObject_Malloc(gil: Gil, size: usize) -> *mut c_void {
    block(
        Some(size),
        || hooks::malloc(PYMEM_DOMAIN_OBJ, size),
        |size| blocks::pooled(gil, size, false),
    )
}

#[export]
fn PyObject_Calloc(gil: Gil, count: usize, size: usize) -> *mut c_void {
    let hooked = || hooks::calloc(PYMEM_DOMAIN_OBJ, count, size);
    block(count.checked_mul(size), hooked, |size| blocks::pooled(gil, size, true))
}

#[export]
fn PyObject_Realloc(old: *mut c_void, size: usize) -> *mut c_void {
    resize(PYMEM_DOMAIN_OBJ, Family::Managed, old, size)
}

#[export]
fn PyObject_Free(gil: Gil, block: *mut c_void) {
    // SAFETY: C passes null or a block from the same family.
    hooks::free(PYMEM_DOMAIN_OBJ, block)
        .unwrap_or_else(|| unsafe { memory::free(gil, block.cast()) })
}

#[export]
fn PyObject_Init(memory: *mut PyObject, ty: Ty) -> Res<Own> {
    // SAFETY: C passes memory for an instance of the type.
    Ok(unsafe { instance::init(NonNull::new(memory).ok_or(OutOfMemory)?, ty) })
}

fn with_size(object: Own, items: isize) -> As<PyVarObject, Own> {
    // SAFETY: C asked for an object of variable size.
    unsafe { (*object.cast::<PyVarObject>()).ob_size = items };
    object.into()
}

#[export]
fn PyObject_InitVar(memory: *mut PyVarObject, ty: Ty, items: isize) -> Res<As<PyVarObject, Own>> {
    Ok(with_size(PyObject_Init(memory.cast(), ty)?, items))
}

/// Makes a zeroed instance, so that a traversal finds nothing in one that is half built.
#[inline(always)]
pub(super) fn new_instance(ty: Ty, items: isize, function: &str) -> Res<Own> {
    ready::ready(ty)?;
    if ty.has(abi::Py_TPFLAGS_HAVE_GC) {
        before_new_container(ty.gil());
    }
    let items = usize::try_from(items).or_else(|_| bad_call(function))?;
    if ty.has(abi::Py_TPFLAGS_LONG_SUBCLASS) && (items != 0 || ty == statics::INT) {
        return proxy::blank_int(ty, items as isize);
    }
    Ok(instance::zeroed(ty, items)?)
}

#[export]
fn _PyObject_New(ty: Ty) -> Res<Own> {
    new_instance(ty, 0, "PyObject_New")
}

#[export]
fn _PyObject_GC_New(ty: Ty) -> Res<Own> {
    new_instance(ty, 0, "PyObject_GC_New")
        .inspect(|object| tracking::note_birth(**object, stack::here()))
}

#[export]
fn _PyObject_NewVar(ty: Ty, items: isize) -> Res<As<PyVarObject, Own>> {
    Ok(with_size(new_instance(ty, items, "PyObject_NewVar")?, items))
}

#[export]
fn _PyObject_GC_NewVar(ty: Ty, items: isize) -> Res<As<PyVarObject, Own>> {
    _PyObject_NewVar(ty, items).inspect(|object| tracking::note_birth(*object.0, stack::here()))
}

#[export]
fn _PyObject_GC_Resize(
    gil: Gil,
    object: As<PyVarObject, Obj>,
    items: isize,
) -> Res<As<PyVarObject, Own>> {
    let (object, Ok(count)) = (object.0, usize::try_from(items)) else {
        return bad_call("PyObject_GC_Resize");
    };
    if cell::Cell::of(object).is_some() {
        return fail!(
            PyExc_SystemError,
            "PyObject_GC_Resize: the object is already shared, and cannot move"
        );
    }
    let is_unbuilt = !tracking::is_tracked(object);
    tracking::track(object);
    // SAFETY: only C knows the object, and it takes the new address for the old.
    let moved = unsafe {
        let size = instance::size_for(object.ty(), count.saturating_add(1))?;
        let block = memory::relocate(
            gil,
            NonNull::new_unchecked(object.cast()),
            instance::block_for(object.ty(), size)?,
            size,
        );
        Obj::new_unchecked(block.as_ptr()).assume_owned()
    };
    if is_unbuilt {
        tracking::note_birth(*moved, stack::here());
    }
    Ok(with_size(moved, items))
}

#[export]
fn PyObject_GC_Del(gil: Gil, object: As<c_void, Obj>) {
    tracking::track(object.0);
    // SAFETY: C passes a dead object.
    unsafe { memory::free(gil, object.0.cast()) }
}

#[export]
fn PyObject_GC_Track(object: As<c_void, Obj>) {
    tracking::track(object.0);
}

#[export]
fn PyObject_GC_UnTrack(object: As<c_void, Obj>) {
    if !object.0.ty().is_host_only() {
        tracking::untrack(object.0);
    }
}

#[export]
fn PyObject_GC_IsTracked(object: Obj) -> bool {
    PyObject_IS_GC(object) && tracking::is_tracked(object)
}

#[export]
fn PyObject_GC_IsFinalized(object: Obj) -> bool {
    finalizers::is_finalized(object)
}

#[export]
fn PyObject_IS_GC(object: Obj) -> bool {
    let ty = object.ty();
    // SAFETY: the function is of the object's own type.
    let by_instance = ty.tp_is_gc.map(|is_gc| unsafe { is_gc(object.ptr()) } != 0);
    ty.has(abi::Py_TPFLAGS_HAVE_GC)
        && by_instance.or(object.as_type().map(Ty::is_heap_type)).unwrap_or(true)
}

#[export]
fn PyObject_CallFinalizer(object: Obj) {
    finalizers::finalize(object);
}

#[export]
fn PyObject_CallFinalizerFromDealloc(object: Obj) -> c_int {
    if finalizers::finalize_from_dealloc(object) { 0 } else { -1 }
}

forwarded! {
    PyGC_Collect() -> isize;
    PyGC_Enable() -> c_int;
    PyGC_Disable() -> c_int;
    PyGC_IsEnabled() -> c_int;
}

#[export]
fn _PyPyGC_AddMemoryPressure(bytes: isize) {
    memory::add_pressure(0, bytes.max(0) as usize);
}

/// Memory that an extension reports to `tracemalloc` is memory that it owns, so it is pressure too.
#[export]
fn PyTraceMalloc_Track(domain: u32, address: usize, bytes: usize) -> Res<c_int> {
    memory::add_pressure(address, bytes);
    host_raw!(PyTraceMalloc_Track(domain, address, bytes))
}

#[export]
fn PyTraceMalloc_Untrack(domain: u32, address: usize) -> Res<c_int> {
    memory::note_freed(address);
    host_raw!(PyTraceMalloc_Untrack(domain, address))
}
