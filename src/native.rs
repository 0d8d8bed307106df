//! `cagelink._native`: what the Python package calls.

use crate::object::remains;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::heap::{Collection, Collector, Config, Scope};
use crate::host::builtins::module;
use crate::host::builtins::module_registry;
use crate::host::cpython::layout;
use crate::host::cross::late;
use crate::host::interop::{borrow, lift, lift_object};
use crate::host::reclaim::introspect;
use crate::host::record::Record;
use crate::host::types::changes::amend;
use crate::host::{self, error};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::Gil;
use crate::object::freeing::{self, Freeing};
use crate::object::world;
use crate::{capi, check, loader};

/// The nursery starts at an eighth of this, so that young mirrors and their twins are still in the
/// cache when they are swept. It grows while much survives.
const NURSERY_BYTES: usize = 4 << 20;

/// Starts the bridge, or changes the stress and limit of one that is running.
#[pyfunction]
#[pyo3(signature = (collector, stress, heap_limit, verify, is_prompt = false))]
fn start(
    py: Python<'_>,
    collector: &str,
    stress: u32,
    heap_limit: Option<usize>,
    verify: bool,
    is_prompt: bool,
) -> PyResult<()> {
    let gil = Gil::from(py);
    let collector: Collector =
        collector.parse().map_err(|error| PyValueError::new_err(format!("{error}")))?;
    if !world::is_started(gil) {
        let config =
            Config { collector, limit: heap_limit, stress, verify, nursery_bytes: NURSERY_BYTES };
        host::start::start(py, config, capi::exports())?;
        capi::HANDLES_OBJECTS.get_or_init(|| loader::handles_objects);
        if is_prompt {
            freeing::set(Freeing::Prompt);
            capi::hear_counts();
        }
        py.import("atexit")?.call_method1("register", (wrap_pyfunction!(at_exit, py)?,))?;
        return lift(py, capi::copy_settings(gil));
    }
    if is_prompt != freeing::is_prompt() {
        let [now, wanted] =
            [!is_prompt, is_prompt].map(|is| if is { "prompt" } else { "deferred" });
        return Err(PyRuntimeError::new_err(format!(
            "cagelink already runs with {now} freeing, and cannot change to {wanted}"
        )));
    }
    world::with(gil, |world| {
        let running = world.mutator.heap().collector();
        if running != collector {
            let message = format!(
                "cagelink already runs the {running} collector, and cannot change to {collector}"
            );
            return Err(PyRuntimeError::new_err(message));
        }
        world.mutator.set_limit(heap_limit);
        world.set_stress(stress);
        Ok(())
    })
}

#[pyfunction]
fn at_exit(py: Python<'_>) -> PyResult<()> {
    let gil = Gil::from(py);
    lift(py, error::no_panic(|| host::exit::prepare(gil)))?;
    loader::thread_exit::make_safe().map_err(|cause| {
        PyRuntimeError::new_err(format!("cagelink cannot prepare threads for the exit: {cause}"))
    })
}

#[pyfunction]
fn started(py: Python<'_>) -> bool {
    let gil = Gil::from(py);
    world::is_started(gil)
}

fn require_started(gil: Gil) -> PyResult<()> {
    world::is_started(gil)
        .then_some(())
        .ok_or_else(|| PyRuntimeError::new_err("the bridge has not been started"))
}

/// Runs a step of a module's initialisation, and shows the host what that wrote late.
fn set_up<T>(gil: Gil, step: impl FnOnce() -> host::Res<T>) -> host::Res<T> {
    late::within(gil, || error::no_panic(|| amend::after(gil, step)))
}

/// Runs the init function at `init_address`, which `open_library` gave, and returns its module.
#[pyfunction]
fn create_module<'py>(
    init_address: usize,
    spec: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let gil = Gil::from(spec.py());
    require_started(gil)?;
    if loader::has_silent_library() {
        host::reclaim::prompt::note_silent_code(gil);
    }
    // SAFETY: the address is that of an init function in a library that stays loaded.
    let create = || unsafe {
        match loader::is_export_hook(init_address) {
            true => module::create_from_hook(init_address, borrow(spec)),
            false => module::create(
                std::mem::transmute::<usize, module::Init>(init_address),
                borrow(spec),
            ),
        }
    };
    lift_object(spec.py(), set_up(gil, create))
}

#[pyfunction]
fn exec_module(module: &Bound<'_, PyAny>) -> PyResult<()> {
    let gil = Gil::from(module.py());
    require_started(gil)?;
    lift(module.py(), set_up(gil, || module::execute(borrow(module))))
}

#[pyfunction]
fn take_refused_library(py: Python<'_>) -> Option<String> {
    capi::take_refused_library(py.into())
}

#[pyfunction]
fn collect(py: Python<'_>, run_pending: bool) -> PyResult<()> {
    let gil = Gil::from(py);
    require_started(gil).map(|()| host::reclaim::collect::collect(gil, run_pending))
}

#[pyfunction]
fn run_pending(py: Python<'_>) -> PyResult<()> {
    let gil = Gil::from(py);
    require_started(gil).map(|()| host::reclaim::collect::run_pending(gil))
}

#[pyfunction]
fn release_the_dead(py: Python<'_>) {
    introspect::release_the_dead(py.into());
}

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

#[pyfunction]
fn has_c_exit_handlers(py: Python<'_>) -> bool {
    let gil = Gil::from(py);
    module_registry::has_exit_handlers(gil)
}

#[pyfunction]
fn stop_freeing(py: Python<'_>) -> PyResult<()> {
    let gil = Gil::from(py);
    require_started(gil).map(|()| host::exit::stop_freeing(gil))
}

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
    let pending = remains::pending_instances(gil);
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

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    lift(module.py(), error::no_panic(layout::check::all))?;
    module.add("REFCNT_FROM_PYPY_OBJECT", REFCNT_FROM_PYPY_OBJECT)?;
    module.add_class::<Record>()?;
    module.add_function(wrap_pyfunction!(start, module)?)?;
    module.add_function(wrap_pyfunction!(started, module)?)?;
    module.add_function(wrap_pyfunction!(create_module, module)?)?;
    module.add_function(wrap_pyfunction!(exec_module, module)?)?;
    module.add_function(wrap_pyfunction!(take_refused_library, module)?)?;
    module.add_function(wrap_pyfunction!(collect, module)?)?;
    module.add_function(wrap_pyfunction!(run_pending, module)?)?;
    module.add_function(wrap_pyfunction!(stats, module)?)?;
    module.add_function(wrap_pyfunction!(census, module)?)?;
    module.add_function(wrap_pyfunction!(release_the_dead, module)?)?;
    module.add_function(wrap_pyfunction!(count_correction, module)?)?;
    module.add_function(wrap_pyfunction!(referents_in_c, module)?)?;
    module.add_function(wrap_pyfunction!(is_untracked_in_c, module)?)?;
    module.add_function(wrap_pyfunction!(referrers_in_c, module)?)?;
    module.add_function(wrap_pyfunction!(has_c_exit_handlers, module)?)?;
    module.add_function(wrap_pyfunction!(stop_freeing, module)?)?;
    check::register(module)?;
    loader::register(module)
}
