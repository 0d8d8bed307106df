//! Metatypes, the fields after an unseen base, tokens and names.

use super::prelude::*;
use crate::abi::{PyType_Spec, PyTypeObject};
use crate::host::support::slot_arrays::{self, Array, Owner};
use crate::host::types::spec::{self, Metatype};
use crate::host::types::{mirror, tokens, type_data};
use crate::object::{OutOfMemory, instance};

#[export]
fn _PyType_FromSpec_Host(gil: Gil, spec: &mut PyType_Spec) -> Res<Own> {
    _PyType_FromModuleAndSpec_Host(gil, None, spec, None)
}

#[export]
fn _PyType_FromSpecWithBases_Host(
    gil: Gil,
    spec: &mut PyType_Spec,
    bases: Option<Obj>,
) -> Res<Own> {
    _PyType_FromModuleAndSpec_Host(gil, None, spec, bases)
}

#[export]
fn _PyType_FromModuleAndSpec_Host(
    gil: Gil,
    module: Option<Obj>,
    spec: &mut PyType_Spec,
    bases: Option<Obj>,
) -> Res<Own> {
    let metatype = if cfg!(Py_3_12) { Metatype::OfBases } else { Metatype::Plain };
    // SAFETY: C passes a valid spec.
    unsafe { spec::new_type(gil, spec, module, bases, metatype) }
}

#[export]
fn PyType_FromMetaclass(
    gil: Gil,
    metatype: Option<Ty>,
    module: Option<Obj>,
    spec: &mut PyType_Spec,
    bases: Option<Obj>,
) -> Res<Own> {
    let metatype = Metatype::AtLeast(metatype.unwrap_or(statics::TYPE));
    // SAFETY: C passes a valid spec.
    unsafe { spec::new_type(gil, spec, module, bases, metatype) }
}

#[export]
fn PyType_GetDict(ty: Ty) -> Res<Option<Own>> {
    match HostType::twin_of(ty) {
        Some(twin) => adopt(twin.dict()?).map(Some),
        None => Ok(ty.dict_field().get().map(Obj::own)),
    }
}

#[export]
fn PyType_GetTypeDataSize(ty: Ty) -> isize {
    (ty.tp_basicsize - type_data::offset(ty)).max(0)
}

#[export]
fn PyObject_GetTypeData(object: Obj, ty: Ty) -> *mut c_void {
    object.at(type_data::offset(ty))
}

#[export]
fn PyObject_GetItemData(object: Obj) -> Res<*mut c_void> {
    let ty = object.ty();
    if !type_data::has_items_at_end(ty) {
        return fail!(PyExc_TypeError, "type {} does not have Py_TPFLAGS_ITEMS_AT_END", ty.name());
    }
    Ok(object.at(ty.tp_basicsize))
}

#[export]
fn PyUnstable_Object_GC_NewWithExtraData(ty: Ty, extra: usize) -> Res<Own> {
    crate::host::types::ready::ready(ty)?;
    let size = instance::size_for(ty, 0)?.checked_add(extra).ok_or(OutOfMemory)?;
    // SAFETY: the block is new, and larger than the type says.
    let object = unsafe { instance::init(instance::block_for(ty, size)?.cast(), ty) };
    Ok(object)
}

#[export]
fn PyType_GetBaseByToken(ty: Ty, token: *mut c_void, result: Out<*mut PyTypeObject>) -> Res<bool> {
    result.set(null_mut::<PyTypeObject>());
    if token.is_null() {
        return fail!(PyExc_SystemError, "PyType_GetBaseByToken called with token=NULL");
    }
    if ty.obj().as_type().is_none() {
        return fail!(PyExc_TypeError, "expected a type, got a '{}' object", ty.obj().ty().name());
    }
    let found = tokens::find_ancestor(ty, &|base| tokens::of(base) == token);
    if let Some(base) = found.filter(|_| result.is_wanted()) {
        result.set(As::from(base.obj().own()));
    }
    Ok(found.is_some())
}

