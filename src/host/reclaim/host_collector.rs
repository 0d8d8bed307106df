//! Keeping step with the host's collector.
//!
//! Ours runs just before a full collection of the host's, which can then free the cycles that ours
//! let go of. Dead cycles that run through C are torn down just after, when no dead host object
//! hides them. A nursery collection follows each of the host's middle ones, so host objects are
//! released even when the program has stopped calling C.

use pyo3::prelude::*;

use super::{collect, cycles};
use crate::object::{Gil, GilCell, Own};

/// What [`collect::begin_collection`] returned, until the host's collection stops.
static BEGUN: GilCell<Vec<Own>> = GilCell::new(Vec::new());

pub(crate) fn follow(py: Python<'_>) -> PyResult<()> {
    let callbacks = py.import("gc")?.getattr("callbacks")?;
    callbacks.call_method1("append", (wrap_pyfunction!(cagelink_collect, py)?,)).map(drop)
}

#[pyfunction]
fn cagelink_collect(py: Python<'_>, phase: &str, info: &Bound<'_, PyAny>) -> PyResult<()> {
    let (gil, is_starting) = (Gil::from(py), phase == "start");
    let generation = info.get_item(pyo3::intern!(py, "generation"))?.extract()?;
    cycles::note_host_collecting(gil, is_starting);
    match (is_starting, generation) {
        (true, 2) => BEGUN.set(gil, collect::begin_collection(gil)),
        (false, 2) => collect::finish_collection(gil, BEGUN.replace(gil, Vec::new())),
        (false, 1) => collect::collect_nursery(gil),
        _ => {}
    }
    Ok(())
}
