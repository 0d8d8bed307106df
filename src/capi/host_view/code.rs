//! Code objects, frames, functions and cells.

use super::prelude::*;
use crate::abi::{PyCodeObject, PyFrameObject, PyGenObject};
use crate::capi::{frames, functions};

type Code<O> = As<PyCodeObject, O>;
type Frame = As<PyFrameObject, Obj>;

/// Exports a function under the name that it has from 3.12 on.
macro_rules! renamed {
    ($name:ident = $old:ident($($count:ident)*)) => {
        renamed!($name = $old($($count)*) (code constants names variables free cells path name qualified));
    };
    ($name:ident = $old:ident($($count:ident)*) ($($part:ident)*)) => {
        #[export]
        fn $name($($count: c_int,)* $($part: Obj,)* line: c_int, lines: Obj, handlers: Obj) -> Res<Code<Own>> {
            frames::$old($($count,)* $($part,)* line, lines, handlers)
        }
    };
}

renamed!(PyUnstable_Code_New = PyCode_New(args keyword_only locals stack_size flags));
renamed!(
    PyUnstable_Code_NewWithPosOnlyArgs =
        PyCode_NewWithPosOnlyArgs(args positional_only keyword_only locals stack_size flags)
);

/// The free variables follow the locals and those cells that are not arguments.
#[export]
fn PyUnstable_Code_GetFirstFree(code: Code<Obj>) -> Res<c_int> {
    let code = to_host(code.0)?;
    let names = host!(PySequence_Concat(code.attr(c"co_varnames")?, code.attr(c"co_cellvars")?))?;
    Ok(host!(PySet_Size(host!(PySet_New(names))?))? as c_int)
}

#[export]
fn PyCode_GetFirstFree(code: Code<Obj>) -> Res<c_int> {
    PyUnstable_Code_GetFirstFree(code)
}

#[export]
fn PyGen_GetCode(generator: As<PyGenObject, Obj>) -> Res<Code<Own>> {
    adopt(to_host(generator.0)?.attr(c"gi_code")?).map(As::from)
}

relayed! {
    PyCompile_OpcodeStackEffect(opcode: c_int, argument: c_int) -> {c_int};
    PyCompile_OpcodeStackEffectWithJump(opcode: c_int, argument: c_int, jump: c_int) -> {c_int};
    PyCode_Optimize(code: Obj, constants: Option<Obj>, names: Option<Obj>, lines: Option<Obj>) -> Own;
    PyCode_Addr2Location(code: Code<Obj>, offset: c_int, line: *mut c_int, column: *mut c_int, end_line: *mut c_int, end_column: *mut c_int) -> {c_int};
    PyFrame_FastToLocals(frame: Frame) -> Void;
    PyFrame_FastToLocalsWithError(frame: Frame) -> {c_int};
    PyFrame_LocalsToFast(frame: Frame, clear: c_int) -> Void;
    PyFunction_NewWithQualName(code: Obj, globals: Obj, qualified: Option<Obj>) -> Own;
    PyFunction_SetDefaults(function: Obj, value: Obj) -> {c_int};
    PyFunction_SetKwDefaults(function: Obj, value: Obj) -> {c_int};
    PyFunction_SetClosure(function: Obj, value: Obj) -> {c_int};
    PyFunction_SetAnnotations(function: Obj, value: Obj) -> {c_int};
}

#[cfg(Py_3_12)]
passed_through! {
    PyUnstable_Eval_RequestCodeExtraIndex(free: abi::freefunc) -> isize;
}

#[cfg(Py_3_12)]
relayed! {
    PyUnstable_Code_GetExtra(code: Obj, index: isize, extra: *mut *mut c_void) -> {c_int};
    PyUnstable_Code_SetExtra(code: Obj, index: isize, extra: *mut c_void) -> {c_int};
    PyFrame_GetVar(frame: Frame, name: Obj) -> Own;
    PyFrame_GetVarString(frame: Frame, name: &CStr) -> Own;
}

#[cfg(Py_3_13)]
relayed! {
    PyEval_GetFrameBuiltins() -> Own;
    PyEval_GetFrameGlobals() -> Own;
    PyEval_GetFrameLocals() -> Own;
}

/// The cell is the other owner of its value's twin, so that is safe to lend.
#[export]
fn _PyCell_GET_VALUE(cell: Obj) -> Res<Option<Obj>> {
    crate::host::cpython::locking::with(|_| {
        let value = crate::host::cpython::host_optional!(PyCell_Get(cell))?;
        value.map(|value| from_host(*value)).transpose()
    })
}

#[export]
fn _PyCell_SET_VALUE(cell: Obj, value: Option<Own>) -> Void {
    let store = || {
        _PyCell_GET_VALUE(cell)?.map(|old| old.own().into_ptr());
        functions::PyCell_Set(cell, value.as_deref().copied())
    };
    store().into()
}
