//! Functions of PyPy's that are macros in our headers, or absent. Its wheels and PyO3 link to them.

use super::prelude::*;
use super::{
    arithmetic, calls, characters, datetimes, errors, floats, memory, modules, objects, sets,
    source, string_methods, system, weak_references,
};
use crate::abi::{Py_complex, PyCompilerFlags, PyMethodDef, PyModuleDef};
use crate::host::builtins::function;
use crate::host::support::persist;
use crate::object::bytes::Bytes;

/// Exports checks for exactly one type.
macro_rules! exact_checks {
    ($($name:ident: $ty:ident,)*) => {$(
        #[export]
        fn $name(object: Obj) -> bool {
            object.is(named::$ty)
        }
    )*};
}

exact_checks! {
    PyCode_Check: CODE,
    PyCode_CheckExact: CODE,
    PyCoro_Check: COROUTINE,
    PyDictProxy_CheckExact: DICT_PROXY,
    PyFunction_Check: FUNCTION,
    PyFunction_CheckExact: FUNCTION,
    PyMemoryView_CheckExact: MEMORY_VIEW,
    PyMethodDescr_CheckExact: METHOD_DESCRIPTOR,
    PyMethod_CheckExact: METHOD,
    PyModule_CheckExact: MODULE,
}

type_checks! {
    PyWeakref_CheckRef PyWeakref_CheckRefExact: named::WEAK_REFERENCE;
}

#[export]
fn PyWeakref_CheckProxy(object: Obj) -> bool {
    object.is(named::WEAK_PROXY) || object.is(named::WEAK_CALLABLE_PROXY)
}

#[export]
fn PyWeakref_Check(object: Obj) -> bool {
    PyWeakref_CheckRef(object) || PyWeakref_CheckProxy(object)
}

#[export]
fn PyWeakref_GET_OBJECT(reference: Obj) -> Res<Option<Obj>> {
    weak_references::PyWeakref_GetObject(reference)
}

#[export]
fn PyWeakref_LockObject(reference: Obj) -> Res<Option<Own>> {
    Ok(PyWeakref_GET_OBJECT(reference)?.map(Obj::own))
}

#[export]
fn PyErr_Warn(category: Option<Obj>, message: &CStr) -> Res<()> {
    errors::PyErr_WarnEx(category, message, 1)
}

#[export]
fn PyObject_Del(gil: Gil, block: *mut c_void) {
    memory::PyObject_Free(gil, block);
}

#[export]
fn PySet_GET_SIZE(set: Obj) -> Res<isize> {
    sets::PySet_Size(set)
}

/// Every string is ready.
#[export]
fn _PyUnicode_Ready(_text: Obj) -> Res<()> {
    Ok(())
}

/// Exports functions that are others under an older name.
macro_rules! aliases {
    ($($name:ident($($argument:ident: $ty:ty),*) -> $result:ty = $other:path;)*) => {$(
        #[export]
        fn $name($($argument: $ty),*) -> $result {
            $other($($argument),*)
        }
    )*};
}

aliases! {
    PyFile_AsFileDescriptor(object: Obj) -> Res<c_int> = system::PyObject_AsFileDescriptor;
    PyNumber_Divide(left: Obj, right: Obj) -> Res<Own> = arithmetic::PyNumber_TrueDivide;
    PyNumber_InPlaceDivide(left: Obj, right: Obj) -> Res<Own> = arithmetic::PyNumber_InPlaceTrueDivide;
    Py_UNICODE_TODECIMAL(character: u32) -> c_int = characters::_PyUnicode_ToDecimalDigit;
    _PyObject_CallNoArg(callable: Obj) -> Res<Own> = calls::PyObject_CallNoArgs;
}

#[export]
fn PyObject_Unicode(gil: Gil, object: Option<Obj>) -> Res<Own> {
    objects::PyObject_Str(gil, object)
}

#[export]
fn PyDateTime_GET_FOLD(object: Obj) -> Res<c_int> {
    datetimes::PyDateTime_DATE_GET_FOLD(object)
}

#[export]
fn PyModule_FromDefAndSpec(def: &mut PyModuleDef, spec: Obj) -> Res<Own> {
    modules::PyModule_FromDefAndSpec2(def, spec, abi::PYTHON_API_VERSION)
}

