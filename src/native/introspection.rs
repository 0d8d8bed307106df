//! What the package's stand-ins for the functions of `gc` and `sys` ask about C's references.

use pyo3::prelude::*;

use crate::host::error;
use crate::host::interop::{borrow, lift, lift_object};
use crate::host::reclaim::introspect;

#[pyfunction]
fn count_correction(object: &Bound<'_, PyAny>) -> isize {
    introspect::count_correction(borrow(object))
}

#[pyfunction]
fn is_untracked_in_c(object: &Bound<'_, PyAny>) -> bool {
    introspect::is_untracked_in_c(borrow(object))
}

#[pyfunction]
fn referents_in_c<'py>(object: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let found = lift(object.py(), error::no_panic(|| introspect::referents_in_c(borrow(object))))?;
    found.into_iter().map(|referent| lift_object(object.py(), Ok(referent))).collect()
}

#[pyfunction]
fn referrers_in_c<'py>(
    py: Python<'py>,
    objects: Vec<Bound<'py, PyAny>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let objects: Vec<_> = objects.iter().map(borrow).collect();
    let found = lift(py, error::no_panic(|| introspect::referrers_in_c(py.into(), &objects)))?;
    found.into_iter().map(|holder| lift_object(py, Ok(holder))).collect()
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(count_correction, module)?)?;
    module.add_function(wrap_pyfunction!(referents_in_c, module)?)?;
    module.add_function(wrap_pyfunction!(is_untracked_in_c, module)?)?;
    module.add_function(wrap_pyfunction!(referrers_in_c, module)?)
}
