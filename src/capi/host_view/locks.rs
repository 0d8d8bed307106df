//! Mutexes, which are the host's, and critical sections, whose work the GIL does.

use super::prelude::*;
use crate::abi::{PyCriticalSection, PyCriticalSection2, PyMutex};

#[cfg(Py_3_13)]
passed_through! {
    PyMutex_Lock(mutex: *mut PyMutex);
    PyMutex_Unlock(mutex: *mut PyMutex);
}

#[cfg(Py_3_14)]
passed_through! {
    PyMutex_IsLocked(mutex: *mut PyMutex) -> c_int;
    _PyMutex_LockTimed(mutex: *mut PyMutex, nanoseconds: i64, flags: c_int) -> crate::abi::PyLockStatus;
}

#[export]
fn PyCriticalSection_Begin(_section: *mut PyCriticalSection, _object: *mut PyObject) {}

#[export]
fn PyCriticalSection_BeginMutex(_section: *mut PyCriticalSection, _mutex: *mut PyMutex) {}

#[export]
fn PyCriticalSection_End(_section: *mut PyCriticalSection) {}

#[export]
fn PyCriticalSection2_Begin(
    _section: *mut PyCriticalSection2,
    _a: *mut PyObject,
    _b: *mut PyObject,
) {
}

#[export]
fn PyCriticalSection2_BeginMutex(
    _section: *mut PyCriticalSection2,
    _a: *mut PyMutex,
    _b: *mut PyMutex,
) {
}

#[export]
fn PyCriticalSection2_End(_section: *mut PyCriticalSection2) {}
