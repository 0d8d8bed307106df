//! The deallocators that types get when C gives them none.

use std::ffi::c_int;

use super::changes::seen;
use super::tokens;
use crate::abi::{self, PyHeapTypeObject, PyObject};
use crate::host::kinds::shape;
use crate::host::reclaim::finalizers;
use crate::host::support::persist;
use crate::object::{Obj, Own, Ty, instance};

fn release_type(ty: Ty) {
    if ty.is_heap_type() {
        // SAFETY: an instance owned a reference to its heap type.
        drop(unsafe { ty.obj().assume_owned() });
    }
}

/// The `tp_dealloc` of a heap type that the host alone defines.
pub(super) unsafe extern "C" fn host_class_dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object, and its shape's frees it.
    unsafe {
        let ty = Obj::new_unchecked(object).ty();
        (shape::of(ty).dealloc)(object);
        release_type(ty);
    }
}

fn has_own_dealloc(ty: &Ty) -> bool {
    ty.tp_dealloc.map(|f| f as usize) != Some(subtype_dealloc as *const () as usize)
}

/// The base whose deallocator an instance ends up in. Of several, one with C fields comes first.
fn deallocating_base(ty: Ty) -> Option<Ty> {
    let inherited = ty.lineage().skip_while(has_own_dealloc).find(has_own_dealloc);
    let with_fields = |base: &Ty| {
        has_own_dealloc(base) && !base.is_host_only() && base.tp_basicsize == ty.tp_basicsize
    };
    match inherited {
        Some(base)
            if base.is_host_only()
                && !has_own_dealloc(&ty)
                && base.tp_basicsize < ty.tp_basicsize =>
        {
            ty.mro().iter().copied().find(with_fields).or(inherited)
        }
        _ => inherited,
    }
}

/// The `tp_dealloc` of a heap type that extends a C type, or that C made without one.
pub(crate) unsafe extern "C" fn subtype_dealloc(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead object, which has the members of all its type's bases.
    unsafe {
        let object = Obj::new_unchecked(object);
        let ty = object.ty();
        let Some(base) = deallocating_base(ty) else { return };
        if !finalizers::finalize_from_dealloc(object) {
            return;
        }
        if let Some(del) = ty.tp_del {
            del(object.ptr());
            if object.count() > 0 {
                return;
            }
        }
        for layer in ty.lineage().take_while(|layer| *layer != base) {
            let members = persist::entries(layer.tp_members).map(|def| &*def);
            for def in members
                .filter(|def| def.type_ == abi::T_OBJECT_EX && def.flags & abi::READONLY == 0)
            {
                Own::swap(object.at(def.offset), None);
            }
        }
        if let Some(dict) = instance::dict_field(object).filter(|_| base.dict_offset() == 0) {
            dict.swap(None);
        }
        // The deallocator of a heap type releases the type itself.
        let releases_type = base.is_heap_type();
        base.tp_dealloc.inspect(|dealloc| dealloc(object.ptr()));
        if !releases_type {
            release_type(ty);
        }
    }
}

/// The `tp_dealloc` of type objects.
pub(super) unsafe extern "C" fn release_type_object(object: *mut PyObject) {
    // SAFETY: a deallocator is given a dead type, whose shape names the fields that it owns.
    unsafe {
        seen::forget(Ty::new_unchecked(object.cast()));
        tokens::forget(Ty::new_unchecked(object.cast()));
        (shape::OPAQUE.dealloc)(object);
    }
}

/// The `tp_clear` of type objects: drops what can lead back to the type.
pub(super) unsafe extern "C" fn clear_type(object: *mut PyObject) -> c_int {
    // SAFETY: `tp_clear` is given a live type, and only a heap type is ever cleared.
    unsafe {
        let fields = object.cast::<PyHeapTypeObject>();
        Own::swap_ours(&raw mut (*fields).ht_module, None);
        Own::swap_ours(&raw mut (*fields).ht_type.tp_mro, None);
        Own::swap_ours(&raw mut (*fields).ht_type.tp_dict, None);
        seen::forget(Ty::new_unchecked(object.cast()));
    }
    0
}
