//! Functions of C's that the host calls back: for tracing, auditing, opening code and contexts.
//!
//! The host gets a thunk, whose context is C's function.

use super::prelude::*;
use crate::abi::{Py_AuditHookFunction, Py_OpenCodeHookFunction, Py_tracefunc};
use crate::host::builtins::frame;
use crate::host::calls::arguments::Arg;
use crate::host::calls::entry;
use crate::host::support::thunk::{self, Unused};

unsafe extern "C" fn trace(
    state: Option<HostRef>,
    running: HostRef,
    what: c_int,
    detail: Option<HostRef>,
    _: Unused,
    function: Py_tracefunc,
) -> c_int {
    entry::enter(-1, |gil| {
        let function = function.ok_or(Raised)?;
        let (state, detail) = (Arg::new(state)?, Arg::new(detail)?);
        let running = frame::running(running)?.own();
        let _call = observer::Call::of(gil, function as usize);
        // SAFETY: the function gets what it documents.
        Ok(unsafe { function(state.ptr(), running.cast(), what, detail.ptr()) })
    })
}

macro_rules! tracers {
    ($($name:ident)*) => {$(
        #[export]
        fn $name(gil: Gil, function: Py_tracefunc, state: Option<Obj>) -> Void {
            let set = || {
                let thunk = function.map(|function| thunk::make(gil, trace as *const () as usize, function as usize));
                relay!($name(thunk.transpose()?.unwrap_or(0), state) -> ())
            };
            set().into()
        }
    )*};
}

tracers!(PyEval_SetProfile PyEval_SetTrace);
#[cfg(Py_3_12)]
tracers!(PyEval_SetProfileAllThreads PyEval_SetTraceAllThreads);

/// Once the interpreter is finalizing, no object may cross, so its last events are not passed on.
unsafe extern "C" fn audit(
    event: *const c_char,
    args: Option<HostRef>,
    data: *mut c_void,
    _: Unused,
    _: Unused,
    hook: Py_AuditHookFunction,
) -> c_int {
    if !matches!(host_raw!(is_finalizing()), Ok(0)) {
        return 0;
    }
    entry::enter(-1, |gil| {
        let (hook, args) = (hook.ok_or(Raised)?, Arg::new(args)?);
        let _call = observer::Call::of(gil, hook as usize);
        // SAFETY: the hook gets what it documents.
        Ok(unsafe { hook(event, args.ptr(), data) })
    })
}

/// A thunk of `handler` for a function that C must give.
fn required(gil: Gil, handler: *const (), function: Option<usize>, name: &str) -> Res<usize> {
    function.map_or_else(
        || bad_call(name),
        |function| Ok(thunk::make(gil, handler as usize, function)?),
    )
}

#[export]
fn PySys_AddAuditHook(gil: Gil, hook: Py_AuditHookFunction, data: *mut c_void) -> Res<c_int> {
    let thunk = required(gil, audit as _, hook.map(|hook| hook as usize), "PySys_AddAuditHook")?;
    relay!(PySys_AddAuditHook(thunk, data) -> c_int)
}

unsafe extern "C" fn open_code(
    path: Option<HostRef>,
    data: *mut c_void,
    _: Unused,
    _: Unused,
    _: Unused,
    hook: Py_OpenCodeHookFunction,
) -> *mut sys::PyObject {
    entry::enter_for_object(|gil| {
        let (hook, path) = (hook.ok_or(Raised)?, Arg::new(path)?);
        let _call = observer::Call::of(gil, hook as usize);
        // SAFETY: the hook gets what it documents, and returns a new reference.
        unsafe { entry::returned(hook(path.ptr(), data), || "the hook that opens code") }
    })
}

#[export]
fn PyFile_SetOpenCodeHook(
    gil: Gil,
    hook: Py_OpenCodeHookFunction,
    data: *mut c_void,
) -> Res<c_int> {
    let hook = hook.map(|hook| hook as usize);
    let thunk = required(gil, open_code as _, hook, "PyFile_SetOpenCodeHook")?;
    relay!(PyFile_SetOpenCodeHook(thunk, data) -> c_int)
}

#[cfg(Py_3_14)]
unsafe extern "C" fn switched(
    event: abi::PyContextEvent,
    context: Option<HostRef>,
    _: Unused,
    _: Unused,
    _: Unused,
    watcher: abi::PyContext_WatchCallback,
) -> c_int {
    entry::enter(-1, |gil| {
        let (watcher, context) = (watcher.ok_or(Raised)?, Arg::new(context)?);
        let _call = observer::Call::of(gil, watcher as usize);
        // SAFETY: the watcher gets what it documents.
        Ok(unsafe { watcher(event, context.ptr()) })
    })
}

#[cfg(Py_3_14)]
#[export]
fn PyContext_AddWatcher(gil: Gil, watcher: abi::PyContext_WatchCallback) -> Res<c_int> {
    let watcher = watcher.map(|watcher| watcher as usize);
    let thunk = required(gil, switched as _, watcher, "PyContext_AddWatcher")?;
    relay!(PyContext_AddWatcher(thunk) -> c_int)
}

#[cfg(Py_3_14)]
passed_through! {
    PyContext_ClearWatcher(id: c_int) -> c_int;
}

#[cfg(Py_3_12)]
#[export]
fn PyFunction_SetVectorcall(
    function: As<abi::PyFunctionObject, Obj>,
    call: abi::vectorcallfunc,
) -> Void {
    let (gil, handler) = (function.0.gil(), crate::host::types::adapters::vectorcall_to_c as _);
    let thunk = required(gil, handler, call.map(|call| call as usize), "PyFunction_SetVectorcall");
    thunk.and_then(|thunk| relay!(PyFunction_SetVectorcall(function, thunk) -> ())).into()
}
