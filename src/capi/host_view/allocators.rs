//! C's hooks in the host's allocators.
//!
//! While a domain has one, C's blocks come from the host, so that the hook sees them. Each goes back
//! to where it came from, whatever is set by then.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use hashbrown::HashSet;

use super::prelude::*;
use crate::abi::{PyMemAllocatorDomain as Domain, PyMemAllocatorEx, PyObjectArenaAllocator};
use crate::host::cpython::invoke::same_function;
use crate::host::cpython::locking;
use crate::host::support::locked::Locked;

/// Each domain's `malloc` from before C set any, or zero.
static ORIGINAL: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
static IS_HOOKED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static WAS_ANY_HOOKED: AtomicBool = AtomicBool::new(false);
static FROM_THE_HOST: Locked<HashSet<usize>> = Locked::new();

passed_through! {
    PyMem_GetAllocator(domain: Domain, allocator: *mut PyMemAllocatorEx);
    PyObject_GetArenaAllocator(allocator: *mut PyObjectArenaAllocator);
    PyObject_SetArenaAllocator(allocator: *mut PyObjectArenaAllocator);
}

fn current(domain: Domain) -> PyMemAllocatorEx {
    let mut allocator = PyMemAllocatorEx::default();
    PyMem_GetAllocator(domain, &mut allocator);
    allocator
}

#[export]
fn PyMem_SetAllocator(domain: Domain, allocator: *mut PyMemAllocatorEx) {
    let Some(original) = ORIGINAL.get(domain as usize) else { return };
    let malloc = || current(domain).malloc.map_or(0, |malloc| malloc as usize);
    _ = original.compare_exchange(0, malloc(), Relaxed, Relaxed);
    same_function!(PyMem_SetAllocator(domain: Domain, allocator: *mut PyMemAllocatorEx));
    WAS_ANY_HOOKED.store(true, Relaxed);
    IS_HOOKED[domain as usize].store(malloc() != original.load(Relaxed), Relaxed);
}

fn noted(block: *mut c_void) -> *mut c_void {
    if !block.is_null() {
        FROM_THE_HOST.with(|blocks| blocks.insert(block as usize));
    }
    block
}

/// Runs `call` on a domain's allocator, with the GIL if that needs it.
fn through<R>(domain: Domain, call: impl FnOnce(PyMemAllocatorEx) -> Option<R>) -> Option<R> {
    let call = || call(current(domain));
    if domain == abi::PYMEM_DOMAIN_RAW { call() } else { locking::with(|_| call()) }
}

#[inline]
fn is_hooked(domain: Domain) -> bool {
    IS_HOOKED[domain as usize].load(Relaxed)
}

/// Whether a block is the host's. It is then no longer noted.
#[inline]
fn claim(block: *mut c_void) -> bool {
    WAS_ANY_HOOKED.load(Relaxed) && FROM_THE_HOST.with(|blocks| blocks.remove(&(block as usize)))
}

// Each of these gives `None` where the bridge's own allocator is to serve. No size that they are
// given exceeds `PY_SSIZE_T_MAX`.

#[inline]
pub(in crate::capi) fn malloc(domain: Domain, size: usize) -> Option<*mut c_void> {
    // SAFETY: an allocator's functions take its context.
    let call = |its: PyMemAllocatorEx| Some(noted(unsafe { its.malloc?(its.ctx, size) }));
    is_hooked(domain).then(|| through(domain, call))?
}

#[inline]
pub(in crate::capi) fn calloc(domain: Domain, count: usize, size: usize) -> Option<*mut c_void> {
    // SAFETY: as above.
    let call = |its: PyMemAllocatorEx| Some(noted(unsafe { its.calloc?(its.ctx, count, size) }));
    is_hooked(domain).then(|| through(domain, call))?
}

#[inline]
pub(in crate::capi) fn realloc(
    domain: Domain,
    old: *mut c_void,
    size: usize,
) -> Option<*mut c_void> {
    // SAFETY: as above, and the block is null or the allocator's own.
    let call = |its: PyMemAllocatorEx| Some(unsafe { its.realloc?(its.ctx, old, size) });
    let is_hosts = if old.is_null() { is_hooked(domain) } else { claim(old) };
    is_hosts
        .then(|| through(domain, call))?
        .inspect(|new| _ = noted(if new.is_null() { old } else { *new }))
}

#[inline]
pub(in crate::capi) fn free(domain: Domain, block: *mut c_void) -> Option<()> {
    // SAFETY: as above.
    let call = |its: PyMemAllocatorEx| its.free.map(|free| unsafe { free(its.ctx, block) });
    claim(block).then(|| through(domain, call))?
}
