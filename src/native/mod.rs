//! `cagelink._native`: what the Python package calls.

mod introspection;
mod started;
mod statistics;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use self::started::require_started;
use crate::heap::{Collector, Config};
use crate::host::builtins::module;
use crate::host::builtins::module_registry;
use crate::host::cpython::layout;
use crate::host::cross::copies;
use crate::host::interop::{borrow, lift, lift_object};
use crate::host::record::Record;
use crate::host::support::{errands, faults};
use crate::host::types::changes::amend;
use crate::host::{self, error};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::Gil;
use crate::object::{freeing, world};
use crate::{capi, check, loader};

/// The nursery starts at an eighth of this, so that young mirrors and their twins are still in the
/// cache when they are swept. It grows while much survives.
const NURSERY_BYTES: usize = 4 << 20;

/// Starts the bridge, or changes the stress and limit of one that is running.
#[pyfunction]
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
        loader::capsule_guard::start().map_err(|cause| {
            PyRuntimeError::new_err(format!("cagelink cannot guard capsules: {cause}"))
        })?;
        crate::numpy::install();
        faults::REBIND.get_or_init(|| rebind_sigaction);
        if is_prompt {
            lift(py, error::no_panic(host::start::free_promptly))?;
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

fn rebind_sigaction() -> bool {
    let ours = faults::change_action as *const () as usize;
    // SAFETY: the stand-in has the same signature.
    unsafe { loader::rebind::rebind_host("sigaction", ours) }.is_ok()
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
#[pyo3(name = "started")]
fn is_started(py: Python<'_>) -> bool {
    let gil = Gil::from(py);
    world::is_started(gil)
}

/// Runs a step of a module's initialisation, and shows the host what that wrote late.
fn set_up<T>(gil: Gil, step: impl FnOnce() -> host::Res<T>) -> host::Res<T> {
    copies::within(gil, || error::no_panic(|| capi::with_cause(gil, || amend::after(gil, step))))
}

/// Runs the init function at `init_address`, which `open_library` gave, and returns its module.
#[pyfunction]
fn create_module<'py>(
    init_address: usize,
    spec: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let gil = Gil::from(spec.py());
    require_started(gil)?;
    errands::note_extension(init_address);
    loader::capsule_guard::note_library(init_address);
    if loader::has_silent_library() {
        host::reclaim::silent_code::note_loaded(gil);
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
fn exec_module(init_address: usize, module: &Bound<'_, PyAny>) -> PyResult<()> {
    let gil = Gil::from(module.py());
    require_started(gil)?;
    lift(module.py(), set_up(gil, || module::execute(borrow(module))))?;
    if let Some(dict) = host::cpython::fields::module_dict(borrow(module)) {
        loader::capsule_guard::note_module(init_address, dict);
    }
    Ok(())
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
fn collect_after_test(py: Python<'_>) -> PyResult<()> {
    let gil = Gil::from(py);
    require_started(gil).map(|()| host::reclaim::collect::after_test(gil))
}

#[pyfunction]
fn run_pending(py: Python<'_>) -> PyResult<()> {
    let gil = Gil::from(py);
    require_started(gil).map(|()| host::reclaim::collect::run_pending(gil))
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

#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    lift(module.py(), error::no_panic(layout::check::all))?;
    module.add("REFCNT_FROM_PYPY_OBJECT", REFCNT_FROM_PYPY_OBJECT)?;
    module.add_class::<Record>()?;
    module.add_function(wrap_pyfunction!(start, module)?)?;
    module.add_function(wrap_pyfunction!(is_started, module)?)?;
    module.add_function(wrap_pyfunction!(create_module, module)?)?;
    module.add_function(wrap_pyfunction!(exec_module, module)?)?;
    module.add_function(wrap_pyfunction!(take_refused_library, module)?)?;
    module.add_function(wrap_pyfunction!(collect, module)?)?;
    module.add_function(wrap_pyfunction!(collect_after_test, module)?)?;
    module.add_function(wrap_pyfunction!(run_pending, module)?)?;
    module.add_function(wrap_pyfunction!(has_c_exit_handlers, module)?)?;
    module.add_function(wrap_pyfunction!(stop_freeing, module)?)?;
    statistics::register(module)?;
    introspection::register(module)?;
    check::register(module)?;
    loader::register(module)
}
