//! Stand-ins for the C and C++ allocators, so that large blocks that an extension takes straight
//! from them count as pressure on the heap. None needs the GIL.

use std::ffi::c_void;
use std::sync::OnceLock;

use super::linker::Loaded;
use crate::object::memory;

/// Smaller blocks are not counted: the links of the objects that own them bring collections.
const WORTH_COUNTING: usize = 4096;

type New = unsafe extern "C-unwind" fn(usize) -> *mut c_void;

/// The first `operator new` and `operator new[]` that a library was bound to.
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
    let (old, moved) = unsafe { (libc::malloc_usable_size(block), libc::realloc(block, size)) };
    // A size of zero may free the block, and then gives null.
    if old.abs_diff(size) >= WORTH_COUNTING && (size == 0 || !moved.is_null()) {
        memory::note_resize(old, size);
    }
    moved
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

/// The stand-in for an imported function, if there is one. `real` gives what it is bound to.
pub(super) fn stand_in(name: &str, real: impl FnOnce() -> Option<usize>) -> Option<usize> {
    let is_first = |which: usize, real| *NEW[which].get_or_init(|| real) == real;
    let (function, passes_to): (*const (), &dyn Fn(usize) -> bool) = match name {
        "malloc" => (malloc as _, &|real| leads_to(name, libc::malloc as _, real)),
        "calloc" => (calloc as _, &|real| leads_to(name, libc::calloc as _, real)),
        "realloc" => (realloc as _, &|real| leads_to(name, libc::realloc as _, real)),
        "free" => (free as _, &|real| leads_to(name, libc::free as _, real)),
        "_Znwm" => (new::<0> as _, &|real| is_first(0, real)),
        "_Znam" => (new::<1> as _, &|real| is_first(1, real)),
        _ => return None,
    };
    // A library that is bound to another allocator keeps it.
    real().filter(|real| passes_to(*real)).map(|_| function as usize)
}

/// Whether calling `ours` calls `real`. In a program that is not position-independent, such as
/// Debian's Python, a function's address may be that of a stub which jumps into the allocator.
fn leads_to(name: &str, ours: *const (), real: usize) -> bool {
    let allocator = || Loaded::containing(libc::malloc_usable_size as *const () as usize);
    ours as usize == real || allocator().and_then(|library| library.symbol(name)) == Some(real)
}
