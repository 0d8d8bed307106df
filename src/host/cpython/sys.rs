//! The host's C API: pyo3's declarations, and the few that it lacks.

use std::ffi::{c_char, c_int};

pub(crate) use pyo3::ffi::*;

// `abi::prototypes` declares the same names with our own structs, but is never linked.
#[allow(clashing_extern_declarations)]
unsafe extern "C" {
    pub(crate) fn _PyObject_GetDictPtr(object: *mut PyObject) -> *mut *mut PyObject;
    #[cfg(Py_3_13)]
    pub(crate) fn PyObject_ClearManagedDict(object: *mut PyObject);
    pub(crate) fn _PyType_Lookup(ty: *mut PyTypeObject, name: *mut PyObject) -> *mut PyObject;
    pub(crate) fn _Py_FatalErrorFunc(function: *const c_char, message: *const c_char) -> !;
    #[cfg(not(Py_3_13))]
    pub(crate) fn _PyErr_WriteUnraisableMsg(message: *const c_char, source: *mut PyObject);
    #[cfg(Py_3_13)]
    pub(crate) fn PyErr_FormatUnraisable(format: *const c_char, ...);
    pub(crate) fn PyErr_GetHandledException() -> *mut PyObject;
    pub(crate) fn PyErr_SetHandledException(exception: *mut PyObject);
    pub(crate) fn PyErr_WarnExplicitObject(
        category: *mut PyObject,
        message: *mut PyObject,
        path: *mut PyObject,
        line: c_int,
        module: *mut PyObject,
        registry: *mut PyObject,
    ) -> c_int;
    pub(crate) fn PyLong_FromUnicodeObject(digits: *mut PyObject, base: c_int) -> *mut PyObject;
    pub(crate) fn _PyLong_FromByteArray(
        bytes: *const u8,
        size: usize,
        little_endian: c_int,
        signed: c_int,
    ) -> *mut PyObject;
    pub(crate) fn _PyLong_AsByteArray(
        int: *mut PyObject,
        bytes: *mut u8,
        size: usize,
        little_endian: c_int,
        signed: c_int,
        raise: c_int,
    ) -> c_int;
    pub(crate) fn _PyBytes_Resize(place: *mut *mut PyObject, len: isize) -> c_int;
    pub(crate) fn _PyLong_Sign(int: *mut PyObject) -> c_int;
    pub(crate) fn _PyLong_NumBits(int: *mut PyObject) -> usize;
    pub(crate) fn PyFloat_Pack2(value: f64, bytes: *mut c_char, little_endian: c_int) -> c_int;
    pub(crate) fn PyFloat_Pack4(value: f64, bytes: *mut c_char, little_endian: c_int) -> c_int;
    pub(crate) fn PyFloat_Pack8(value: f64, bytes: *mut c_char, little_endian: c_int) -> c_int;
    pub(crate) fn PyFloat_Unpack2(bytes: *const c_char, little_endian: c_int) -> f64;
    pub(crate) fn PyFloat_Unpack4(bytes: *const c_char, little_endian: c_int) -> f64;
    pub(crate) fn PyFloat_Unpack8(bytes: *const c_char, little_endian: c_int) -> f64;
    #[cfg_attr(Py_3_13, link_name = "Py_IsFinalizing")]
    #[cfg_attr(not(Py_3_13), link_name = "_Py_IsFinalizing")]
    pub(crate) fn is_finalizing() -> c_int;
    #[cfg_attr(Py_3_13, link_name = "PyThreadState_GetUnchecked")]
    #[cfg_attr(not(Py_3_13), link_name = "_PyThreadState_UncheckedGet")]
    pub(crate) fn current_thread() -> *mut PyThreadState;
    #[cfg_attr(Py_3_13, link_name = "PyObject_GetOptionalAttr")]
    #[cfg_attr(not(Py_3_13), link_name = "_PyObject_LookupAttr")]
    pub(crate) fn optional_attribute(
        object: *mut PyObject,
        name: *mut PyObject,
        result: *mut *mut PyObject,
    ) -> c_int;
    pub(crate) fn PyCodec_NameReplaceErrors(error: *mut PyObject) -> *mut PyObject;
    pub(crate) fn _PyGen_SetStopIterationValue(value: *mut PyObject) -> c_int;
    pub(crate) fn _PyGen_FetchStopIterationValue(value: *mut *mut PyObject) -> c_int;
    pub(crate) fn PyMethod_New(function: *mut PyObject, receiver: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyMethod_Function(method: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyMethod_Self(method: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyInstanceMethod_New(function: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyInstanceMethod_Function(method: *mut PyObject) -> *mut PyObject;
    pub(crate) fn _PySet_NextEntry(
        set: *mut PyObject,
        position: *mut isize,
        key: *mut *mut PyObject,
        hash: *mut isize,
    ) -> c_int;
    pub(crate) fn PyThread_GetInfo() -> *mut PyObject;
    pub(crate) fn PyEval_MergeCompilerFlags(flags: *mut PyCompilerFlags) -> c_int;
    pub(crate) fn _PyWeakref_ClearRef(reference: *mut PyObject);
    pub(crate) fn PyODict_New() -> *mut PyObject;
    pub(crate) fn PySys_Audit(event: *const c_char, format: *const c_char, ...) -> c_int;
    pub(crate) fn PyTraceMalloc_Track(domain: u32, address: usize, size: usize) -> c_int;
    pub(crate) fn PyTraceMalloc_Untrack(domain: u32, address: usize) -> c_int;
}

// Python 3.15 keeps these for the stable ABI alone, so pyo3 leaves them out.
#[cfg(Py_3_15)]
#[allow(clashing_extern_declarations)]
unsafe extern "C" {
    pub(crate) fn PyWeakref_GetObject(reference: *mut PyObject) -> *mut PyObject;
    pub(crate) fn PyUnicode_AsDecodedObject(
        text: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub(crate) fn PyUnicode_AsDecodedUnicode(
        text: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub(crate) fn PyUnicode_AsEncodedObject(
        text: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
    pub(crate) fn PyUnicode_AsEncodedUnicode(
        text: *mut PyObject,
        encoding: *const c_char,
        errors: *const c_char,
    ) -> *mut PyObject;
}
