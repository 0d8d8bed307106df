//! Stand-ins for the C and C++ allocators, so that large blocks that an extension takes straight
//! from them count as pressure on the heap. None needs the GIL.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::OnceLock;

use super::linker::Loaded;
use crate::object::memory;

/// Smaller blocks are not counted: the links of the objects that own them bring collections.
const WORTH_COUNTING: usize = 4096;

type New = unsafe extern "C-unwind" fn(usize) -> *mut c_void;
type Delete = unsafe extern "C" fn(*mut c_void, MaybeUninit<usize>);

/// C++'s `new`, `new[]`, `delete` and `delete[]`, and the last two with a size.
const OPERATORS: [&str; 6] = ["_Znwm", "_Znam", "_ZdlPv", "_ZdaPv", "_ZdlPvm", "_ZdaPvm"];
/// The first of each that a library was bound to.
static REAL: [OnceLock<usize>; 6] = [const { OnceLock::new() }; 6];

fn counted(block: *mut c_void, size: usize) -> *mut c_void {
    if size >= WORTH_COUNTING && !block.is_null() {
        memory::add_pressure(block as usize, size);
    }
    block
}

unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    // SAFETY: the caller's request is passed on.
    counted(unsafe { libc::malloc(size) }, size)
}

unsafe extern "C" fn calloc(items: usize, size: usize) -> *mut c_void {
    // SAFETY: the caller's request is passed on.
    counted(unsafe { libc::calloc(items, size) }, items.saturating_mul(size))
}

unsafe extern "C" fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the caller passes null or a block from `malloc`.
    let (old, moved) = unsafe { (libc::malloc_usable_size(block), libc::realloc(block, size)) };
    // A size of zero may free the block, and then gives null.
    if old.abs_diff(size) >= WORTH_COUNTING && (size == 0 || !moved.is_null()) {
        memory::note_resize(block as usize..block as usize + old, moved as usize, size);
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
    // SAFETY: the address was stored before this stand-in was given out.
    counted(unsafe { std::mem::transmute::<usize, New>(*REAL[WHICH].wait())(size) }, size)
}

unsafe extern "C" fn delete<const WHICH: usize>(block: *mut c_void, size: MaybeUninit<usize>) {
    memory::note_freed(block as usize);
    // SAFETY: as for `new`. An operator that takes no size does not read the second word.
    unsafe { std::mem::transmute::<usize, Delete>(*REAL[WHICH].wait())(block, size) }
}

/// The stand-in for an imported function, if there is one. `real` gives what it is bound to.
pub(super) fn stand_in(name: &str, real: impl FnOnce() -> Option<usize>) -> Option<usize> {
    let operator = OPERATORS.iter().position(|operator| *operator == name);
    let (function, theirs): (*const (), *const ()) = match (name, operator) {
        ("malloc", _) => (malloc as _, libc::malloc as _),
        ("calloc", _) => (calloc as _, libc::calloc as _),
        ("realloc", _) => (realloc as _, libc::realloc as _),
        ("free", _) => (free as _, libc::free as _),
        (_, which) => {
            let deletes = [delete::<2> as _, delete::<3> as _, delete::<4> as _, delete::<5> as _];
            let operators: [&[*const ()]; 2] = [&[new::<0> as _, new::<1> as _], &deletes];
            (operators.concat()[which?], std::ptr::null())
        }
    };
    let passes_to = |real| match operator {
        Some(which) => *REAL[which].get_or_init(|| real) == real,
        None => leads_to(name, theirs, real),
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
