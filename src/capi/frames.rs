//! Code objects, frames, tracebacks and generators.

use super::prelude::*;
use crate::abi::{PyCodeObject, PyFrameObject, PyThreadState};
use crate::host::builtins::frame;
use crate::host::cpython::layout;

type Code<O> = As<PyCodeObject, O>;
type Frame<O> = As<PyFrameObject, O>;

/// Takes a new reference that the host gives as a more specific pointer. Null may mean "none".
fn adopted<T, U>(pointer: Res<*mut T>) -> Res<As<U, Own>> {
    // SAFETY: callers pass the result of a function that returns a new reference or null.
    adopt(unsafe { Host::new(pointer?) }?).map(As::from)
}

/// The twin of an object that the host will read unchecked. The mirror keeps it alive.
fn twin<T, U>(object: As<T, Obj>, ty: Ty) -> Res<*mut U> {
    if object.0.is(ty) {
        Ok(to_host(object.0)?.cast())
    } else {
        bad_call("a function on frames or code")
    }
}

fn code_twin(code: Code<Obj>) -> Res<*mut sys::PyCodeObject> {
    twin(code, named::CODE)
}

fn frame_twin(frame: Frame<Obj>) -> Res<*mut sys::PyFrameObject> {
    twin(frame, named::FRAME)
}

#[export]
fn PyCode_NewEmpty(path: &CStr, name: &CStr, first_line: c_int) -> Res<Code<Own>> {
    adopted(host_raw!(PyCode_NewEmpty(path, name, first_line)))
}

#[export]
fn PyCode_New(
    args: c_int,
    keyword_only: c_int,
    locals: c_int,
    stack_size: c_int,
    flags: c_int,
    code: Obj,
    constants: Obj,
    names: Obj,
    variables: Obj,
    free: Obj,
    cells: Obj,
    path: Obj,
    name: Obj,
    qualified: Obj,
    first_line: c_int,
    lines: Obj,
    handlers: Obj,
) -> Res<Code<Own>> {
    PyCode_NewWithPosOnlyArgs(
        args,
        0,
        keyword_only,
        locals,
        stack_size,
        flags,
        code,
        constants,
        names,
        variables,
        free,
        cells,
        path,
        name,
        qualified,
        first_line,
        lines,
        handlers,
    )
}

#[export]
fn PyCode_NewWithPosOnlyArgs(
    args: c_int,
    positional_only: c_int,
    keyword_only: c_int,
    locals: c_int,
    stack_size: c_int,
    flags: c_int,
    code: Obj,
    constants: Obj,
    names: Obj,
    variables: Obj,
    free: Obj,
    cells: Obj,
    path: Obj,
    name: Obj,
    qualified: Obj,
    first_line: c_int,
    lines: Obj,
    handlers: Obj,
) -> Res<Code<Own>> {
    let int = |value: c_int| host!(PyLong_FromLong(c_long::from(value)));
    let counts = [args, positional_only, keyword_only, locals, stack_size, flags].map(int);
    let parts = [code, constants, names, variables, path, name, qualified].map(to_host);
    let rest = [int(first_line), to_host(lines), to_host(handlers), to_host(free), to_host(cells)];
    let all: Vec<_> = counts.into_iter().chain(parts).chain(rest).collect();
    adopt(host!(PyObject_CallObject(named::CODE, Host::tuple(all.into_iter())?))?).map(As::from)
}

macro_rules! attributes {
    ($($name:ident($ty:ty) = $attribute:literal;)*) => {$(
        #[export]
        fn $name(object: $ty) -> Res<Own> {
            adopt(to_host(object.0)?.attr($attribute)?)
        }
    )*};
}

attributes! {
    PyCode_GetCode(Code<Obj>) = c"co_code";
    PyCode_GetVarnames(Code<Obj>) = c"co_varnames";
    PyCode_GetCellvars(Code<Obj>) = c"co_cellvars";
    PyCode_GetFreevars(Code<Obj>) = c"co_freevars";
    PyFrame_GetGlobals(Frame<Obj>) = c"f_globals";
    PyFrame_GetLocals(Frame<Obj>) = c"f_locals";
    PyFrame_GetBuiltins(Frame<Obj>) = c"f_builtins";
}

#[export]
fn PyCode_GetNumFree(code: Code<Obj>) -> Res<isize> {
    super::tuples::PyTuple_Size(*PyCode_GetFreevars(code)?)
}

#[export]
fn PyCode_Addr2Line(code: Code<Obj>, offset: c_int) -> Res<c_int> {
    host_raw!(PyCode_Addr2Line(code_twin(code)?, offset))
}

