//! Letting the host's member descriptors reach the fields of C's structs.

use std::ffi::c_int;
use std::mem::offset_of;

use super::patch::{self, at_home, builtin};
use super::sizes;
use crate::abi::{self, PyMemberDef};
use crate::host::calls::accessors;
use crate::host::cpython::{Host, HostRef, HostType, Res, layout, sys};
use crate::host::support::thunk::Unused;
use crate::host::types::members::shown;

const BASIC_SIZE: isize = offset_of!(sys::PyTypeObject, tp_basicsize) as isize;

type Descriptor = HostRef;
type Get = unsafe extern "C" fn(Descriptor, Option<HostRef>, Option<HostRef>) -> *mut sys::PyObject;
type Set = unsafe extern "C" fn(Descriptor, HostRef, Option<HostRef>) -> c_int;

pub(super) fn install() -> Res<()> {
    let ty = builtin!(PyMemberDescr_Type);
    let (getter, setter) =
        (offset_of!(sys::PyTypeObject, tp_descr_get), offset_of!(sys::PyTypeObject, tp_descr_set));
    // SAFETY: the type has both slots, and the wrappers take their arguments.
    unsafe {
        patch::slot(ty, getter, &[c"__get__"], get as *const ())?;
        patch::slot(ty, setter, &[c"__set__", c"__delete__"], set as *const ())
    }
}

/// C's definition of the member, if it is C's and the object has it.
///
/// # Safety
/// `descriptor` is a live member descriptor.
#[inline]
unsafe fn member_of(descriptor: Descriptor, object: HostRef) -> Option<*mut PyMemberDef> {
    // SAFETY: a descriptor keeps its definition and its type.
    unsafe {
        let (theirs, owner) = layout::member(descriptor);
        let (def, owner) = (accessors::served_member(&*theirs)?, HostType::new_unchecked(owner));
        (object.ty() == owner || object.ty().is_subtype(owner)).then_some(def)
    }
}

unsafe extern "C" fn get(
    descriptor: Descriptor,
    object: Option<HostRef>,
    class: Option<HostRef>,
    _: Unused,
    _: Unused,
    get: Get,
) -> *mut sys::PyObject {
    // SAFETY: the host's function gets the arguments that were meant for it, and gives a new
    // reference. C keeps its definition for as long as the type lives.
    unsafe {
        let Some(def) = object.and_then(|object| member_of(descriptor, object)) else {
            let (def, owner) = layout::member(descriptor);
            let is_size = owner == &raw mut sys::PyType_Type && (*def).offset == BASIC_SIZE;
            let class_asked = object.filter(|_| is_size).and_then(HostRef::as_type);
            return sizes::add(
                get(descriptor, object, class),
                class_asked.map_or(0, sizes::basic_excess),
            );
        };
        // The host raises the audit event, and reads `None`.
        if (*def).flags & abi::PY_AUDIT_READ != 0
            && Host::new(get(descriptor, object, class)).is_err()
        {
            return std::ptr::null_mut();
        }
        accessors::get_member(object, &*def)
    }
}

unsafe extern "C" fn set(
    descriptor: Descriptor,
    object: HostRef,
    value: Option<HostRef>,
    _: Unused,
    _: Unused,
    set: Set,
) -> c_int {
    // SAFETY: as in `get`.
    unsafe {
        match member_of(descriptor, object) {
            Some(def) => accessors::set_member(Some(object), value, &*def),
            None => match layout::member(descriptor) {
                (def, owner)
                    if shown::is_shown(&*def)
                        && object.ty().is_subtype(HostType::new_unchecked(owner)) =>
                {
                    let mut old = None;
                    let is_set = at_home(|| shown::set(object, &*def, value).map(|was| old = was));
                    if is_set { 0 } else { -1 }
                }
                _ => set(descriptor, object, value),
            },
        }
    }
}
