//! The checker's functions in `cagelink._native`.

use std::ffi::{CString, OsString, c_int, c_void};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::books::{ledger, quarantine};
use super::paths::{self, Root};
use super::place::{calls, libraries, symbols};
use super::report::describe::Description;
use super::report::faults;
use super::report::record::Step;
use super::rules::counts::leaks;
use super::trials::{reach, real};
use super::{hooks, schedule};
use crate::host::cpython::containers::HostList;
use crate::host::interop::{borrow, lift, lift_object};
use crate::host::reclaim::cycles::survey::Entity;
use crate::host::{Host, error};
use crate::object::cell::Cell;
use crate::object::{Gil, observer, statics, world};

/// Turns the checker on, for the rest of the process.
#[pyfunction]
fn start_checker(py: Python<'_>, reports_set_up: bool, counts_immortals: bool) -> PyResult<()> {
    let gil = Gil::from(py);
    if observer::is_on() {
        return Ok(());
    }
    if world::is_started(gil) {
        return Err(PyRuntimeError::new_err(
            "the checker must be on before the bridge starts; use `cagelink run --check`",
        ));
    }
    leaks::report_set_up(gil, reports_set_up);
    leaks::COUNTS_IMMORTALS.store(counts_immortals, Relaxed);
    hooks::start();
    Ok(())
}

#[pyfunction]
fn checking() -> bool {
    observer::is_on()
}

fn object(py: Python<'_>, host: Option<Host>) -> PyResult<Option<Bound<'_, PyAny>>> {
    host.map(|host| lift_object(py, Ok(host))).transpose()
}

/// Collects, searches for leaks, and returns the faults since the last call. Each is JSON, and
/// a list that holds its host object if there is one.
#[pyfunction]
fn find_faults(py: Python<'_>, thorough: bool) -> PyResult<Vec<(String, Vec<Bound<'_, PyAny>>)>> {
    let gil = Gil::from(py);
    if checking() && world::is_started(gil) {
        let search = || {
            schedule::search(gil, thorough);
            Ok(())
        };
        lift(py, error::no_panic(search))?;
    }
    let convert = |fault: faults::Fault| {
        let record = fault.to_string();
        Ok((record, Vec::from_iter(object(py, fault.subject.and_then(|subject| subject.twin))?)))
    };
    let of_trials = real::drain(gil).into_iter().map(|record| Ok((record, Vec::new())));
    faults::drain(gil).into_iter().map(convert).chain(of_trials).collect()
}

/// The name of the type, a short text, and a list that holds the host object if there is one.
type Described<'py> = (String, String, Vec<Bound<'py, PyAny>>);

fn described(py: Python<'_>, subject: Description) -> PyResult<Described<'_>> {
    Ok((subject.type_name, subject.text, Vec::from_iter(object(py, subject.twin)?)))
}

/// The inlined frames at an offset in a library, and the nearest symbol with its distance.
#[pyfunction]
fn locate(
    py: Python<'_>,
    library: PathBuf,
    offset: usize,
) -> (Vec<symbols::Frame>, Option<(String, usize)>) {
    let gil = Gil::from(py);
    (symbols::frames(gil, &library, offset), symbols::nearest(gil, &library, offset))
}

/// How often the bridge has called C, other than to set up a module.
#[pyfunction]
fn calls_into_c() -> u64 {
    calls::entered()
}

/// Names the program that reports a crash, the descriptor for its errors, and its first input.
#[pyfunction]
fn on_crash(py: Python<'_>, command: Vec<Vec<u8>>, stream: c_int, preface: String) -> PyResult<()> {
    let words = command.into_iter().map(CString::new).collect::<Result<_, _>>()?;
    hooks::crash::set_reporter(Gil::from(py), words, stream, preface);
    Ok(())
}

#[pyfunction]
fn quarantined_bytes(py: Python<'_>) -> usize {
    let gil = Gil::from(py);
    quarantine::bytes(gil)
}

/// Has trials made by the turns in a file, or none without one. `replayed` is the only one to make.
#[pyfunction]
fn plan_trials(
    py: Python<'_>,
    turns: Option<PathBuf>,
    is_hunt: bool,
    replayed: Option<(u64, u64)>,
) -> PyResult<()> {
    let replayed = replayed.map(|(digest, number)| real::Visit(digest, number));
    Ok(real::plan(Gil::from(py), turns.as_deref(), is_hunt, replayed)?)
}

/// How many trials since the last call were left unjudged for each reason. An empty one has the rest.
#[pyfunction]
fn take_trials() -> Vec<(&'static str, usize)> {
    Vec::from_iter(real::take_ends().map(|(end, count)| (end.words(), count)))
}

/// The calls of the API that have been reached since the last call, each as its library, the offset
/// that it returns to, and whether it failed.
#[pyfunction]
fn take_reached() -> Vec<(OsString, usize, bool)> {
    let located = reach::take()
        .filter_map(|(address, has_failed)| Some((libraries::locate(address)?, has_failed)));
    Vec::from_iter(located.map(|((path, offset), has_failed)| (path.into(), offset, has_failed)))
}

/// Each call of the API in a library, as the offset that it returns to and whether it can be made to fail.
#[pyfunction]
fn calls_in(library: PathBuf) -> Vec<(usize, bool)> {
    hooks::api::calls_in(&library)
}

/// Once Python has shut down, the process exits with 1 in place of 0 if it `has_failed`, or if the
/// reporter of crashes says so of the faults since now.
#[pyfunction]
fn judge_at_exit(has_failed: bool) {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    unsafe extern "C" {
        fn on_exit(run: extern "C" fn(c_int, *mut c_void), state: *mut c_void) -> c_int;
    }
    extern "C" fn finish(status: c_int, process: *mut c_void) {
        // SAFETY: all streams are flushed, and the process ends.
        unsafe {
            if process as usize == std::process::id() as usize
                && (checking() && hooks::crash::report_late_faults() || HAS_FAILED.load(Relaxed))
                && status == 0
            {
                libc::fflush(std::ptr::null_mut());
                libc::_exit(1);
            }
        }
    }
    HAS_FAILED.store(has_failed, Relaxed);
    // SAFETY: this library is never closed.
    unsafe { on_exit(finish, std::ptr::without_provenance_mut(std::process::id() as usize)) };
}

/// The root (a position in `roots`, or a kind with a detail), and each object's world and description.
type Explained<'py> = (Bound<'py, PyAny>, Vec<(&'static str, Described<'py>)>);

