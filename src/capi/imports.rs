//! Importing modules, and `marshal`.

use super::prelude::*;

forwarded! {
    PyImport_Import(name: Obj) -> Own;
    PyImport_GetModule(name: Obj) -> Own;
    PyImport_AddModuleObject(name: Obj) -> Obj;
    PyImport_AddModule(name: &CStr) -> Obj;
    PyImport_ImportModule(name: &CStr) -> Own;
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

#[export]
fn PyImport_ImportModuleNoBlock(name: &CStr) -> Res<Own> {
    PyImport_ImportModule(name)
}
