//! Between the bridge's handles and pyo3's.

use pyo3::prelude::*;

use super::cpython::{Host, HostRef, Raised, Res};

/// The same object, as the bridge names it.
pub(crate) fn borrow<T>(object: &Bound<'_, T>) -> HostRef {
    // SAFETY: the handle keeps the object alive.
    unsafe { HostRef::new_unchecked(object.as_ptr()) }
}

/// The same result, as pyo3 names it.
pub(crate) fn lift<T>(py: Python<'_>, result: Res<T>) -> PyResult<T> {
    result.map_err(|Raised| PyErr::fetch(py))
}

pub(crate) fn lift_object(py: Python<'_>, result: Res<Host>) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: the reference is handed over.
    lift(py, result).map(|object| unsafe { Bound::from_owned_ptr(py, object.into_ptr()) })
}
