//! Keeps ordinary extensions from taking the C API of one that runs through the bridge.
//!
//! That API would read the host's objects as ours. So each ordinary library's imports of the two
//! functions that open a capsule lead here, from before its init function runs.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{CStr, c_char, c_void};
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError, RwLock};

use goblin::elf::program_header::PF_X;

use super::linker::Loaded;
use super::{in_memory, rebind};
use crate::capi;
use crate::host::builtins::capsule::Capsule;
use crate::host::cpython::{error, exception, locking};
use crate::host::support::stack::with_caller;
use crate::host::{HostRef, sys};
use crate::object::twins;

/// Where the C APIs of bridged libraries can be.
struct Guarded {
    /// The libraries' segments, and whether each has code.
    segments: Vec<(Range<usize>, bool, Loaded)>,
    /// What the capsules in the modules' dicts point at.
    published: BTreeMap<usize, Loaded>,
}

static GUARDED: RwLock<Guarded> =
    RwLock::new(Guarded { segments: Vec::new(), published: BTreeMap::new() });

/// Spares most pointers the lock. NumPy opens a capsule for each array that it makes.
fn may_be_guarded(address: usize) -> &'static AtomicBool {
    static GRAINS: [AtomicBool; 1 << 14] = [const { AtomicBool::new(false) }; _];
    &GRAINS[address / GRAIN % GRAINS.len()]
}
const GRAIN: usize = 1 << 12;

/// Leads here the libraries that are loaded, and those that the host will import.
pub(crate) fn start() -> Result<(), String> {
    unsafe extern "C" fn look_up(library: *mut c_void, name: *const c_char) -> *mut c_void {
        // SAFETY: the host passes what `dlsym` takes.
        unsafe {
            let wanted = CStr::from_ptr(name).to_bytes();
            if wanted.starts_with(b"PyInit") || wanted.starts_with(b"PyModExport") {
                error::reporting_panic(rebind_new_libraries);
            }
            libc::dlsym(library, name)
        }
    }
    rebind_new_libraries();
    // SAFETY: the stand-in has the same signature.
    unsafe { rebind::rebind_host("dlsym", look_up as *const () as usize) }
}

fn rebind_new_libraries() {
    static SEEN: Mutex<BTreeSet<usize>> = Mutex::new(BTreeSet::new());
    let mut seen = SEEN.lock().unwrap_or_else(PoisonError::into_inner);
    seen.extend(super::opened().into_iter().chain([Loaded::ourselves()]).map(Loaded::base));
    for image in in_memory::images().into_iter().filter(|image| seen.insert(image.base)) {
        let target = |name: &str| match name {
            "PyCapsule_GetPointer" => Some(get_pointer as *const () as usize),
            "PyCapsule_Import" => Some(import as *const () as usize),
            _ => None,
        };
        // A library whose slots cannot be written is left as it is.
        // SAFETY: each stand-in has its function's signature.
        let _ = unsafe { rebind::rebind(image.base, &image.read("PyCapsule_"), target) };
    }
}

/// Guards the library of a module's init function, unless it handles no objects.
pub(crate) fn note_library(init: usize) {
    let Some(library) = Loaded::containing(init) else { return };
    let mut guarded = GUARDED.write().unwrap_or_else(PoisonError::into_inner);
    let image = in_memory::images().into_iter().find(|image| image.base == library.base());
    let Some((base, elf)) = image.map(|it| (it.base, it.read(""))) else { return };
    let is_new = guarded.segments.iter().all(|segment| segment.2 != library);
    // The headers add private imports to every library.
    let mut public = elf.slots.iter().filter(|slot| !slot.symbol.starts_with('_'));
    if is_new && public.any(|slot| super::is_for_objects(&slot.symbol.replacen("PyPy", "Py", 1))) {
        for (offsets, flags) in elf.segments {
            let addresses = base + offsets.start..base + offsets.end;
            let grains = addresses.clone().step_by(GRAIN).chain([addresses.end]);
            grains.for_each(|address| may_be_guarded(address).store(true, Relaxed));
            guarded.segments.push((addresses, flags & PF_X != 0, library));
        }
    }
}

/// Guards the capsules among the values of a module's dict, wherever they point.
pub(crate) fn note_module(init: usize, dict: HostRef) {
    let (mut guarded, mut position) = (GUARDED.write().unwrap_or_else(PoisonError::into_inner), 0);
    let Some(&(_, _, library)) = guarded.segments.iter().find(|it| it.0.contains(&init)) else {
        return;
    };
    while let Some((_, value)) = dict.dict_next(&mut position) {
        let own = twins::find(value.twin()).and_then(|mirror| {
            mirror.fields::<Capsule>().filter(|it| it.is_ours).map(|it| it.fields.pointer as usize)
        });
        own.inspect(|pointer| may_be_guarded(*pointer).store(true, Relaxed));
        guarded.published.extend(own.map(|pointer| (pointer, library)));
    }
}

/// Gives the pointer of a capsule to the code at `caller`, or else null and an `ImportError`.
#[inline]
unsafe fn vetted(pointer: *mut c_void, name: *const c_char, caller: f64) -> *mut c_void {
    if may_be_guarded(pointer as usize).load(Relaxed) {
        // SAFETY: the caller passed null or a C string.
        unsafe { judge(pointer, name, caller) }
    } else {
        pointer
    }
}

#[cold]
unsafe fn judge(pointer: *mut c_void, name: *const c_char, caller: f64) -> *mut c_void {
    let guarded = GUARDED.read().unwrap_or_else(PoisonError::into_inner);
    let segment = guarded.segments.iter().find(|it| it.0.contains(&(pointer as usize)));
    let published = || Some((false, *guarded.published.get(&(pointer as usize))?));
    let Some((is_code, provider)) = segment.map(|it| (it.1, it.2)).or_else(published) else {
        return pointer;
    };
    drop(guarded);
    // SAFETY: the caller passed null or a C string.
    let is_plain =
        (!name.is_null()).then(|| capi::is_free_of_objects(unsafe { CStr::from_ptr(name) }));
    let Some(gil) = locking::held().filter(|_| !is_plain.flatten().unwrap_or(is_code)) else {
        return pointer;
    };
    let path = |library: Loaded| library.path().to_string_lossy().into_owned();
    let (user, provider) = (
        Loaded::containing(caller.to_bits() as usize).map_or("an extension".into(), path),
        path(provider),
    );
    error::raise(
        exception!(PyExc_ImportError),
        format_args!(
            "{user} is built for CPython, and uses the C API of {provider}, which runs through the \
             bridge. Install its package with `cagelink install` too"
        ),
    );
    capi::note_refused_library(gil, provider);
    std::ptr::null_mut()
}

#[unsafe(naked)]
unsafe extern "C" fn get_pointer() {
    with_caller!(vetted_pointer)
}

#[unsafe(naked)]
unsafe extern "C" fn import() {
    with_caller!(vetted_import)
}

unsafe extern "C" fn vetted_pointer(
    capsule: *mut sys::PyObject,
    name: *const c_char,
    caller: f64,
) -> *mut c_void {
    // SAFETY: the host's function gets what was meant for it.
    unsafe { vetted(sys::PyCapsule_GetPointer(capsule, name), name, caller) }
}

unsafe extern "C" fn vetted_import(name: *const c_char, no_block: i32, caller: f64) -> *mut c_void {
    // SAFETY: as above.
    unsafe { vetted(sys::PyCapsule_Import(name, no_block), name, caller) }
}
