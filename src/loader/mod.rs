//! Opens extension libraries so that they reach our C API and never the host's.
//!
//! A library and all that it needs are read and checked first ([`inspection`]), so that every fault is
//! reported at once and before any of their code runs. Then the dynamic linker opens them
//! ([`linker`]), and the imports that it gave to the host are pointed at us ([`rebind`]).
//!
//! The loader searches no folders. For a name that is not loaded yet it asks the linker ([`trace`]).

pub(crate) mod allocators;
pub(crate) mod capsule_guard;
mod elf;
pub(crate) mod imported_calls;
mod in_memory;
mod inspection;
pub(crate) mod linker;
mod listing;
mod names;
mod needed;
pub(crate) mod rebind;
mod search_path;
mod stub;
pub(crate) mod thread_exit;
mod trace;

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::exceptions::PyImportError;
use pyo3::prelude::*;

use inspection::{Inspection, Target};
use linker::Loaded;

use crate::object::bytes;

/// The libraries that were checked and rebound. None is ever closed.
static OPENED: Mutex<Vec<Loaded>> = Mutex::new(Vec::new());

/// Every library that came in through the bridge, with those that it needs.
pub(crate) fn opened() -> Vec<Loaded> {
    OPENED.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

static HAS_SILENT: AtomicBool = AtomicBool::new(false);

/// Whether any of them uses the C API but was built with other headers, and changes counts unseen.
pub(crate) fn has_silent_library() -> bool {
    HAS_SILENT.load(Relaxed)
}

/// How a library uses the C API.
#[derive(Clone)]
pub(crate) struct Habits {
    pub(crate) uses_api: bool,
    /// Whether it changes counts unseen.
    pub(crate) is_silent: bool,
    pub(crate) in_host_view: bool,
}

/// How the reference checker takes part in loading.
pub(crate) struct Watcher {
    pub(crate) opened: fn(Loaded, Habits),
    /// Has the last word on what an import is bound to. It is given the loader's choice, if any.
    pub(crate) redirect: fn(Loaded, &str, Option<usize>, Binding) -> Option<usize>,
}

/// Finds what the dynamic linker binds an import to.
pub(crate) type Binding<'a> = &'a dyn Fn() -> Option<usize>;

pub(crate) static WATCHER: OnceLock<Watcher> = OnceLock::new();

/// Whether a library was built with headers of ours in which `ob_sval` had the data of all bytes.
fn reads_bytes_inline(elf: &elf::Elf) -> bool {
    !elf.follows_bytes && elf.imports.iter().any(|import| import.name == "_PyPy_Checker")
}

/// The sanitizer ends a process that loads it late.
fn lacks_its_sanitizer(elf: &elf::Elf) -> bool {
    let name = "__asan_init";
    elf.imports.iter().any(|import| import.name == name)
        && linker::global_symbol(name, None).is_none()
}

/// Opens the library at `path`, and returns the address of `init_function`.
fn open(path: &Path, init_function: &str, flags: c_int) -> Result<usize, String> {
    let check = || {
        let inspection = Inspection::of(path, init_function, flags, &opened());
        if !inspection.problems.is_empty() {
            Err(inspection.problems.join("; "))
        } else if inspection.files.iter().any(|it| lacks_its_sanitizer(&it.elf)) {
            Err("it was built with AddressSanitizer, whose library must be loaded first; start \
                 Python with `cagelink run` or `pytest --cagelink`, or name that library in LD_PRELOAD"
                .into())
        } else if inspection.files.iter().any(|it| reads_bytes_inline(&it.elf))
            && !bytes::keep_data_inline()
        {
            Err("an earlier cagelink built it, so it must load before any other extension; \
                 build it again"
                .into())
        } else {
            Ok(inspection)
        }
    };
    let mut inspection = check()?;
    Loaded::ourselves().make_global()?;
    // A name that only we have cannot be resolved until it has been rebound.
    let lazy = if inspection.needs_lazy_binding() { libc::RTLD_LAZY } else { 0 };
    let root = Loaded::open(path, flags | lazy)?;
    // The linker never again looks in a folder that it once found absent, which no trace shows.
    if inspection.files.iter().any(|file| Loaded::find(&file.path).is_none()) {
        inspection = check()?;
    }
    for file in &inspection.files {
        let library = Loaded::find(&file.path)
            .ok_or_else(|| format!("the dynamic linker passed over {}", file.path.display()))?;
        if opened().contains(&library) {
            continue;
        }
        let real = |name: &str| {
            // SAFETY: `file` was read from the library's path just before it was opened.
            let bound = unsafe { rebind::bound_to(library, &file.elf, name) };
            bound.or_else(|| match file.is_loaded {
                true => first_definition(library, name, 0),
                false => first_definition(root, name, flags),
            })
        };
        let target = |name: &str| match inspection.redirects.get(name) {
            Some(Target::Ours { address, .. }) => Some(*address),
            Some(Target::Own) => root.symbol(name),
            Some(Target::Nothing) => Some(0),
            None => allocators::stand_in(name, || real(name)),
        };
        let target = |name: &str| {
            let Some(watcher) = WATCHER.get() else { return target(name) };
            let link = match inspection.redirects.get(name) {
                Some(Target::Ours { link, .. }) => link,
                _ => name,
            };
            (watcher.redirect)(library, link, target(name), &|| real(name))
        };
        let imports = Vec::from_iter(file.elf.imports.iter().map(|import| &*import.name));
        let is_ours = |name: &&str| {
            name.contains("PyPy")
                || matches!(inspection.redirects.get(*name), Some(Target::Ours { .. }))
        };
        let uses_api = imports.iter().any(is_ours);
        let by_calls = file.elf.counts_by_calls && !imports.contains(&"_PyPy_Dealloc");
        let is_heard = by_calls || file.elf.is_opaque || imports.contains(&"_PyPy_Checker");
        let is_silent = uses_api && !is_heard;
        HAS_SILENT.fetch_or(is_silent, Relaxed);
        if let Some(watcher) = WATCHER.get() {
            let in_host_view = file.elf.is_in_host_view();
            (watcher.opened)(library, Habits { uses_api, is_silent, in_host_view });
        }
        // SAFETY: `file` was read from the library's path just before it was opened, and each
        // target is what the import's name stands for in our headers.
        unsafe { rebind::rebind(library.base(), &file.elf, target) }?;
        OPENED.lock().unwrap_or_else(PoisonError::into_inner).push(library);
    }
    let hook = inspection::export_hook(init_function).and_then(|hook| root.symbol(&hook));
    hook.or_else(|| root.symbol(init_function)).ok_or_else(|| {
        format!("an older file at this path is already loaded, and has no {init_function}")
    })
}

/// Whether the function that [`open`] found is a `PyModExport_*`, which gives an array of slots.
pub(crate) fn is_export_hook(address: usize) -> bool {
    let mut found = std::mem::MaybeUninit::<libc::Dl_info>::uninit();
    // SAFETY: the function only compares the address. If it succeeds, the name is null or a string.
    cfg!(Py_3_15)
        && unsafe {
            libc::dladdr(address as *const _, found.as_mut_ptr()) != 0
                && (found.assume_init().dli_sname.as_ref()).is_some_and(|name| {
                    std::ffi::CStr::from_ptr(name).to_bytes().starts_with(b"PyModExport")
                })
        }
}

/// Whether an import is a part of the API that serves for more than a module and its capsules.
fn is_for_objects(name: &str) -> bool {
    const SETTING_UP: [&str; 12] = [
        "PyCapsule_New",
        "PyModuleDef_Init",
        "PyModule_Add",
        "PyModule_AddIntConstant",
        "PyModule_AddObject",
        "PyModule_AddObjectRef",
        "PyModule_AddStringConstant",
        "PyModule_Create2",
        "PyUnstable_Module_SetGIL",
        "Py_DecRef",
        "_Py_Dealloc",
        "_Py_DecRef",
    ];
    inspection::is_api(name) && !SETTING_UP.contains(&name)
}

/// Whether an ordinary extension's code could take or give any object but its module and capsules.
pub(crate) fn handles_objects(path: &Path) -> bool {
    elf::Elf::read(path).map_or(true, |elf| {
        // The host itself, or a library that it is linked into, defines what it uses.
        elf.exports.contains("PyCapsule_New")
            || elf.imports.iter().any(|each| is_for_objects(&each.name))
    })
}

/// What a lazy call of `name` will reach from a library that came in with `root` and `flags`.
fn first_definition(root: Loaded, name: &str, flags: c_int) -> Option<usize> {
    let (local, global) = (root.symbol(name), linker::global_symbol(name, None));
    if flags & libc::RTLD_DEEPBIND != 0 { local.or(global) } else { global.or(local) }
}

/// What stands between a library and being loaded.
#[pyclass(frozen, get_all, module = "cagelink._native")]
struct Report {
    /// Each reason why it cannot load, as a clause.
    problems: Vec<String>,
    /// The symbols that nothing provides.
    missing: Vec<String>,
    /// The imports that would be taken from the host and given to us.
    rebound: Vec<String>,
    init_functions: Vec<String>,
    /// Whether it imports any name of the C API.
    calls_python: bool,
    for_cpython: bool,
    for_abi3t: bool,
    /// Whether it has a module for the cffi that is built into PyPy.
    for_pypy_cffi: bool,
    /// The view of the C API that it was built in, if it is a library of ours or of PyPy's.
    api: Option<&'static str>,
}

fn view_of(elf: &elf::Elf) -> &'static str {
    if elf.is_in_host_view() { "host" } else { "pypy" }
}

