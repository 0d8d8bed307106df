//! Type objects and their descriptors.

use super::prelude::*;
use crate::abi::{PyGetSetDef, PyMemberDef, PyMethodDef, PyModuleDef, PyType_Spec};
use crate::host::builtins::{module_slots, module_state};
use crate::host::calls::accessors;
use crate::host::calls::conventions;
use crate::host::calls::member;
use crate::host::support::persist;
use crate::host::types::{self, ready, slots, spec};

/// The twin of a type, as the host's functions take it.
fn twin(ty: Ty) -> Res<*mut sys::PyTypeObject> {
    Ok(to_host(ty.obj())?.cast())
}

#[export]
fn PyType_Ready(ty: Ty) -> Res<()> {
    ready::ready(ty)
}

#[export]
fn PyType_FromSpec(gil: Gil, spec: &mut PyType_Spec) -> Res<Own> {
    PyType_FromModuleAndSpec(gil, None, spec, None)
}

#[export]
fn PyType_FromSpecWithBases(gil: Gil, spec: &mut PyType_Spec, bases: Option<Obj>) -> Res<Own> {
    PyType_FromModuleAndSpec(gil, None, spec, bases)
}

#[export]
fn PyType_FromModuleAndSpec(
    gil: Gil,
    module: Option<Obj>,
    spec: &mut PyType_Spec,
    bases: Option<Obj>,
) -> Res<Own> {
    // SAFETY: C passes a valid spec.
    unsafe { spec::new_type(gil, spec, module, bases, spec::Metatype::Plain) }
}

#[export]
fn PyType_GenericAlloc(ty: Ty, items: isize) -> Res<Own> {
    super::memory::new_instance(ty, items, "PyType_GenericAlloc")
}

#[export]
fn PyType_GenericNew(ty: Ty, _args: Option<Obj>, _keywords: Option<Obj>) -> Res<Own> {
    let alloc = ty.tp_alloc.unwrap_or(entry_of!(PyType_GenericAlloc));
    // SAFETY: a type's allocator returns a new reference, or null with an exception.
    unsafe { Own::new(alloc(ty.ptr(), 0)) }.ok_or(Raised)
}

#[export]
fn PyType_Modified(ty: Ty) -> Void {
    types::changes::amend::modified(ty).into()
}

forwarded! {
    PyType_ClearCache() -> u32;
    PyWrapper_New(descriptor: Obj, receiver: Obj) -> Own;
    Py_GenericAlias(origin: Obj, args: Obj) -> Own;
}

#[export]
fn PyType_IsSubtype(ty: Ty, base: Option<Ty>) -> bool {
    base.is_some_and(|base| ty == base || ty.is_subtype(base))
}

#[export]
fn PyType_GetFlags(ty: Ty) -> c_ulong {
    ty.tp_flags
}

#[export]
fn PyType_GetSlot(ty: Ty, id: c_int) -> Res<*mut c_void> {
    types::mirror::keep_current(ty)?;
    if cfg!(Py_3_14) && id == abi::Py_tp_token {
        return Ok(types::tokens::of(ty));
    }
    if id == abi::Py_tp_members {
        types::members::lend(ty);
    }
    slots::by_id(id)
        .map_or_else(|| bad_call("PyType_GetSlot"), |slot| Ok(slot.get(ty) as *mut c_void))
}

#[export]
fn PyType_GetName(ty: Ty) -> Res<Own> {
    adopt(host!(PyType_GetName(twin(ty)?))?)
}

#[export]
fn PyType_GetQualName(ty: Ty) -> Res<Own> {
    adopt(host!(PyType_GetQualName(twin(ty)?))?)
}

#[inline]
pub(super) fn module_of(ty: Ty) -> Option<Obj> {
    ty.module_field()?.get()
}

