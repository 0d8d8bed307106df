//! Importing modules, and `marshal`.

use super::prelude::*;
use crate::host::cpython::names;

forwarded! {
    PyImport_GetModule(name: Obj) -> Own;
    PyImport_AddModuleObject(name: Obj) -> Obj;
    PyImport_AddModule(name: &CStr) -> Obj;
    PyImport_ImportModuleLevel(name: &CStr, globals: Option<Obj>, locals: Option<Obj>, names: Option<Obj>, level: c_int) -> Own;
    PyImport_ImportModuleLevelObject(name: Option<Obj>, globals: Option<Obj>, locals: Option<Obj>, names: Option<Obj>, level: c_int) -> Own;
    PyImport_ImportFrozenModule(name: &CStr) -> c_int;
    PyImport_ImportFrozenModuleObject(name: Obj) -> c_int;
    PyImport_ReloadModule(module: Obj) -> Own;
    PyImport_GetModuleDict() -> Obj;
    PyImport_GetImporter(path: Obj) -> Own;
    PyImport_ExecCodeModule(name: &CStr, code: Obj) -> Own;
    PyImport_ExecCodeModuleEx(name: &CStr, code: Obj, path: Option<&CStr>) -> Own;
    PyImport_ExecCodeModuleWithPathnames(name: &CStr, code: Obj, path: Option<&CStr>, cache_path: Option<&CStr>) -> Own;
    PyImport_ExecCodeModuleObject(name: Obj, code: Obj, path: Option<Obj>, cache_path: Option<Obj>) -> Own;
    PyImport_GetMagicNumber() -> c_long;
    PyMarshal_ReadObjectFromString(data: *const c_char, len: isize) -> Own;
    PyMarshal_WriteObjectToString(object: Obj, version: c_int) -> Own;
}

passed_through! {
    PyImport_GetMagicTag() -> *const c_char;
}

/// Code written for PyPy often imports a module each time it needs it. One that is already imported
/// is returned at once, unless someone has replaced `__import__` and must see the call.
fn import(name: Host) -> Res<Own> {
    let gil = name.gil();
    let hook = host_raw!(PyDict_GetItem(
        host_raw!(PyEval_GetBuiltins())?,
        names::interned(gil, c"__import__")?
    ))?;
    // SAFETY: the host lent the hook, if there is one.
    let is_built_in = !hook.is_null() && unsafe { sys::PyCFunction_CheckExact(hook) } != 0;
    match is_built_in.then(|| host!(PyImport_GetModule(&name))) {
        Some(Ok(module)) if *module != HostRef::none() => adopt(module),
        _ => error::check().and_then(|()| adopt(host!(PyImport_Import(name))?)),
    }
}

#[export]
fn PyImport_Import(name: Obj) -> Res<Own> {
    import(to_host(name)?)
}

#[export]
fn PyImport_ImportModule(gil: Gil, name: &CStr) -> Res<Own> {
    import(names::interned(gil, name)?)
}

#[export]
fn PyImport_ImportModuleNoBlock(gil: Gil, name: &CStr) -> Res<Own> {
    PyImport_ImportModule(gil, name)
}
