//! `cagelink.stats` and `cagelink.census`.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::started::require_started;
use crate::heap::{Collection, Scope};
use crate::host;
use crate::object::{Gil, freeing, queue_of_dead, world};

fn describe<'py>(py: Python<'py>, collection: &Collection) -> PyResult<Bound<'py, PyDict>> {
    let entry = PyDict::new(py);
    entry.set_item("number", collection.number)?;
    entry.set_item("scope", if collection.scope == Scope::Full { "full" } else { "nursery" })?;
    entry.set_item("pause", collection.pause.as_secs_f64())?;
    entry.set_item("objects_moved", collection.objects_moved)?;
    entry.set_item("bytes_copied", collection.bytes_copied)?;
    entry.set_item("links_freed", collection.links_freed)?;
    entry.set_item("heap_bytes", collection.heap_bytes)?;
    Ok(entry)
}

/// How many of the latest collections `stats` describes one by one.
const RECENT: usize = 16;

#[pyfunction]
fn stats(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let gil = Gil::from(py);
    require_started(gil)?;
    let pending = queue_of_dead::pending_instances(gil);
    let (totals, collector, history, p_links, o_links) = world::with(gil, |world| {
        let (heap, links) = (world.mutator.heap(), &world.links);
        (
            world.mutator.stats(),
            heap.collector(),
            heap.recent_collections(),
            links.p_links(),
            links.o_links(),
        )
    });
    let stats = PyDict::new(py);
    stats.set_item("collector", collector.to_string())?;
    stats.set_item("free", if freeing::is_prompt() { "prompt" } else { "deferred" })?;
    stats.set_item("collections", totals.collections)?;
    stats.set_item("full_collections", totals.full_collections)?;
    stats.set_item("cycle_passes", host::reclaim::cycles::passes(gil))?;
    stats.set_item("objects_moved", totals.objects_moved)?;
    stats.set_item("bytes_copied", totals.bytes_copied)?;
    stats.set_item("heap_bytes", totals.heap_bytes)?;
    stats.set_item("p_links", p_links)?;
    stats.set_item("o_links", o_links)?;
    stats.set_item("links_freed", totals.links_freed)?;
    stats.set_item("pending_deallocs", pending)?;
    stats.set_item("slots_compared", host::cross::copies::work::slots_compared(gil))?;
    stats.set_item("total_pause", totals.total_pause.as_secs_f64())?;
    stats.set_item("max_pause", totals.max_pause.as_secs_f64())?;
    let recent = history[history.len().saturating_sub(RECENT)..]
        .iter()
        .map(|collection| describe(py, collection));
    stats.set_item("recent", PyList::new(py, recent.collect::<PyResult<Vec<_>>>()?)?)?;
    Ok(stats)
}

#[pyfunction]
fn census(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let gil = Gil::from(py);
    require_started(gil)?;
    let census = PyDict::new(py);
    for found in world::with(gil, |world| world.mutator.census()) {
        let entry = PyDict::new(py);
        entry.set_item("objects", found.objects)?;
        entry.set_item("bytes", found.bytes)?;
        census.set_item(found.key.name(), entry)?;
    }
    Ok(census)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(stats, module)?)?;
    module.add_function(wrap_pyfunction!(census, module)?)
}
