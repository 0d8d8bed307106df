//! Module objects, their definitions and their state.

use super::prelude::*;
use crate::abi::{PyMethodDef, PyModuleDef, PyModuleObject};
use crate::host::builtins::module;
use crate::host::builtins::{module_registry, module_slots};
use crate::host::cross::numbers;
use crate::host::types::ready;

pub(super) fn fields(object: Obj) -> Res<PyModuleObject> {
    let wrong_type = || fail!(PyExc_TypeError, "bad argument type for built-in operation");
    object.fields().copied().map_or_else(wrong_type, Ok)
}

#[export]
fn PyModule_Check(object: Obj) -> bool {
    object.is_a(named::MODULE)
}

#[export]
fn PyModuleDef_Init(gil: Gil, def: &mut PyModuleDef) -> Obj {
    module_registry::init_def(gil, def)
}

#[export]
fn PyModule_Create2(gil: Gil, def: &mut PyModuleDef, _api_version: c_int) -> Res<Own> {
    module::create_single_phase(gil, def)
}

#[export]
fn PyModule_FromDefAndSpec2(def: &mut PyModuleDef, spec: Obj, _api_version: c_int) -> Res<Own> {
    module::create_from_spec(def, spec)
}

#[export]
fn PyModule_ExecDef(module: Obj, def: &mut PyModuleDef) -> Res<()> {
    module::execute_def(module, def)
}

forwarded! {
    PyModule_New(name: &CStr) -> Own;
    PyModule_NewObject(name: Obj) -> Own;
    PyModule_GetNameObject(module: Obj) -> Own;
    PyModule_GetFilenameObject(module: Obj) -> Own;
    PyModule_AddStringConstant(module: Obj, name: &CStr, value: &CStr) -> ();
    PyModule_SetDocString(module: Obj, doc: &CStr) -> ();
}

#[export]
fn PyModule_GetDict(module: Obj) -> Res<Option<Obj>> {
    super::borrowed(host_raw!(PyModule_GetDict(module))?)
}

#[export]
fn PyModule_GetName(module: Obj) -> Res<*const c_char> {
    host!(PyModule_GetNameObject(module))?.utf8().map(CStr::as_ptr)
}

#[export]
fn PyModule_GetFilename(module: Obj) -> Res<*const c_char> {
    host!(PyModule_GetFilenameObject(module))?.utf8().map(CStr::as_ptr)
}

#[export]
fn PyModule_GetDef(module: Obj) -> Res<*mut PyModuleDef> {
    Ok(module_slots::visible(fields(module)?.md_def))
}

#[export]
fn PyModule_GetState(module: Obj) -> Res<*mut c_void> {
    Ok(fields(module)?.md_state)
}

#[export]
fn PyModule_AddObjectRef(module: Obj, name: &CStr, value: Option<Obj>) -> Res<()> {
    host!(PyModule_AddObjectRef(module, name, value)).map(drop)
}

/// Takes over the reference only if it succeeds.
#[export]
fn PyModule_AddObject(module: Obj, name: &CStr, value: Option<Obj>) -> Res<()> {
    PyModule_AddObjectRef(module, name, value)?;
    // SAFETY: C gives up its reference.
    drop(value.and_then(|value| unsafe { Own::new(value.ptr()) }));
    Ok(())
}

#[export]
fn PyModule_AddIntConstant(module: Obj, name: &CStr, value: c_long) -> Res<()> {
    PyModule_AddObjectRef(module, name, Some(*numbers::from_i64(module.gil(), value)?))
}

#[export]
fn PyModule_AddType(module: Obj, ty: Ty) -> Res<()> {
    ready::ready(ty)?;
    // SAFETY: the result is the end of the type's name.
    PyModule_AddObjectRef(
        module,
        unsafe { CStr::from_ptr(super::types::_PyType_Name(ty)) },
        Some(ty.obj()),
    )
}

#[export]
fn PyModule_AddFunctions(module: Obj, functions: *mut PyMethodDef) -> Res<()> {
    // SAFETY: C passes a table that outlives the module.
    unsafe { module::add_functions(module, *PyModule_GetNameObject(module)?, functions) }
}

#[export]
fn PyState_FindModule(gil: Gil, def: &mut PyModuleDef) -> Option<Obj> {
    module_registry::find(gil, def)
}

fn register(gil: Gil, def: &mut PyModuleDef, module: Option<Obj>, function: &str) -> Res<()> {
    if !def.m_slots.is_null() {
        return fail!(PyExc_SystemError, "{function} called on module with slots");
    }
    module_registry::register(gil, def, module);
    Ok(())
}

#[export]
fn PyState_AddModule(module: Obj, def: &mut PyModuleDef) -> Res<()> {
    register(module.gil(), def, Some(module), "PyState_AddModule")
}

#[export]
fn PyState_RemoveModule(gil: Gil, def: &mut PyModuleDef) -> Res<()> {
    register(gil, def, None, "PyState_RemoveModule")
}
