//! `cagelink.Record`, the host's handle on a managed record.

use pyo3::exceptions::{PyIndexError, PyReferenceError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::cross::pairing::pair;
use super::cross::{from_host, to_host};
use super::interop::{borrow, lift, lift_object};
use super::reclaim::safe_point;
use crate::object::record::{self, Record as Managed};
use crate::object::{Gil, statics, world};

/// A managed object with `size` fields, which all start as `None`.
///
/// Once it is dead, `finalizer(record)` runs, after the finalizers of dead records that reach it.
#[pyclass(module = "cagelink", frozen, weakref, sequence)]
pub(crate) struct Record;

fn managed(record: &Bound<'_, Record>) -> PyResult<Managed> {
    let mirror = lift(record.py(), from_host(borrow(record)))?;
    Managed::of(mirror).ok_or_else(|| PyReferenceError::new_err("this record has been collected"))
}

fn position(record: Managed, index: isize) -> PyResult<usize> {
    let position =
        if index < 0 { record.len().checked_add_signed(index) } else { Some(index as usize) };
    position
        .filter(|position| *position < record.len())
        .ok_or_else(|| PyIndexError::new_err("record index out of range"))
}

#[pymethods]
impl Record {
    #[new]
    #[pyo3(signature = (size, finalizer=None))]
    fn new<'py>(
        py: Python<'py>,
        size: isize,
        finalizer: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, Self>> {
        let size = usize::try_from(size)
            .map_err(|_| PyValueError::new_err("a record's size cannot be negative"))?;
        if finalizer.as_ref().is_some_and(|finalizer| !finalizer.is_callable()) {
            return Err(PyTypeError::new_err("a record's finalizer must be callable or None"));
        }
        let gil = Gil::from(py);
        if !world::is_started(gil) {
            py.import("cagelink._runtime.bridge")?.call_method0("running")?;
        }
        let handle = Bound::new(py, Self)?;
        let make = || {
            let finalizer =
                finalizer.as_ref().map(|finalizer| from_host(borrow(finalizer))).transpose()?;
            let mirror = record::new(gil, size)?;
            pair(*mirror, borrow(&handle))?;
            finalizer
                .zip(Managed::of(*mirror))
                .map_or(Ok(()), |(finalizer, record)| Ok(record.set_finalizer(finalizer)?))
        };
        lift(py, make())?;
        safe_point(gil);
        Ok(handle)
    }

    fn __len__(this: &Bound<'_, Self>) -> PyResult<usize> {
        managed(this).map(Managed::len)
    }

    fn __getitem__<'py>(this: &Bound<'py, Self>, index: isize) -> PyResult<Bound<'py, PyAny>> {
        let record = managed(this)?;
        let item = record.get(position(record, index)?).unwrap_or(statics::NONE);
        lift_object(this.py(), to_host(item))
    }

    fn __setitem__(this: &Bound<'_, Self>, index: isize, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let record = managed(this)?;
        let position = position(record, index)?;
        lift(
            this.py(),
            from_host(borrow(value)).and_then(|value| Ok(record.set(position, value)?)),
        )?;
        safe_point(this.py().into());
        Ok(())
    }

    fn __delitem__(&self, _index: isize) -> PyResult<()> {
        Err(PyTypeError::new_err("a record's fields cannot be deleted"))
    }

    fn __repr__(this: &Bound<'_, Self>) -> PyResult<String> {
        Ok(format!("<cagelink.Record of size {} at {:p}>", managed(this)?.len(), this.as_ptr()))
    }
}