/// The view of the library at `path`, if that can still be read.
#[pyfunction]
fn library_api(path: PathBuf) -> Option<&'static str> {
    elf::Elf::read(&path).ok().as_ref().map(view_of)
}

/// Whether a capsule of this name may pass between a bridged extension and an ordinary one.
#[pyfunction]
fn serves_both_sides(name: std::ffi::CString) -> bool {
    crate::capi::is_free_of_objects(&name) == Some(true)
}

/// Checks the library at `path` without running any of its code.
#[pyfunction]
fn inspect_library(path: PathBuf, init_function: &str) -> Report {
    // Without a slash the dynamic linker would search for the name.
    let path = std::path::absolute(&path).unwrap_or(path);
    let inspection = Inspection::of(&path, init_function, libc::RTLD_NOW, &opened());
    let ours =
        inspection.redirects.iter().filter(|(_, target)| matches!(target, Target::Ours { .. }));
    let mut imports = inspection.files.iter().take(1).flat_map(|file| &file.elf.imports);
    Report {
        calls_python: imports.any(|import| !import.weak && inspection::is_api(&import.name)),
        rebound: ours.map(|(name, _)| name.clone()).collect(),
        init_functions: inspection.init_functions(),
        for_cpython: inspection.for_cpython,
        for_abi3t: inspection.files.first().is_some_and(|file| file.elf.is_opaque),
        for_pypy_cffi: inspection.for_pypy_cffi,
        api: inspection
            .files
            .first()
            .filter(|_| !inspection.for_cpython)
            .map(|file| view_of(&file.elf)),
        missing: inspection.missing.into_iter().collect(),
        problems: inspection.problems,
    }
}

/// Opens the library at `path`, and returns the address of its init function.
#[pyfunction]
fn open_library(path: PathBuf, init_function: &str, dlopen_flags: c_int) -> PyResult<usize> {
    // Without a slash the dynamic linker would search for the name.
    open(&std::path::absolute(&path)?, init_function, dlopen_flags)
        .map_err(|cause| PyImportError::new_err(format!("cannot load {}: {cause}", path.display())))
}

/// Makes ready for builds that read `ob_sval`, unless it is too late.
#[pyfunction]
fn expect_earlier_builds() {
    bytes::keep_data_inline();
}

/// Adds the loader's functions to the native module.
pub(crate) fn register(m: &Bound<PyModule>) -> PyResult<()> {
    m.add_class::<Report>()?;
    m.add_function(wrap_pyfunction!(inspect_library, m)?)?;
    m.add_function(wrap_pyfunction!(expect_earlier_builds, m)?)?;
    m.add_function(wrap_pyfunction!(library_api, m)?)?;
    m.add_function(wrap_pyfunction!(serves_both_sides, m)?)?;
    m.add_function(wrap_pyfunction!(open_library, m)?)
}
