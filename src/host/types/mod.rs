//! Types on both sides: a C type becomes a real host type, and a host type gets a mirror.
//!
//! The host works out inheritance. A slot that C leaves empty is filled from the twin afterwards,
//! and comes back as the C function if it was a C type's in the first place.

mod adapters;
pub(crate) mod amend;
mod instantiate;
pub(crate) mod lifetime;
pub(crate) mod mirror;
mod publish;
mod ready;
pub(crate) mod slots;
pub(crate) mod spec;

use std::mem::offset_of;

pub(crate) use mirror::keep_current;
pub(crate) use ready::ready;

use super::shapes::{OPAQUE, Shape};
use super::{Host, HostRef, Res, host, sys};
use crate::abi::{self, PyHeapTypeObject, PyTypeObject};
use crate::object::{GilCell, Ty, cell, twins};

/// The exported functions that stand in slots. C compares slots with them, so they must be these.
#[derive(Clone, Copy)]
pub(crate) struct Exports {
    pub(crate) alloc: abi::allocfunc,
    pub(crate) free: abi::freefunc,
    pub(crate) gc_free: abi::freefunc,
    pub(crate) get_attribute: abi::getattrofunc,
    pub(crate) set_attribute: abi::setattrofunc,
    pub(crate) unhashable: abi::hashfunc,
    pub(crate) self_iter: abi::getiterfunc,
    pub(crate) not_an_iterator: abi::iternextfunc,
}

/// The slots that the host gives every class written in Python.
#[derive(Clone, Copy)]
struct ClassSlots {
    dealloc: Option<sys::destructor>,
    traverse: Option<sys::traverseproc>,
    clear: Option<sys::inquiry>,
    not_an_iterator: Option<sys::iternextfunc>,
}

static INSTALLED: GilCell<Option<(Exports, ClassSlots)>> = GilCell::new(None);

pub(super) fn install(exports: Exports) -> Res<()> {
    let parts = [Host::text("probe"), Host::tuple(std::iter::empty()), host!(PyDict_New())];
    // SAFETY: `type` lives for ever, and calling it gives a type.
    let slots = unsafe {
        let metatype = HostRef::new_unchecked(&raw mut sys::PyType_Type);
        let class = host!(PyObject_CallObject(metatype, Host::tuple(parts.into_iter())?))?;
        let ty = &*class.cast::<sys::PyTypeObject>();
        let slots = ClassSlots {
            dealloc: ty.tp_dealloc,
            traverse: ty.tp_traverse,
            clear: ty.tp_clear,
            not_an_iterator: ty.tp_iternext,
        };
        // Breaking the class's cycles frees it now, so that it never shows in `__subclasses__()`.
        sys::PyType_Type.tp_clear.map(|clear| clear(class.ptr()));
        slots
    };
    INSTALLED.set(Some((exports, slots)));
    Ok(())
}

fn installed() -> (Exports, ClassSlots) {
    INSTALLED.get().expect("the bridge is started")
}

/// The twin of a type that is ready.
#[inline(always)]
pub(crate) fn twin(ty: Ty) -> Option<*mut sys::PyTypeObject> {
    cell::twin_of(ty.obj()).map(|twin| HostRef::from(twin).cast())
}

/// The nearest base of a host type, itself included, that the host implements in C.
///
/// # Safety
/// `ty` is a ready host type.
pub(super) unsafe fn native_base(mut ty: *mut sys::PyTypeObject) -> *mut sys::PyTypeObject {
    let class_dealloc = installed().1.dealloc.map(|f| f as usize);
    // SAFETY: the chain of bases ends at `object`, which is native.
    unsafe {
        let is_ours = |ty: *mut sys::PyTypeObject| {
            let mirror = twins::find(HostRef::new_unchecked(ty).twin());
            mirror.and_then(|mirror| mirror.as_type()).is_some_and(|mirror| !mirror.is_host_only())
        };
        while ty != &raw mut sys::PyBaseObject_Type
            && ((*ty).tp_dealloc.map(|f| f as usize) == class_dealloc || is_ours(ty))
        {
            ty = (*ty).tp_base;
        }
    }
    ty
}

/// The shape of type objects. Only those on the heap are ever released or traversed.
pub(super) static SHAPE: Shape = Shape {
    size: size_of::<PyHeapTypeObject>(),
    item_size: size_of::<abi::PyMemberDef>(),
    references: &[
        offset_of!(PyTypeObject, tp_dict),
        offset_of!(PyTypeObject, tp_mro),
        offset_of!(PyTypeObject, tp_bases),
        offset_of!(PyTypeObject, tp_base),
        offset_of!(PyHeapTypeObject, ht_name),
        offset_of!(PyHeapTypeObject, ht_qualname),
        offset_of!(PyHeapTypeObject, ht_module),
    ],
    clear: lifetime::clear_type,
    ..OPAQUE
};
