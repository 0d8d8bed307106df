//! Keeping step with the host's collector.
//!
//! Ours runs just before a full collection of the host's, which can then free the cycles that ours
//! let go of. Dead cycles that run through C are torn down just after, when no dead host object
//! hides them. A nursery collection follows each of the host's middle ones, and a review each of its
//! young ones, so host objects are released even when the program has stopped calling C.

use pyo3::prelude::*;

use super::{collect, cycles, prompt};
use crate::host::cpython::lifecycle;
use crate::object::{Gil, GilCell, Guarded, Own, world};

#[derive(Guarded)]
struct Following {
    /// What [`collect::begin_collection`] returned, until the host's collection stops.
    finalized: Vec<Own>,
    /// How many watched links there had been when each young generation was last collected.
    watched_then: [usize; 2],
}

static FOLLOWING: GilCell<Following> =
    GilCell::new(Following { finalized: Vec::new(), watched_then: [0; 2] });

/// No object of a generation has a link that is older than its last collection.
fn links_in(gil: Gil, generation: usize) -> usize {
    let now = world::with(gil, |world| world.watched_ever);
    FOLLOWING.with(gil, |Following { watched_then, .. }| {
        let since = now - watched_then[generation.min(1)];
        watched_then[..=generation.min(1)].fill(now);
        if generation < lifecycle::oldest_generation() { since } else { usize::MAX }
    })
}

pub(crate) fn follow(py: Python<'_>) -> PyResult<()> {
    let callbacks = py.import("gc")?.getattr("callbacks")?;
    callbacks.call_method1("append", (wrap_pyfunction!(cagelink_collect, py)?,)).map(drop)
}

#[pyfunction]
fn cagelink_collect(py: Python<'_>, phase: &str, info: &Bound<'_, PyAny>) -> PyResult<()> {
    let (gil, is_starting) = (Gil::from(py), phase == "start");
    let generation = info.get_item(pyo3::intern!(py, "generation"))?.extract()?;
    cycles::note_host_collecting(gil, is_starting);
    if is_starting {
        prompt::before_host_collects(gil, links_in(gil, generation));
    }
    match (is_starting, generation) {
        (true, 2) => {
            let finalized = collect::begin_collection(gil);
            drop(
                FOLLOWING
                    .with(gil, |following| std::mem::replace(&mut following.finalized, finalized)),
            );
            // Deallocators have run, and may have counted more.
            prompt::before_host_collects(gil, usize::MAX);
        }
        (false, 2) => collect::finish_collection(
            gil,
            FOLLOWING.with(gil, |following| std::mem::take(&mut following.finalized)),
        ),
        (false, 1) => collect::collect_nursery(gil),
        (false, _) => collect::review_now(gil),
        _ => {}
    }
    Ok(())
}
