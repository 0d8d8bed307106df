//! Built-in and Python functions, methods and cells.

use super::prelude::*;
use crate::abi::{PyCFunctionObject, PyMethodDef};
use crate::host::builtins::function;

#[export]
fn PyCFunction_Check(object: Obj) -> bool {
    object.is_a(named::C_FUNCTION)
}

#[export]
fn PyCFunction_New(gil: Gil, def: &mut PyMethodDef, receiver: Option<Obj>) -> Res<Own> {
    PyCMethod_New(gil, def, receiver, None, None)
}

#[export]
fn PyCFunction_NewEx(
    gil: Gil,
    def: &mut PyMethodDef,
    receiver: Option<Obj>,
    module: Option<Obj>,
) -> Res<Own> {
    PyCMethod_New(gil, def, receiver, module, None)
}

#[export]
fn PyCMethod_New(
    gil: Gil,
    def: &mut PyMethodDef,
    receiver: Option<Obj>,
    module: Option<Obj>,
    class: Option<Ty>,
) -> Res<Own> {
    adopt(function::new(gil, def, receiver, module, class.map(Ty::obj))?)
}

fn fields(object: Obj, name: &str) -> Res<(PyCFunctionObject, PyMethodDef)> {
    let Some(function) = object.fields::<PyCFunctionObject>() else { return bad_call(name) };
    // SAFETY: a built-in function's definition outlives it.
    Ok((*function, unsafe { *function.m_ml }))
}

#[export]
fn PyCFunction_GetFunction(object: Obj) -> Res<abi::PyCFunction> {
    Ok(fields(object, "PyCFunction_GetFunction")?.1.ml_meth)
}

#[export]
fn PyCFunction_GetSelf(object: Obj) -> Res<*mut PyObject> {
    let (function, def) = fields(object, "PyCFunction_GetSelf")?;
    Ok(if def.ml_flags & abi::METH_STATIC == 0 { function.m_self } else { null_mut() })
}

#[export]
fn PyCFunction_GetFlags(object: Obj) -> Res<c_int> {
    Ok(fields(object, "PyCFunction_GetFlags")?.1.ml_flags)
}

#[export]
fn PyMethod_Check(object: Obj) -> bool {
    object.is(named::METHOD)
}

#[export]
fn PyInstanceMethod_Check(object: Obj) -> bool {
    object.is(named::INSTANCE_METHOD)
}

super::macros::object_fields! {
    PyFunction_GetCode PyFunction_GetGlobals PyFunction_GetModule PyFunction_GetDefaults
    PyFunction_GetKwDefaults PyFunction_GetClosure
    PyMethod_Function PyMethod_Self PyInstanceMethod_Function
}

forwarded! {
    PyFunction_New(code: Obj, globals: Obj) -> Own;
    PyFunction_GetAnnotations(function: Obj) -> Obj;
    PyMethod_New(function: Obj, receiver: Option<Obj>) -> Own;
    PyInstanceMethod_New(function: Obj) -> Own;
    PyClassMethod_New(function: Obj) -> Own;
    PyStaticMethod_New(function: Obj) -> Own;
    PyCell_New(value: Option<Obj>) -> Own;
    PyCell_Get(cell: Obj) -> Own;
    PyCell_Set(cell: Obj, value: Option<Obj>) -> ();
}

#[export]
fn PyInstanceMethod_GET_FUNCTION(method: Obj) -> Res<Option<Obj>> {
    PyInstanceMethod_Function(method)
}