#[export]
fn PyFrame_New(
    _thread: *mut PyThreadState,
    code: Code<Obj>,
    globals: Obj,
    locals: Option<Obj>,
) -> Res<Frame<Own>> {
    // C builds a frame for the traceback of an exception that is already set.
    error::aside(|| {
        adopted(host_raw!(PyFrame_New(
            host_raw!(PyThreadState_Get())?,
            code_twin(code)?,
            globals,
            locals
        )))
    })
}

#[export]
fn PyFrame_GetBack(frame: Frame<Obj>) -> Res<Frame<Own>> {
    adopted(host_raw!(PyFrame_GetBack(frame_twin(frame)?)))
}

#[export]
fn PyFrame_GetCode(frame: Frame<Obj>) -> Res<Code<Own>> {
    adopted(host_raw!(PyFrame_GetCode(frame_twin(frame)?)))
}

#[export]
fn PyFrame_GetGenerator(frame: Frame<Obj>) -> Res<Own> {
    adopt(host!(PyFrame_GetGenerator(frame_twin(frame)?))?)
}

#[export]
fn PyFrame_GetLineNumber(frame: Frame<Obj>) -> Res<c_int> {
    host_raw!(PyFrame_GetLineNumber(frame_twin(frame)?))
}

#[export]
fn PyFrame_GetLasti(frame: Frame<Obj>) -> Res<c_int> {
    host_raw!(PyFrame_GetLasti(frame_twin(frame)?))
}

#[export]
fn PyEval_GetFrame() -> Res<Frame<Option<Obj>>> {
    // SAFETY: the host lends the running frame, if there is one.
    unsafe { HostRef::new(sys::PyEval_GetFrame()) }.map(frame::running).transpose().map(As::from)
}

#[export]
fn PyTraceBack_Check(object: Obj) -> bool {
    object.is(named::TRACEBACK)
}

/// The entry gets the line that C has put in `f_lineno`.
#[export]
fn PyTraceBack_Here(frame: Frame<Obj>) -> Res<()> {
    let mirror = frame.0.cast::<PyFrameObject>();
    host!(PyTraceBack_Here(frame_twin(frame)?))?;
    let parts = error::fetch();
    if let Some(traceback) = &parts[2] {
        // SAFETY: the newest entry of a traceback is the one that was just made.
        unsafe { layout::set_traceback_line(**traceback, (*mirror).f_lineno) };
    }
    error::put_back(parts);
    Ok(())
}

forwarded! {
    PyTraceBack_Print(traceback: Option<Obj>, file: Obj) -> ();
    _PyGen_SetStopIterationValue(value: Obj) -> ();
    PyEval_GetBuiltins() -> Obj;
    PyEval_GetGlobals() -> Obj;
    PyEval_GetLocals() -> Obj;
}

passed_through! {
    _PyTraceback_Add(function: *const c_char, path: *const c_char, line: c_int);
}

type_checks! {
    PyGen_Check PyGen_CheckExact: named::GENERATOR;
}

#[export]
fn PyCoro_CheckExact(object: Obj) -> bool {
    object.is(named::COROUTINE)
}

#[export]
fn _PyGen_FetchStopIterationValue(value: Out<*mut PyObject>) -> Res<()> {
    let mut found = null_mut();
    host!(_PyGen_FetchStopIterationValue(&mut found))?;
    // SAFETY: the host left a new reference.
    value.set(adopt(unsafe { Host::new(found) }?)?);
    Ok(())
}

#[export]
fn PyEval_GetFuncName(function: Obj) -> Res<*const c_char> {
    host_raw!(PyEval_GetFuncName(function))
}

#[export]
fn PyEval_GetFuncDesc(function: Obj) -> Res<*const c_char> {
    host_raw!(PyEval_GetFuncDesc(function))
}

/// One of `sys.get_asyncgen_hooks()`, borrowed from the thread's state. `None` if it is not set.
fn async_generator_hook(name: &CStr) -> Res<Option<Obj>> {
    let ask = || host!(PyObject_CallNoArgs(Host::import(c"sys", c"get_asyncgen_hooks")?));
    let hooks = error::aside(ask)?;
    Ok(Some(from_host(*hooks.attr(name)?)?).filter(|hook| !hook.is_none()))
}

#[export]
fn _PyEval_GetAsyncGenFirstiter() -> Res<Option<Obj>> {
    async_generator_hook(c"firstiter")
}

#[export]
fn _PyEval_GetAsyncGenFinalizer() -> Res<Option<Obj>> {
    async_generator_hook(c"finalizer")
}
