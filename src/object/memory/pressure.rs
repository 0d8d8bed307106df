//! Memory outside the heap that a collection might release, and `malloc` with that counted.

use std::ops::Range;
use std::ptr::NonNull;
use std::sync::OnceLock;

use super::attention;
use super::debt::{self, Balance};
use crate::heap::OutOfMemory;
use crate::object::handle::observer;

/// The result of an operation that can only fail for lack of memory.
pub(crate) type Alloc<T> = Result<T, OutOfMemory>;

/// Growth of outside memory that is worth telling the heap about.
const REPORT_STEP: isize = 256 << 10;

/// Net growth of `malloc`ed memory that the heap has not heard of. Threads without the GIL add to it.
static UNREPORTED: Balance = Balance::new();

/// Set once C may have blocks of the host's, which it can leave for the bridge to free. It frees
/// such a block, and is false for any other.
pub(crate) static FOREIGN_FREE: OnceLock<fn(*mut u8) -> bool> = OnceLock::new();

/// `malloc`, counted as pressure. Like the other `raw_` functions it needs no GIL.
pub(crate) fn raw_alloc(size: usize) -> Alloc<NonNull<u8>> {
    // A stale pointer would hide a leak from the checker.
    if observer::is_on() {
        return raw_alloc_zeroed(size);
    }
    // SAFETY: `malloc` accepts any size.
    counted(unsafe { libc::malloc(size.max(1)) }, size)
}

pub(crate) fn raw_alloc_zeroed(size: usize) -> Alloc<NonNull<u8>> {
    let observed = observer::tell(|observer| observer.allocate(size, true));
    // SAFETY: `calloc` accepts any size.
    counted(observed.unwrap_or_else(|| unsafe { libc::calloc(size.max(1), 1) }), size)
}

/// A block that the C library can free even under the checker, as any from `PyMem_RawMalloc` is.
pub(super) fn plain_alloc(size: usize, zeroed: bool) -> Alloc<NonNull<u8>> {
    match observer::tell(|observer| observer.allocate(size, false)) {
        Some(block) => counted(block, size),
        None if zeroed => raw_alloc_zeroed(size),
        None => raw_alloc(size),
    }
}

/// # Safety
/// `block` is null, or came from here or from `malloc`.
pub(super) unsafe fn raw_size(block: *mut u8) -> usize {
    let observed = observer::tell(|observer| observer.size_of(block.cast())).flatten();
    // SAFETY: promised by the caller.
    observed.unwrap_or_else(|| unsafe { libc::malloc_usable_size(block.cast()) })
}

/// # Safety
/// As for [`raw_size`], and the block is not used again if this succeeds.
pub(crate) unsafe fn raw_realloc(block: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    // SAFETY: promised by the caller.
    unsafe {
        let old = raw_size(block);
        let observed = observer::tell(|observer| observer.resize(block.cast(), size));
        let moved = observed.unwrap_or_else(|| libc::realloc(block.cast(), size.max(1)));
        let note = |_: &_| note_resize(block as usize..block as usize + old, moved as usize, size);
        NonNull::new(moved.cast()).inspect(note).ok_or(OutOfMemory)
    }
}

/// Counts a block's growth, or what it gave back: a builder may ask for far more than it fills.
pub(crate) fn note_resize(old: Range<usize>, moved: usize, size: usize) {
    match debt::repay(old.start) {
        Some(_) => debt::incur(moved, size),
        None => debt::incur(0, size.saturating_sub(old.len())),
    }
    match size.checked_sub(old.len()) {
        Some(growth) => press(growth),
        None => remove_pressure(old.len() - size),
    }
}

/// Takes back what a block counted for, where its size cannot be asked.
pub(crate) fn note_freed(block: usize) {
    debt::repay(block).into_iter().for_each(remove_pressure);
}

/// # Safety
/// As for [`raw_size`], and the block is not used again.
#[inline(never)]
pub(crate) unsafe fn raw_free(block: *mut u8) {
    if FOREIGN_FREE.get().is_some_and(|free| free(block)) {
        return;
    }
    debt::repay(block as usize);
    // SAFETY: promised by the caller.
    unsafe {
        if observer::tell(|observer| observer.free(block.cast())).is_none() {
            remove_pressure(libc::malloc_usable_size(block.cast()));
            libc::free(block.cast());
        }
    }
}

fn counted(block: *mut libc::c_void, size: usize) -> Alloc<NonNull<u8>> {
    let block = NonNull::new(block.cast()).ok_or(OutOfMemory)?;
    add_pressure(block.addr().get(), size);
    Ok(block)
}

/// Counts a block that a collection might release. Its address is zero if unknown. Needs no GIL.
#[inline]
pub(crate) fn add_pressure(block: usize, size: usize) {
    debt::incur(block, size);
    press(size);
}

#[inline]
fn press(size: usize) {
    if UNREPORTED.add(size) > REPORT_STEP {
        attention::request();
    }
}

/// Counts memory that was given back. Needs no GIL.
#[inline]
pub(crate) fn remove_pressure(size: usize) {
    UNREPORTED.remove(size);
}

/// The growth since the last call.
pub(crate) fn take_pressure() -> usize {
    UNREPORTED.take()
}
