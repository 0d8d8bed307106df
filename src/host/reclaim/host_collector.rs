//! Keeping step with the host's collector.
//!
//! Ours runs just before a full collection of the host's, which can then free the cycles that ours
//! let go of. Dead cycles that run through C are torn down just after, when no dead host object
//! hides them. The end of a younger collection is a safe point.

use pyo3::prelude::*;

use super::{collect, silent_code, unraisable};
use crate::host::support::spare_numbers;
use crate::object::world::Among;
use crate::object::{Gil, GilCell, Own, turn};

/// What [`collect::begin_collection`] returned, until the host's collection stops.
static FINALIZED: GilCell<Vec<Own>> = GilCell::new(Vec::new());

pub(crate) fn follow(py: Python<'_>) -> PyResult<()> {
    let callbacks = py.import("gc")?.getattr("callbacks")?;
    callbacks.call_method1("append", (wrap_pyfunction!(cagelink_collect, py)?,)).map(drop)
}

#[pyfunction]
fn cagelink_collect(py: Python<'_>, phase: &str, info: &Bound<'_, PyAny>) -> PyResult<()> {
    let gil = Gil::from(py);
    let generation = info.get_item(pyo3::intern!(py, "generation"))?.extract()?;
    if phase == "start" {
        // Python 3.11 collects in an allocation, for which C keeps the turn.
        turn::to_host();
        silent_code::before_host_collects(gil, generation);
        if generation == 2 {
            drop(FINALIZED.replace(gil, collect::begin_collection(gil)));
            // They go to the host's free lists, which it is about to empty.
            spare_numbers::clear(gil);
        }
        return Ok(());
    }
    unraisable::run(gil, || {
        silent_code::after_host_collects(gil);
        Ok(())
    });
    match generation {
        2 => collect::finish_collection(gil, FINALIZED.replace(gil, Vec::new()), Among::Owning),
        _ => collect::safe_point(gil),
    }
    Ok(())
}
