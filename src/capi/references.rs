//! Reference counts and identity.

use super::prelude::*;
use crate::host::error;
use crate::object::cell::Holders;
use crate::object::{dealloc, instance};

/// What the headers call in place of changing a count, while the checker runs or freeing is prompt.
#[unsafe(export_name = "_PyPy_Checker")]
pub(crate) static mut CHECKER: abi::_PyCheckFunction = None;

/// What the headers' other macros call while the checker runs.
#[unsafe(export_name = "_PyPy_MacroChecker")]
pub(crate) static mut MACRO_CHECKER: abi::_PyMacroChecker = None;
#[unsafe(export_name = "_PyPy_FormatChecker")]
pub(crate) static mut FORMAT_CHECKER: abi::_PyFormatChecker = None;

/// Has the headers report C's first and last count of an object, so that its last release is heard of.
pub(crate) fn hear_counts() {
    unsafe extern "C" fn on_event(
        object: *mut PyObject,
        _: c_int,
        event: c_int,
        slot: *mut *mut PyObject,
    ) {
        // SAFETY: the headers pass an object whose count C may change, or an item and its slot.
        unsafe {
            if event == abi::CAGELINK_FILL {
                return slot.write(object);
            }
            let (object, is_taken) = (Obj::new_unchecked(object), event == abi::CAGELINK_INCREF);
            match is_taken {
                true if object.is_atom() => object.adjust_count(1),
                true => take(object),
                false if object.count() == 1 && dealloc::recycle_number(object) => {}
                false if object.count() != 1 && object.is_atom() => object.adjust_count(-1),
                false => release(object),
            }
        }
    }
    #[inline(never)]
    extern "C" fn take(object: Obj) {
        error::reporting_panic(|| _ = object.own().leak());
    }
    #[inline(never)]
    unsafe extern "C" fn release(object: Obj) {
        error::reporting_panic(|| {
            if turn::is_of_c() && is_last_of_an_array(object) {
                turn::to_host();
            }
            // SAFETY: C gives up this count.
            drop(unsafe { object.assume_owned() });
            turn::to_c();
        })
    }
    // SAFETY: no extension is loaded yet, so nothing reads it. The checker's function does as much.
    unsafe { CHECKER = { CHECKER }.or(Some(on_event)) };
}

/// Whether C gives up the last reference and has no count, as after replacing an array's item.
#[cold]
fn is_last_of_an_array(object: Obj) -> bool {
    object.owners() <= 0 && !object.is_atom() && Holders::of(object).total() <= 1
}

#[inline]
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
