//! The libraries that came in through the bridge: their code and their variables. Nothing here needs the GIL.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::loader::Habits;
use crate::loader::linker::Loaded;
use crate::object::{Obj, statics};

#[derive(Clone)]
struct Library {
    loaded: Loaded,
    path: &'static Path,
    span: Range<usize>,
    habits: Habits,
}

/// By address. Each list is replaced whole and never freed, so reading takes no lock.
static LIBRARIES: AtomicPtr<Vec<Library>> = AtomicPtr::new(std::ptr::null_mut());
static ANY_IS_SILENT: AtomicBool = AtomicBool::new(false);
static ANY_IN_HOST_VIEW: AtomicBool = AtomicBool::new(false);
static OURSELVES: LazyLock<Range<usize>> = LazyLock::new(|| span(Loaded::ourselves()));

pub(crate) fn add(loaded: Loaded, habits: Habits) {
    ANY_IS_SILENT.fetch_or(habits.is_silent, Relaxed);
    ANY_IN_HOST_VIEW.fetch_or(habits.in_host_view, Relaxed);
    static ADDING: Mutex<()> = Mutex::new(());
    let path = Box::leak(loaded.path().into_boxed_path());
    let library = Library { loaded, path, span: span(loaded), habits };
    let _alone = ADDING.lock().unwrap_or_else(PoisonError::into_inner);
    let mut all = all().to_vec();
    all.insert(all.partition_point(|other| other.span.start < library.span.start), library);
    LIBRARIES.store(Box::into_raw(Box::new(all)), Release);
}

#[inline]
fn all() -> &'static [Library] {
    // SAFETY: it is null, or a list that no longer changes and lasts for good.
    unsafe { LIBRARIES.load(Acquire).as_ref() }.map_or(&[], Vec::as_slice)
}

/// The library that holds `address`.
pub(crate) fn containing(address: usize) -> Option<Loaded> {
    find(address, |library| library.loaded)
}

/// A part of a loaded library.
struct Segment {
    base: usize,
    range: Range<usize>,
    is_variable: bool,
    is_threads: bool,
}

/// The segments of every loaded library, with this thread's own variables among them.
fn segments() -> Vec<Segment> {
    unsafe extern "C" fn add(info: *mut libc::dl_phdr_info, _: usize, all: *mut c_void) -> c_int {
        // SAFETY: the dynamic linker describes one library, and passes on the list.
        let (info, all) = unsafe { (&*info, &mut *all.cast::<Vec<Segment>>()) };
        let base = info.dlpi_addr as usize;
        // SAFETY: as above.
        let headers = unsafe { std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into()) };
        let constant = headers.iter().find(|header| header.p_type == libc::PT_GNU_RELRO);
        let constant = constant.map(|header| base + (header.p_vaddr + header.p_memsz) as usize);
        for header in headers {
            let (start, is_variable) = match header.p_type {
                libc::PT_LOAD => (base + header.p_vaddr as usize, header.p_flags & libc::PF_W != 0),
                libc::PT_TLS if !info.dlpi_tls_data.is_null() => {
                    (info.dlpi_tls_data as usize, true)
                }
                _ => continue,
            };
            // What relocation made read-only comes first, and holds addresses but no references.
            let end = start + header.p_memsz as usize;
            let range = constant.filter(|at| (start..=end).contains(at)).unwrap_or(start)..end;
            all.push(Segment {
                base,
                range,
                is_variable,
                is_threads: header.p_type == libc::PT_TLS,
            });
        }
        0
    }
    let mut all = Vec::new();
    // SAFETY: the callback gets the list that it expects.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut all).cast()) };
    all
}

fn span(library: Loaded) -> Range<usize> {
    let base = library.base();
    let own = segments().into_iter().filter(|segment| segment.base == base && !segment.is_threads);
    base..own.map(|segment| segment.range.end).max().unwrap_or(base)
}

/// The static and thread-local variables of these libraries, each with its library.
pub(crate) fn variables_of(libraries: &[Loaded]) -> Vec<(Loaded, Range<usize>)> {
    let bases: Vec<_> = libraries.iter().map(|library| library.base()).collect();
    let variable = segments().into_iter().filter(|segment| segment.is_variable);
    let owned = |segment: Segment| {
        Some((libraries[bases.iter().position(|base| *base == segment.base)?], segment.range))
    };
    variable.filter_map(owned).collect()
}

fn find<R>(address: usize, look: impl FnOnce(&Library) -> R) -> Option<R> {
    let all = all();
    let before = all[..all.partition_point(|library| library.span.start <= address)].last();
    before.filter(|library| address < library.span.end).map(look)
}

/// Whether an address is in the bridge itself.
pub(crate) fn is_ours(address: usize) -> bool {
    OURSELVES.contains(&address)
}

pub(crate) fn is_static(address: usize) -> bool {
    is_ours(address) || find(address, |_| ()).is_some()
}

/// Whether the code at `address` changes counts without telling.
pub(crate) fn is_silent(address: usize) -> bool {
    any_is_silent() && find(address, |library| library.habits.is_silent) != Some(false)
}

pub(crate) fn any_is_silent() -> bool {
    ANY_IS_SILENT.load(Relaxed)
}

/// Whether some library may treat the object as immortal, so that no count of it means anything.
pub(crate) fn is_immortal(object: Obj) -> bool {
    cfg!(Py_3_12) && statics::is_pinned(object) && ANY_IN_HOST_VIEW.load(Relaxed)
}

/// The library that holds `address`, and the offset in it.
pub(crate) fn locate(address: usize) -> Option<(PathBuf, usize)> {
    with_location(address, |path, offset| (path.into(), offset))
}

/// [`locate`], without allocating.
pub(crate) fn with_location<R>(address: usize, look: impl FnOnce(&Path, usize) -> R) -> Option<R> {
    find(address, |library| look(library.path, address - library.span.start))
}

/// Whether the address is in a library that came through the bridge and calls its API.
pub(crate) fn is_extension(address: usize) -> bool {
    find(address, |library| library.habits.uses_api) == Some(true)
}

/// Whether the code at `address` was built for CPython's rules. PyPy's allow more.
pub(crate) fn is_for_cpython(address: usize) -> bool {
    find(address, |library| library.habits.in_host_view && !library.habits.is_silent) == Some(true)
}
