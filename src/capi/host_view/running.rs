//! Running source from files, and reading and writing `marshal` data in them.

use libc::FILE;

use super::prelude::*;

type Flags = *mut abi::PyCompilerFlags;

relayed! {
    Py_CompileStringObject(source: &CStr, path: Obj, start: c_int, flags: Flags, optimize: c_int) -> Own;
    PyRun_SimpleStringFlags(source: &CStr, flags: Flags) -> {c_int};
    PyRun_FileEx(file: *mut FILE, path: &CStr, start: c_int, globals: Obj, locals: Option<Obj>, close: c_int) -> Own;
    PyRun_FileFlags(file: *mut FILE, path: &CStr, start: c_int, globals: Obj, locals: Option<Obj>, flags: Flags) -> Own;
    PyRun_FileExFlags(file: *mut FILE, path: &CStr, start: c_int, globals: Obj, locals: Option<Obj>, close: c_int, flags: Flags) -> Own;
    PyRun_SimpleFile(file: *mut FILE, path: &CStr) -> {c_int};
    PyRun_SimpleFileEx(file: *mut FILE, path: &CStr, close: c_int) -> {c_int};
    PyRun_SimpleFileExFlags(file: *mut FILE, path: &CStr, close: c_int, flags: Flags) -> {c_int};
    PyRun_AnyFile(file: *mut FILE, path: Option<&CStr>) -> {c_int};
    PyRun_AnyFileEx(file: *mut FILE, path: Option<&CStr>, close: c_int) -> {c_int};
    PyRun_AnyFileFlags(file: *mut FILE, path: Option<&CStr>, flags: Flags) -> {c_int};
    PyRun_AnyFileExFlags(file: *mut FILE, path: Option<&CStr>, close: c_int, flags: Flags) -> {c_int};
    PyRun_InteractiveOne(file: *mut FILE, path: &CStr) -> {c_int};
    PyRun_InteractiveOneFlags(file: *mut FILE, path: &CStr, flags: Flags) -> {c_int};
    PyRun_InteractiveOneObject(file: *mut FILE, path: Obj, flags: Flags) -> {c_int};
    PyRun_InteractiveLoop(file: *mut FILE, path: &CStr) -> {c_int};
    PyRun_InteractiveLoopFlags(file: *mut FILE, path: &CStr, flags: Flags) -> {c_int};

    PyMarshal_ReadLongFromFile(file: *mut FILE) -> {c_long};
    PyMarshal_ReadShortFromFile(file: *mut FILE) -> {c_int};
    PyMarshal_ReadObjectFromFile(file: *mut FILE) -> Own;
    PyMarshal_ReadLastObjectFromFile(file: *mut FILE) -> Own;
    PyMarshal_WriteLongToFile(value: c_long, file: *mut FILE, version: c_int) -> Void;
    PyMarshal_WriteObjectToFile(object: Obj, file: *mut FILE, version: c_int) -> Void;
}
