//! Hooks in the host's allocators: C's own, and the debug hooks of `-X dev`.
//!
//! While a domain has one, C's blocks come from the host, so that the hook sees them. Each goes back
//! to where it came from, whatever is set by then. The checker keeps C's blocks to itself.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use hashbrown::HashMap;

use super::prelude::*;
use crate::abi::{PyMemAllocatorDomain as Domain, PyMemAllocatorEx, PyObjectArenaAllocator};
use crate::host::cpython::invoke::same_function;
use crate::host::cpython::locking;
use crate::host::support::locked::Locked;
use crate::object::freeing;
use crate::object::memory::FOREIGN_FREE;

/// Each domain's `malloc` from before C set any, or zero.
static ORIGINAL: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
static IS_HOOKED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static IS_DEBUGGED: AtomicBool = AtomicBool::new(false);
static FROM_THE_HOST: Locked<HashMap<usize, Domain>> = Locked::new();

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
    set_hooked(domain, malloc() != original.load(Relaxed));
}

fn set_hooked(domain: Domain, is_hooked: bool) {
    FOREIGN_FREE.get_or_init(|| {
        |block| claim(block.cast()).and_then(|its| give_back(its, block.cast())).is_some()
    });
    IS_HOOKED[domain as usize].store(is_hooked, Relaxed);
}

/// Notes the debug hooks, which the host has from its start or not at all.
pub(in crate::capi) fn start() -> Res<()> {
    let flags = Host::import(c"sys", c"flags")?;
    let asked = std::env::var("PYTHONMALLOC").ok().filter(|name| !name.is_empty());
    let by_default = cfg!(py_sys_config = "Py_DEBUG") || flags.int_attr(c"dev_mode")? != 0;
    let is_ignored = flags.int_attr(c"ignore_environment")? != 0;
    let is_on = asked.filter(|_| !is_ignored).map_or(by_default, |name| name.ends_with("debug"));
    IS_DEBUGGED.store(is_on, Relaxed);
    is_on.then(|| set_hooked(abi::PYMEM_DOMAIN_RAW, false));
    Ok(())
}

fn noted(domain: Domain, block: *mut c_void) -> *mut c_void {
    if !block.is_null() {
        FROM_THE_HOST.with(|blocks| blocks.insert(block as usize, domain));
    }
    block
}

/// Runs `call` on a domain's allocator. PyPy's wheels need no GIL for any, so it is taken for them.
fn through<R>(domain: Domain, call: impl FnOnce(PyMemAllocatorEx) -> Option<R>) -> Option<R> {
    let call = || call(current(domain));
    let may_lack_gil = domain != abi::PYMEM_DOMAIN_RAW && freeing::has_silent_code();
    if may_lack_gil { locking::with(|_| call()) } else { call() }
}

/// Those wheels may also mix the families with `malloc`, which the debug hooks would refuse.
#[inline]
fn is_hooked(domain: Domain) -> bool {
    let is_debugged = || IS_DEBUGGED.load(Relaxed) && !freeing::has_silent_code();
    FOREIGN_FREE.get().is_some()
        && !observer::is_on()
        && (IS_HOOKED[domain as usize].load(Relaxed) || is_debugged())
}

/// The domain of a block that is the host's. It is then no longer noted.
#[inline]
fn claim(block: *mut c_void) -> Option<Domain> {
    FOREIGN_FREE.get().and_then(|_| FROM_THE_HOST.with(|blocks| blocks.remove(&(block as usize))))
}

fn give_back(domain: Domain, block: *mut c_void) -> Option<()> {
    // SAFETY: an allocator's functions take its context, and the block is the host's.
    through(domain, |its| its.free.map(|free| unsafe { free(its.ctx, block) }))
}

// Each of these gives `None` where the bridge's own allocator is to serve. No size that they are
// given exceeds `PY_SSIZE_T_MAX`.

#[inline]
pub(in crate::capi) fn malloc(domain: Domain, size: usize) -> Option<*mut c_void> {
    // SAFETY: an allocator's functions take its context.
    let call = |its: PyMemAllocatorEx| Some(noted(domain, unsafe { its.malloc?(its.ctx, size) }));
    is_hooked(domain).then(|| through(domain, call))?
}

#[inline]
pub(in crate::capi) fn calloc(domain: Domain, count: usize, size: usize) -> Option<*mut c_void> {
    // SAFETY: as above.
    let call =
        |its: PyMemAllocatorEx| Some(noted(domain, unsafe { its.calloc?(its.ctx, count, size) }));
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
    let is_hosts = if old.is_null() { is_hooked(domain) } else { claim(old).is_some() };
    is_hosts
        .then(|| through(domain, call))?
        .inspect(|new| _ = noted(domain, if new.is_null() { old } else { *new }))
}

#[inline]
pub(in crate::capi) fn free(domain: Domain, block: *mut c_void) -> Option<()> {
    claim(block).and_then(|_| give_back(domain, block))
}
