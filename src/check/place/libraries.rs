//! The libraries that came in through the bridge: their code and their variables.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::loader::Habits;
use crate::loader::linker::Loaded;
use crate::object::{Gil, GilCell, Guarded, Obj, statics};

#[derive(Guarded)]
struct Library {
    loaded: Loaded,
    path: PathBuf,
    span: Range<usize>,
    /// Whether it uses the API but was built with other headers, so that counts change unseen.
    is_silent: bool,
    uses_api: bool,
}

#[derive(Guarded)]
struct Libraries {
    all: Vec<Library>,
    any_is_silent: bool,
    any_in_host_view: bool,
}

static LIBRARIES: GilCell<Libraries> =
    GilCell::new(Libraries { all: Vec::new(), any_is_silent: false, any_in_host_view: false });
static OURSELVES: std::sync::LazyLock<Range<usize>> =
    std::sync::LazyLock::new(|| span(Loaded::ourselves()));

pub(crate) fn add(gil: Gil, loaded: Loaded, Habits { uses_api, is_silent, in_host_view }: Habits) {
    LIBRARIES.with(gil, |libraries| {
        libraries.all.push(Library {
            loaded,
            path: loaded.path(),
            span: span(loaded),
            is_silent,
            uses_api,
        });
        libraries.any_is_silent |= is_silent;
        libraries.any_in_host_view |= in_host_view;
    });
}

/// The library that holds `address`.
pub(crate) fn containing(gil: Gil, address: usize) -> Option<Loaded> {
    find(gil, address, |library| library.loaded)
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

fn find<R>(gil: Gil, address: usize, look: impl FnOnce(&Library) -> R) -> Option<R> {
    LIBRARIES.with(gil, |Libraries { all, .. }| {
        all.iter().find(|library| library.span.contains(&address)).map(look)
    })
}

/// Whether an address is in the bridge itself. Needs no GIL.
pub(crate) fn is_ours(address: usize) -> bool {
    OURSELVES.contains(&address)
}

pub(crate) fn is_static(gil: Gil, address: usize) -> bool {
    is_ours(address) || find(gil, address, |_| ()).is_some()
}

/// Whether the code at `address` changes counts without telling.
pub(crate) fn is_silent(gil: Gil, address: usize) -> bool {
    any_is_silent(gil) && find(gil, address, |library| library.is_silent) != Some(false)
}

pub(crate) fn any_is_silent(gil: Gil) -> bool {
    LIBRARIES.with(gil, |libraries| libraries.any_is_silent)
}

/// Whether some library may treat the object as immortal, so that no count of it means anything.
pub(crate) fn is_immortal(object: Obj) -> bool {
    cfg!(Py_3_12)
        && statics::is_pinned(object)
        && LIBRARIES.with(object.gil(), |libraries| libraries.any_in_host_view)
}

/// The library that holds `address`, and the offset in it.
pub(crate) fn locate(gil: Gil, address: usize) -> Option<(PathBuf, usize)> {
    with_location(gil, address, |path, offset| (path.into(), offset))
}

/// [`locate`], without allocating.
pub(crate) fn with_location<R>(
    gil: Gil,
    address: usize,
    look: impl FnOnce(&Path, usize) -> R,
) -> Option<R> {
    find(gil, address, |library| look(&library.path, address - library.span.start))
}

/// Whether the address is in a library that came through the bridge and calls its API.
pub(crate) fn is_extension(gil: Gil, address: usize) -> bool {
    find(gil, address, |library| library.uses_api) == Some(true)
}
