//! The check that comes before any use of the heap from Python.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::object::{Gil, world};

pub(super) fn require_started(gil: Gil) -> PyResult<()> {
    world::is_started(gil)
        .then_some(())
        .ok_or_else(|| PyRuntimeError::new_err("the bridge has not been started"))
}
