//! Address space from the system.

use std::ptr::null_mut;

/// Maps zeroed pages, which take memory once they are written. `hint` may be zero, or be ignored.
pub(crate) fn map(hint: usize, size: usize) -> Option<usize> {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    let hint = null_mut::<libc::c_void>().wrapping_byte_add(hint);
    // SAFETY: a new anonymous mapping touches nothing else.
    let start = unsafe { libc::mmap(hint, size, access, flags, -1, 0) };
    (start != libc::MAP_FAILED).then_some(start as usize)
}

/// False if the system refuses, as it may when a mapping would be split.
///
/// # Safety
/// The pages came from [`map`], and are not used again if this succeeds.
pub(crate) unsafe fn unmap(start: usize, size: usize) -> bool {
    // SAFETY: promised by the caller.
    unsafe { libc::munmap(start as *mut _, size) == 0 }
}

/// Where the system would put a mapping of this size now, if it has room for one.
pub(super) fn probe(size: usize) -> Option<usize> {
    // SAFETY: the mapping is new, and nothing knows of it.
    map(0, size).inspect(|start| _ = unsafe { unmap(*start, size) })
}