#[export]
fn Py_CompileStringFlags(
    text: &CStr,
    path: &CStr,
    start: c_int,
    flags: *mut PyCompilerFlags,
) -> Res<Own> {
    source::Py_CompileStringExFlags(text, path, start, flags, -1)
}

#[export]
fn _PyObject_FastCall(callable: Obj, args: *const *mut PyObject, count: usize) -> Res<Own> {
    calls::PyObject_Vectorcall(callable, args, count, None)
}

#[export]
fn PyFile_FromString(path: &CStr, mode: &CStr) -> Res<Own> {
    let args = [host!(PyUnicode_DecodeFSDefault(path)), host!(PyUnicode_FromString(mode))];
    adopt(host!(PyObject_CallObject(
        Host::import(c"io", c"open")?,
        Host::tuple(args.into_iter())?
    ))?)
}

/// The function of this name in a table, bound to `receiver`.
#[export]
fn Py_FindMethod(table: *mut PyMethodDef, receiver: Obj, name: &CStr) -> Res<Own> {
    // SAFETY: C passes a table that ends with a null name, and that outlives its functions.
    let found = unsafe {
        persist::entries(table).map(|def| &*def).find(|def| CStr::from_ptr(def.ml_name) == name)
    };
    match found {
        Some(def) => adopt(function::new(receiver.gil(), def, Some(receiver), None, None)?),
        None => fail!(PyExc_AttributeError, "{}", name.to_string_lossy()),
    }
}

#[export]
fn _PyBytes_Eq(left: Obj, right: Obj) -> Res<bool> {
    let both = Bytes::of(left).zip(Bytes::of(right));
    both.map_or_else(
        || bad_call("_PyBytes_Eq"),
        |(left, right)| Ok(left.as_slice() == right.as_slice()),
    )
}

#[export]
fn _PyUnicode_EQ(left: Obj, right: Obj) -> Res<bool> {
    string_methods::PyUnicode_Compare(left, right).map(|order| order == 0)
}

#[export]
fn _PyUnicode_EqualToASCIIString(text: Obj, other: &CStr) -> Res<bool> {
    string_methods::PyUnicode_CompareWithASCIIString(text, other).map(|order| order == 0)
}

#[export]
fn _PyComplex_AsCComplex(number: Obj, result: &mut Py_complex) -> Res<()> {
    floats::PyComplex_AsCComplex(number).map(|value| *result = value)
}

#[export]
fn _PyComplex_FromCComplex(value: &mut Py_complex) -> Res<Own> {
    floats::PyComplex_FromDoubles(value.real, value.imag)
}

#[export]
fn _PySet_Next(set: Obj, position: &mut isize, key: Out<*mut PyObject>) -> Res<bool> {
    sets::_PySet_NextEntry(set, position, key, &mut 0)
}

#[export]
fn _Py_strhex_bytes(data: *const c_char, size: isize) -> Res<Own> {
    let digits =
        host!(PyObject_CallNoArgs(host!(PyBytes_FromStringAndSize(data, size))?.attr(c"hex")?))?;
    adopt(host!(PyUnicode_AsASCIIString(digits))?)
}

#[export]
fn _PyImport_AcquireLock() -> Void {
    Host::import(c"_imp", c"acquire_lock")
        .and_then(|lock| host!(PyObject_CallNoArgs(lock)))
        .map(drop)
        .into()
}

/// Gives -1, with no exception, if this thread does not have the lock.
#[export]
fn _PyImport_ReleaseLock() -> Res<c_int> {
    match host!(PyObject_CallNoArgs(Host::import(c"_imp", c"release_lock")?)) {
        Err(_) if error::clear_if(exception!(PyExc_RuntimeError)) => Ok(-1),
        released => released.map(|_| 1),
    }
}

#[export]
fn _PyObject_GC_Malloc(gil: Gil, size: usize) -> *mut PyObject {
    memory::PyObject_Calloc(gil, 1, size).cast()
}

#[export]
fn _PyPy_Malloc(size: isize) -> *mut c_void {
    memory::PyMem_RawMalloc(size as usize)
}

#[export]
fn _PyPy_Free(block: *mut c_void) {
    memory::PyMem_RawFree(block);
}