/// The path to the one item of `boxed`. `seeds` is every container of the host.
#[pyfunction]
fn path_to<'py>(
    boxed: &Bound<'py, PyList>,
    seeds: &Bound<'py, PyList>,
    roots: &Bound<'py, PyList>,
    caller: &Bound<'py, PyDict>,
) -> PyResult<Option<Explained<'py>>> {
    let py = boxed.py();
    let lists = [boxed, seeds, roots].map(borrow);
    let [target, seeds, roots] = lists.map(|list| -> Vec<_> {
        HostList::of(list).into_iter().flat_map(HostList::items).flatten().collect()
    });
    let Some(target) = target.first() else { return Ok(None) };
    let find = || paths::find(*target, &seeds, &roots, &lists, borrow(caller));
    let Some(path) = lift(py, error::no_panic(find))? else { return Ok(None) };
    // The path holds no references, so all is read before any code can run.
    let steps: Vec<_> = path.entities.iter().map(|entity| step(*entity)).collect();
    let taken = |mirror| ledger::read(mirror, |account| account.takes.last()?.site)?;
    let root = match path.root {
        Root::Named(position) => position.into_pyobject(py)?.into_any(),
        Root::Static(name) => ("static", name).into_pyobject(py)?.into_any(),
        Root::Host => ("host", py.None()).into_pyobject(py)?.into_any(),
        Root::C => {
            let taken = path.entities[0].mirror().and_then(taken);
            ("c", taken.map(|at| Step::at("taken", at).to_string())).into_pyobject(py)?.into_any()
        }
    };
    let steps = steps.into_iter().map(|(world, subject)| Ok((world, described(py, subject)?)));
    Ok(Some((root, steps.collect::<PyResult<_>>()?)))
}

fn step(entity: Entity) -> (&'static str, Description) {
    let twin = entity.twin().map(|twin| twin.own());
    let Some(mirror) = entity.mirror() else {
        return ("host", Description { twin, ..Description::default() });
    };
    let is_managed = mirror.is(statics::RECORD) || twin.is_none() && Cell::of(mirror).is_some();
    let world = match () {
        _ if !mirror.ty().is_host_only() => "C",
        _ if is_managed => "managed",
        _ if twin.is_some() => "host",
        _ => "C",
    };
    (world, Description { twin, ..Description::of(mirror) })
}

pub(crate) fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(start_checker, module)?)?;
    module.add_function(wrap_pyfunction!(checking, module)?)?;
    module.add_function(wrap_pyfunction!(find_faults, module)?)?;
    module.add_function(wrap_pyfunction!(locate, module)?)?;
    module.add_function(wrap_pyfunction!(calls_into_c, module)?)?;
    module.add_function(wrap_pyfunction!(on_crash, module)?)?;
    module.add_function(wrap_pyfunction!(quarantined_bytes, module)?)?;
    module.add_function(wrap_pyfunction!(plan_trials, module)?)?;
    module.add_function(wrap_pyfunction!(take_trials, module)?)?;
    module.add_function(wrap_pyfunction!(take_reached, module)?)?;
    module.add_function(wrap_pyfunction!(calls_in, module)?)?;
    module.add_function(wrap_pyfunction!(judge_at_exit, module)?)?;
    module.add_function(wrap_pyfunction!(path_to, module)?)
}