#[export]
fn PyType_Freeze(ty: Ty) -> Res<()> {
    mirror::keep_current(ty)?;
    let is_mutable = |base: &&Ty| **base != ty && !base.has(abi::Py_TPFLAGS_IMMUTABLETYPE);
    if let Some(base) = ty.mro().iter().find(is_mutable) {
        return fail!(
            PyExc_TypeError,
            "Creating immutable type {} from mutable base {}",
            ty.name(),
            base.name()
        );
    }
    ty.edit(|ty| ty.tp_flags |= abi::Py_TPFLAGS_IMMUTABLETYPE);
    let twin = to_host(ty.obj())?;
    twin.as_type().ok_or(Raised)?.edit(|twin| twin.tp_flags |= sys::Py_TPFLAGS_IMMUTABLETYPE);
    crate::host::types::changes::amend::modified(ty)
}

#[cfg(Py_3_12)]
relayed! {
    PyUnstable_Type_AssignVersionTag(ty: Ty) -> {c_int};
}

#[cfg(Py_3_13)]
relayed! {
    PyType_GetModuleName(ty: Ty) -> Own;
    PyType_GetFullyQualifiedName(ty: Ty) -> Own;
}

/// The slots that a spec has fields or arguments for go there.
#[export]
fn PyType_FromSlots(gil: Gil, array: *mut abi::PySlot) -> Res<Own> {
    // SAFETY: C passes an array that ends.
    let mut slots = unsafe { slot_arrays::read(Array::New(array), Owner::Type) }?;
    let mut take = |id| Some(slots.remove(slots.iter().position(|slot| slot.slot == id)?).pfunc);
    let Some(name) = take(abi::Py_tp_name) else {
        return fail!(PyExc_SystemError, "Py_tp_name slot is required.");
    };
    let mut size = |id| match take(id).map(|size| c_int::try_from(size as isize)) {
        None => Ok(0),
        Some(Ok(size @ 1..)) => Ok(size),
        Some(_) => fail!(PyExc_SystemError, "the size in slot {id} must be positive"),
    };
    let (whole, extra) = (size(abi::Py_tp_basicsize)?, size(abi::Py_tp_extra_basicsize)?);
    let itemsize = size(abi::Py_tp_itemsize)?;
    if whole != 0 && extra != 0 {
        return fail!(
            PyExc_SystemError,
            "Py_tp_basicsize and Py_tp_extra_basicsize are mutually exclusive"
        );
    }
    let flags = take(abi::Py_tp_flags).map_or(0, |flags| flags as u32);
    // SAFETY: these two slots hold objects.
    let [metatype, module] =
        [abi::Py_tp_metaclass, abi::Py_tp_module].map(|id| unsafe { Obj::new(take(id)?) });
    let metatype = match metatype.map(Obj::as_type) {
        Some(None) => return fail!(PyExc_TypeError, "Py_tp_metaclass must be a type"),
        given => given.flatten(),
    };
    if slots.iter().any(|slot| slot.slot == abi::Py_tp_token && slot.pfunc.is_null()) {
        return fail!(PyExc_SystemError, "Py_TP_USE_SPEC can only be used with a PyType_Spec");
    }
    slots.push(abi::PyType_Slot::default());
    let (name, slots) = (name.cast_const().cast(), slots.as_mut_ptr());
    let mut spec = PyType_Spec { name, basicsize: whole - extra, itemsize, flags, slots };
    PyType_FromMetaclass(gil, metatype, module, &mut spec, None)
}

#[export]
fn PyObject_GetTypeData_DuringGC(object: Obj, ty: Ty) -> *mut c_void {
    PyObject_GetTypeData(object, ty)
}

#[export]
fn PyObject_GetItemData_DuringGC(object: Obj) -> *mut c_void {
    let ty = object.ty();
    if type_data::has_items_at_end(ty) { object.at(ty.tp_basicsize) } else { null_mut() }
}

#[export]
fn PyType_GetBaseByToken_DuringGC(
    ty: Ty,
    token: *mut c_void,
    result: Out<*mut PyTypeObject>,
) -> bool {
    let found = tokens::find_ancestor(ty, &|base| !token.is_null() && tokens::of(base) == token);
    result.set(found.map_or(null_mut(), Ty::ptr));
    found.is_some()
}
