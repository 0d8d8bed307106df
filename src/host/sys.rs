//! The host's C API: pyo3's declarations, and the few that it lacks.

use std::ffi::c_int;

pub(crate) use pyo3::ffi::*;

// `abi::prototypes` declares the same names with our own structs, but is never linked.
#[allow(clashing_extern_declarations)]
unsafe extern "C" {
    pub(crate) fn _PyObject_GetDictPtr(object: *mut PyObject) -> *mut *mut PyObject;
    pub(crate) fn _PyType_Lookup(ty: *mut PyTypeObject, name: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyODict_New() -> *mut PyObject;
    pub(crate) fn PyTraceMalloc_Track(domain: u32, address: usize, size: usize) -> c_int;
    pub(crate) fn PyTraceMalloc_Untrack(domain: u32, address: usize) -> c_int;
}
