//! Compiling and running Python source.

use super::prelude::*;
use crate::abi::PyCompilerFlags;

/// The host's flags are the same two ints.
fn theirs(flags: *mut PyCompilerFlags) -> *mut sys::PyCompilerFlags {
    flags.cast()
}

#[export]
fn Py_CompileString(source: &CStr, path: &CStr, start: c_int) -> Res<Own> {
    Py_CompileStringExFlags(source, path, start, null_mut(), -1)
}

#[export]
fn Py_CompileStringExFlags(
    source: &CStr,
    path: &CStr,
    start: c_int,
    flags: *mut PyCompilerFlags,
    optimize: c_int,
) -> Res<Own> {
    adopt(host!(Py_CompileStringExFlags(source, path, start, theirs(flags), optimize))?)
}

#[export]
fn PyEval_EvalCode(code: Obj, globals: Obj, locals: Option<Obj>) -> Res<Own> {
    if !code.is(named::CODE) || !globals.is_dict() {
        return bad_call("PyEval_EvalCode");
    }
    adopt(host!(PyEval_EvalCode(code, globals, locals))?)
}

/// The twins of an array of objects.
fn twins(objects: *const *mut PyObject, count: c_int) -> Res<Vec<Host>> {
    // SAFETY: C passes this many objects.
    let each = (0..count).map(|index| unsafe { Obj::new(*objects.add(index as usize)) });
    each.map(|object| object.map_or_else(|| bad_call("PyEval_EvalCodeEx"), to_host)).collect()
}

/// `keywords` holds names and values in turn.
#[export]
fn PyEval_EvalCodeEx(
    code: Obj,
    globals: Obj,
    locals: Option<Obj>,
    args: *const *mut PyObject,
    arg_count: c_int,
    keywords: *const *mut PyObject,
    keyword_count: c_int,
    defaults: *const *mut PyObject,
    default_count: c_int,
    keyword_defaults: Option<Obj>,
    closure: Option<Obj>,
) -> Res<Own> {
    if !code.is(named::CODE) || !globals.is_dict() {
        return bad_call("PyEval_EvalCodeEx");
    }
    let (args, defaults) = (twins(args, arg_count)?, twins(defaults, default_count)?);
    let keywords = twins(keywords, keyword_count * 2)?;
    let array = |twins: &[Host]| twins.as_ptr().cast::<*mut sys::PyObject>();
    adopt(host!(PyEval_EvalCodeEx(
        code,
        globals,
        locals,
        array(&args),
        arg_count,
        array(&keywords),
        keyword_count,
        array(&defaults),
        default_count,
        keyword_defaults,
        closure
    ))?)
}

#[export]
fn PyRun_String(source: &CStr, start: c_int, globals: Obj, locals: Option<Obj>) -> Res<Own> {
    PyRun_StringFlags(source, start, globals, locals, null_mut())
}

#[export]
fn PyRun_StringFlags(
    source: &CStr,
    start: c_int,
    globals: Obj,
    locals: Option<Obj>,
    flags: *mut PyCompilerFlags,
) -> Res<Own> {
    adopt(host!(PyRun_StringFlags(source, start, globals, locals, theirs(flags)))?)
}

#[export]
fn PyRun_File(
    file: *mut libc::FILE,
    path: &CStr,
    start: c_int,
    globals: Obj,
    locals: Option<Obj>,
) -> Res<Own> {
    adopt(host!(PyRun_FileExFlags(file, path, start, globals, locals, 0_i32, theirs(null_mut())))?)
}

#[export]
fn PyRun_SimpleString(source: &CStr) -> Res<c_int> {
    host_raw!(PyRun_SimpleStringFlags(source, theirs(null_mut())))
}

/// Adds the `__future__` features of the running code.
#[export]
fn PyEval_MergeCompilerFlags(flags: &mut PyCompilerFlags) -> Res<c_int> {
    host_raw!(PyEval_MergeCompilerFlags(theirs(flags)))
}
