//! Functions of PyPy's that are macros in our headers, or absent. Its wheels and PyO3 link to them.

use super::prelude::*;
use super::{errors, memory, sets, weak_references};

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
