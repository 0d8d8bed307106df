//! Importing modules, and `marshal`.

use super::prelude::*;
use super::relay::{relay, relayed};
use crate::host::cpython::{fields, host_borrowed, names};
use crate::object::Chars;

forwarded! {
    PyImport_GetModule(name: Obj) -> Own;
    PyImport_AddModuleObject(name: Obj) -> Obj;
    PyImport_ImportModuleLevel(name: &CStr, globals: Option<Obj>, locals: Option<Obj>, names: Option<Obj>, level: c_int) -> Own;
    PyImport_ImportModuleLevelObject(name: Option<Obj>, globals: Option<Obj>, locals: Option<Obj>, names: Option<Obj>, level: c_int) -> Own;
    PyImport_ImportFrozenModule(name: &CStr) -> c_int;
    PyImport_ImportFrozenModuleObject(name: Option<Obj>) -> c_int;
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

/// Whether an import from the running code would go through the interpreter's own `__import__`.
fn is_unhooked(gil: Gil) -> Res<bool> {
    let item = |dict: Option<HostRef>, name| match dict {
        Some(dict) => host_borrowed!(PyDict_GetItem(dict, names::interned(gil, name)?)),
        None => Ok(None),
    };
    let builtins = item(host_borrowed!(PyEval_GetGlobals())?, c"__builtins__")?;
    let builtins = builtins.map(|builtins| fields::module_dict(builtins).unwrap_or(builtins));
    Ok(item(builtins, c"__import__")?.and_then(fields::is_built_in_import) == Some(true))
}

/// The module of this name, if importing it again would do no more than find it.
fn imported(name: &Host) -> Res<Option<Host>> {
    let find = |name: &Host| match host!(PyImport_GetModule(name)) {
        Ok(module) => Ok((*module != HostRef::none()).then_some(module)),
        Err(_) => error::check().map(|()| None),
    };
    if !name.is_atom() || !name.type_has(sys::Py_TPFLAGS_UNICODE_SUBCLASS) {
        return Ok(None);
    }
    let Chars::Ucs1(spelling @ [first, ..]) = name.as_text()?.chars else { return Ok(None) };
    if *first == b'.' || !is_unhooked(name.gil())? {
        return Ok(None);
    }
    // An import of `a.b` is one of `a` as well.
    if let Some(dot) = spelling.iter().position(|byte| *byte == b'.')
        && find(&host!(PyUnicode_Substring(name, 0_isize, dot as isize))?)?.is_none()
    {
        return Ok(None);
    }
    find(name)
}

/// Code written for PyPy often imports a module each time it needs it, so that has a short way.
fn import(name: Host) -> Res<Own> {
    adopt(imported(&name)?.map_or_else(|| host!(PyImport_Import(&name)), Ok)?)
}

#[export]
fn PyImport_Import(name: Obj) -> Res<Own> {
    import(to_host(name)?)
}

#[export]
fn PyImport_ImportModule(gil: Gil, name: &CStr) -> Res<Own> {
    import(names::interned(gil, name)?)
}

// Python 3.15 has it for the stable ABI.
relayed! {
    PyImport_ImportModuleNoBlock(name: &CStr) -> Own;
}

/// All modules from one version of Cython share their types through a module named for it. Those
/// that the host loaded have another layout, so ours get a module of their own.
#[export]
fn PyImport_AddModule(gil: Gil, name: &CStr) -> Res<Option<Obj>> {
    let is_registry = name.to_bytes().starts_with(b"_cython_");
    let own = [name.to_bytes(), if is_registry { b"_cagelink\0" } else { b"\0" }].concat();
    let own = CStr::from_bytes_until_nul(&own).unwrap_or(name);
    PyImport_AddModuleObject(*super::strings::PyUnicode_FromString(gil, own)?)
}
