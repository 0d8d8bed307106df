//! Stand-ins for the C and C++ allocators, so that large blocks that an extension takes straight
//! from them count as pressure on the heap. None needs the GIL.

use std::ffi::c_void;
use std::sync::OnceLock;

use super::linker::Loaded;
use crate::object::memory;

/// Smaller blocks are not counted: the links of the objects that own them bring collections.
const WORTH_COUNTING: usize = 4096;

type New = unsafe extern "C-unwind" fn(usize) -> *mut c_void;

/// The C++ library's `operator new` and `operator new[]`.
static NEW: [OnceLock<usize>; 2] = [OnceLock::new(), OnceLock::new()];

fn count(size: usize) {
    if size >= WORTH_COUNTING {
        memory::add_pressure(size);
    }
}

unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    count(size);
    // SAFETY: the caller's request is passed on.
    unsafe { libc::malloc(size) }
}

unsafe extern "C" fn calloc(items: usize, size: usize) -> *mut c_void {
    count(items.saturating_mul(size));
    // SAFETY: the caller's request is passed on.
    unsafe { libc::calloc(items, size) }
}

unsafe extern "C" fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the caller passes null or a block from `malloc`.
    unsafe {
        count(size.saturating_sub(libc::malloc_usable_size(block)));
        libc::realloc(block, size)
    }
}

unsafe extern "C" fn free(block: *mut c_void) {
    // SAFETY: the caller passes null or a block from `malloc`.
    unsafe {
        match libc::malloc_usable_size(block) {
            ..WORTH_COUNTING => libc::free(block),
            _ => memory::raw_free(block.cast()),
        }
    }
}

unsafe extern "C-unwind" fn new<const WHICH: usize>(size: usize) -> *mut c_void {
    count(size);
    // SAFETY: the address was stored before this stand-in was given out.
    unsafe { std::mem::transmute::<usize, New>(*NEW[WHICH].wait())(size) }
}

/// The stand-in for a function that `library` imports, if there is one.
pub(super) fn stand_in(library: Loaded, name: &str) -> Option<usize> {
    let (function, which) = match name {
        "malloc" => (malloc as *const (), None),
        "calloc" => (calloc as *const (), None),
        "realloc" => (realloc as *const (), None),
        "free" => (free as *const (), None),
        "_Znwm" => (new::<0> as *const (), Some(0)),
        "_Znam" => (new::<1> as *const (), Some(1)),
        _ => return None,
    };
    // A library that brings an allocator of its own keeps it.
    let real = library.symbol(name)?;
    let usual = which.map_or_else(
        || Loaded::ourselves().symbol(name),
        |which| Some(*NEW[which].get_or_init(|| real)),
    );
    (usual == Some(real)).then_some(function as usize)
}
