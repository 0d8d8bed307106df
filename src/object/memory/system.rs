//! Address space from the system.

use std::ffi::{c_int, c_void};
use std::ops::Range;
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

/// Frees the memory of pages and makes any use of them fault. False if the system refuses.
///
/// # Safety
/// The pages came from [`map`].
pub(crate) unsafe fn discard(start: usize, size: usize) -> bool {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
    // SAFETY: promised by the caller.
    unsafe { libc::mmap(start as *mut _, size, libc::PROT_NONE, flags, -1, 0) != libc::MAP_FAILED }
}

/// Puts pages in the place of others, in one step for all threads. False if the system refuses.
///
/// # Safety
/// Both came from [`map`], and the old place is not used again.
pub(crate) unsafe fn move_over(from: usize, to: usize, size: usize) -> bool {
    let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
    // SAFETY: promised by the caller.
    unsafe {
        libc::mremap(from as *mut _, size, size, flags, to as *mut c_void) != libc::MAP_FAILED
    }
}

/// The addresses of the library or program that has this one. They are none if no library has.
pub(crate) fn library_around(address: usize) -> Range<usize> {
    unsafe extern "C" fn visit(
        info: *mut libc::dl_phdr_info,
        _: usize,
        found: *mut c_void,
    ) -> c_int {
        // SAFETY: the dynamic linker describes a library, and passes on the range.
        unsafe {
            let (info, found) = (&*info, &mut *found.cast::<Range<usize>>());
            let headers = std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into());
            let mut loaded = headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
            let Some(first) = loaded.next() else { return 0 };
            let last = loaded.next_back().unwrap_or(first);
            let [start, end] = [first.p_vaddr, last.p_vaddr + last.p_memsz];
            let whole = (info.dlpi_addr + start) as usize..(info.dlpi_addr + end) as usize;
            whole.contains(&found.start).then(|| *found = whole).is_some().into()
        }
    }
    let mut found = address..address;
    // SAFETY: `visit` gets the range that it expects.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut found).cast()) };
    found
}

/// Where the system would put a mapping of this size now, if it has room for one.
pub(super) fn probe(size: usize) -> Option<usize> {
    // SAFETY: the mapping is new, and nothing knows of it.
    map(0, size).inspect(|start| _ = unsafe { unmap(*start, size) })
}
