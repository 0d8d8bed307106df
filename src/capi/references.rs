//! Reference counts and identity.

use super::prelude::*;
use crate::object::{dealloc, instance};

/// What the headers call in place of changing a count, while the checker runs.
#[unsafe(export_name = "_PyPy_Checker")]
pub(crate) static mut CHECKER: abi::_PyCheckFunction = None;

#[inline(always)]
fn free_number(object: Obj) -> Option<()> {
    // SAFETY: `Py_DECREF` calls `_Py_Dealloc` when the count reaches zero.
    unsafe { dealloc::recycle_number(object) }.then_some(())
}

#[export(shortcut = free_number)]
fn _Py_Dealloc(object: Obj) {
    // SAFETY: `Py_DECREF` calls this when the count reaches zero.
    unsafe { dealloc::dealloc(object) }
}

#[export]
fn Py_IncRef(object: Option<Obj>) {
    object.into_iter().for_each(_Py_IncRef);
}

#[export]
fn Py_DecRef(_released: Option<Own>) {}

#[export]
fn _Py_IncRef(object: Obj) {
    object.own().into_ptr();
}

#[export]
fn _Py_DecRef(_released: Own) {}

#[export]
fn Py_NewRef(object: Obj) -> Own {
    object.own()
}

#[export]
fn Py_XNewRef(object: Option<Obj>) -> Option<Own> {
    object.map(Obj::own)
}

/// Brings back an object from a free list. Unlike `PyObject_Init` it takes no reference to the type.
#[export]
fn _Py_NewReference(object: Obj) {
    let ty = object.ty();
    // SAFETY: C passes a dead object that still has its type.
    unsafe { instance::init(std::ptr::NonNull::new_unchecked(object.ptr()), ty) }.into_ptr();
    if ty.is_heap_type() {
        ty.obj().adjust_count(-1);
    }
}

#[export]
fn Py_Is(left: Option<Obj>, right: Option<Obj>) -> bool {
    left == right
}

#[export]
fn Py_IsNone(object: Option<Obj>) -> bool {
    object == Some(statics::NONE)
}

#[export]
fn Py_IsTrue(object: Option<Obj>) -> bool {
    object == Some(statics::TRUE)
}

#[export]
fn Py_IsFalse(object: Option<Obj>) -> bool {
    object == Some(statics::FALSE)
}
