//! Modules that are made from slots, their tokens, and lazy imports.

use super::prelude::*;
use crate::capi::modules::fields;
use crate::capi::types::{PyType_GetModuleByDef, module_of};
use crate::host::builtins::{module, module_slots, module_state};
use crate::host::types::tokens;

#[export]
fn PyModule_FromSlotsAndSpec(slots: *const abi::PySlot, spec: Obj) -> Res<Own> {
    if slots.is_null() {
        return fail!(PyExc_SystemError, "PyModule_FromSlotsAndSpec called with NULL slots");
    }
    // SAFETY: C passes a valid array.
    module::create_from_spec(
        unsafe { module_slots::definition(spec.gil(), slots, null_mut()) }?,
        spec,
    )
}

#[export]
fn PyModule_Exec(module: Obj) -> Res<()> {
    // SAFETY: a module's definition is null or lasts.
    unsafe { fields(module)?.md_def.as_ref() }
        .map_or(Ok(()), |def| module::execute_def(module, def))
}

#[export]
fn PyImport_CreateModuleFromInitfunc(spec: Obj, init: Option<module::Init>) -> Res<Own> {
    let Some(init) = init else { return bad_call("PyImport_CreateModuleFromInitfunc") };
    // SAFETY: C passes an init function.
    adopt(unsafe { module::create(init, *to_host(spec)?) }?)
}

#[export]
fn PyModule_GetStateSize(module: Obj, size: Out<isize>) -> Res<()> {
    size.set(-1_isize);
    // SAFETY: a module's definition is null or lasts.
    size.set(unsafe { fields(module)?.md_def.as_ref() }.map_or(0, |def| def.m_size));
    Ok(())
}

#[export]
fn PyModule_GetToken(module: Obj, token: Out<*mut c_void>) -> Res<()> {
    PyModule_GetToken_DuringGC(module, token);
    fields(module).map(drop)
}

#[export]
fn PyModule_GetToken_DuringGC(module: Obj, token: Out<*mut c_void>) -> c_int {
    token.set(token_of(module));
    if module.is_a(named::MODULE) { 0 } else { -1 }
}

fn token_of(module: Obj) -> *mut c_void {
    module_slots::token(module_state::def_of(module))
}

#[export]
fn PyModule_GetState_DuringGC(module: Obj) -> *mut c_void {
    module_state::state_of(module)
}

#[export]
fn PyType_GetModuleByToken(ty: Ty, token: *const c_void) -> Res<Own> {
    PyType_GetModuleByDef(ty, token.cast_mut().cast()).map(Obj::own)
}

#[export]
fn PyType_GetModuleByToken_DuringGC(ty: Ty, token: *const c_void) -> Option<Obj> {
    let has_it = |base| module_of(base).is_some_and(|module| token_of(module) == token.cast_mut());
    module_of(tokens::find_ancestor(ty, &has_it)?)
}

#[export]
fn PyType_GetModule_DuringGC(ty: Ty) -> Option<Obj> {
    module_of(ty)
}

#[export]
fn PyType_GetModuleState_DuringGC(ty: Ty) -> *mut c_void {
    module_of(ty).map_or(null_mut(), module_state::state_of)
}

#[cfg(Py_3_15)]
relayed! {
    PyABIInfo_Check(info: *mut abi::PyABIInfo, module: Option<&CStr>) -> {c_int};
    PyImport_GetLazyImportsMode() -> {abi::PyImport_LazyImportsMode};
    PyImport_SetLazyImportsMode(mode: abi::PyImport_LazyImportsMode) -> {c_int};
    PyImport_GetLazyImportsFilter() -> Own;
    PyImport_SetLazyImportsFilter(filter: Option<Obj>) -> {c_int};
}