#[export]
fn PyType_GetModule(ty: Ty) -> Res<Obj> {
    let lack = if ty.is_heap_type() { "has no associated module" } else { "is not a heap type" };
    module_of(ty)
        .map_or_else(|| fail!(PyExc_TypeError, "PyType_GetModule: Type '{}' {lack}", ty.name()), Ok)
}

#[export]
fn PyType_GetModuleByDef(ty: Ty, def: *mut PyModuleDef) -> Res<Obj> {
    let has_def = |module: &Obj| {
        module.is_a(named::MODULE)
            && module_slots::token(module_state::def_of(*module)) == def.cast()
    };
    match std::iter::once(&ty).chain(ty.mro()).filter_map(|base| module_of(*base)).find(has_def) {
        Some(module) => Ok(module),
        None => fail!(
            PyExc_TypeError,
            "PyType_GetModuleByDef: No superclass of '{}' has the given module",
            ty.name()
        ),
    }
}

#[export]
fn PyType_GetModuleState(ty: Ty) -> Res<*mut c_void> {
    Ok(module_state::state_of(PyType_GetModule(ty)?))
}

#[export]
fn _PyType_Lookup(ty: Ty, name: Obj) -> Res<Option<Obj>> {
    super::borrowed(host_raw!(_PyType_Lookup(twin(ty)?, name))?)
}

#[export]
fn _PyType_Name(ty: Ty) -> *const c_char {
    // SAFETY: a type's name is a C string.
    let name = unsafe { CStr::from_ptr(ty.tp_name) }.to_bytes();
    ty.tp_name.wrapping_add(name.iter().rposition(|byte| *byte == b'.').map_or(0, |dot| dot + 1))
}

#[export]
fn PyMember_GetOne(gil: Gil, object: *const c_char, def: &mut PyMemberDef) -> Res<Own> {
    member::refuse_relative(def, "PyMember_GetOne")?;
    // SAFETY: C passes a struct that has the member.
    unsafe { member::get(gil, object.cast_mut(), def) }
}

#[export]
fn PyMember_SetOne(object: *mut c_char, def: &mut PyMemberDef, value: Option<Obj>) -> Res<()> {
    member::refuse_relative(def, "PyMember_SetOne")?;
    // SAFETY: C passes a struct that has the member.
    unsafe { member::set(object, def, value) }
}

#[export]
fn PyDescr_NewMethod(ty: Ty, def: &mut PyMethodDef) -> Res<Own> {
    adopt(host!(PyDescr_NewMethod(twin(ty)?, conventions::host_def(ty.gil(), def)?))?)
}

#[export]
fn PyDescr_NewClassMethod(ty: Ty, def: &mut PyMethodDef) -> Res<Own> {
    adopt(host!(PyDescr_NewClassMethod(twin(ty)?, conventions::host_def(ty.gil(), def)?))?)
}

#[export]
fn PyDescr_NewMember(ty: Ty, def: &mut PyMemberDef) -> Res<Own> {
    member::refuse_relative(def, "PyDescr_NewMember")?;
    let row = std::iter::once(accessors::member_row(def));
    adopt(host!(PyDescr_NewMember(
        twin(ty)?,
        persist::table::<sys::PyMemberDef, 5>(ty.gil(), row)
    ))?)
}

#[export]
fn PyDescr_NewGetSet(ty: Ty, def: &mut PyGetSetDef) -> Res<Own> {
    let row = std::iter::once(accessors::getset_row(def));
    adopt(host!(PyDescr_NewGetSet(
        twin(ty)?,
        persist::table::<sys::PyGetSetDef, 5>(ty.gil(), row)
    ))?)
}

#[export]
fn PyMethodDescr_Check(object: Obj) -> bool {
    object.is_a(named::METHOD_DESCRIPTOR)
}

/// `Py_SET_TYPE` calls this for an object that has a link.
#[export]
fn _Py_ShareType(object: Obj) -> Void {
    error::aside(|| types::changes::amend::share_type(object)).into()
}
