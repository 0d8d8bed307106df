//! The blocks in which C may keep a pointer, and who allocated those that are C's to free.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::guards::{self, Pool, Slot};
use crate::abi::PyObject;
use crate::check::place::libraries;
use crate::check::place::sites::Site;
use crate::object::{ByAddress, Obj};

/// More new memory than this comes straight from the system, with no stale pointers in it.
const MOST_CLEARED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Objects, module state, and blocks from `PyMem_Malloc` and its kin.
    Bridge,
    /// `malloc` or `new`. The C library may free such a block unseen.
    Library,
    Mapping,
}

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) size: usize,
    pub(crate) source: Source,
    /// The number of the site at which C asked the API for it.
    pub(crate) site: Option<NonZeroU32>,
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) blocks: HashMap<usize, Block, ByAddress>,
    /// The size of each block that C must keep a pointer to.
    pub(super) owed: BTreeMap<usize, usize>,
    guards: Pool,
}

/// Threads without the GIL allocate too.
static BLOCKS: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);

pub(super) fn table() -> MutexGuard<'static, Table> {
    BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps `fork` from copying the table while another thread has it.
pub(crate) fn start() {
    thread_local!(static HELD: RefCell<Option<MutexGuard<'static, Table>>> = const { RefCell::new(None) });
    extern "C" fn lock() {
        HELD.set(Some(table()));
    }
    extern "C" fn unlock() {
        HELD.set(None);
    }
    Pool::start();
    // SAFETY: the handlers live as long as the process.
    unsafe { libc::pthread_atfork(Some(lock), Some(unlock), Some(unlock)) };
}

pub(crate) fn add(block: *mut c_void, size: usize, source: Source) {
    if !block.is_null() {
        table().blocks.insert(block as usize, Block { size, source, site: None });
    }
}

/// The size to ask `malloc` for. Its own pointers to the next chunk must not seem to lead here.
pub(crate) fn padded(size: usize) -> usize {
    size.saturating_add(2 * size_of::<usize>())
}

/// A zeroed block of the bridge's, or null. It may be guarded if it has a `place`.
pub(crate) fn allocate(size: usize, place: Option<usize>) -> *mut c_void {
    let mut table = table();
    let is_due = |place: &usize| size <= guards::most_bytes() && table.guards.is_due(*place, size);
    let block = match place.filter(is_due).and_then(|_| table.guards.take(size)) {
        Some(slot) => slot.start as *mut c_void,
        // SAFETY: `calloc` accepts any size.
        None => unsafe { libc::calloc(padded(size), 1) },
    };
    if !block.is_null() {
        table.blocks.insert(block as usize, Block { size, source: Source::Bridge, site: None });
    }
    block
}

/// A slot that is no block, whatever any place's allowance.
pub(crate) fn spare_slot(size: usize) -> Option<Slot> {
    table().guards.take(size)
}

pub(crate) fn renew_allowances() {
    table().guards.next_round();
}

/// The memory that a block of the bridge's takes.
///
/// # Safety
/// The block is guarded or from `malloc`.
pub(crate) unsafe fn footprint(block: *mut c_void) -> usize {
    // SAFETY: promised by the caller.
    Slot::at(block as usize).map_or_else(|| unsafe { libc::malloc_usable_size(block) }, |s| s.size)
}

/// Really frees a block that has been removed.
///
/// # Safety
/// The block is guarded or from `malloc`, and is not used again.
pub(crate) unsafe fn release(block: *mut c_void) {
    match Slot::at(block as usize) {
        Some(slot) => table().guards.give_back(slot),
        // SAFETY: promised by the caller.
        None => unsafe { libc::free(block) },
    }
}

pub(crate) fn get(block: *mut c_void) -> Option<Block> {
    table().blocks.get(&(block as usize)).copied()
}

pub(crate) fn remove(block: *mut c_void) -> Option<Block> {
    let mut table = table();
    let entry = table.blocks.remove(&(block as usize))?;
    entry.site.and_then(|_| table.owed.remove(&(block as usize)));
    Some(entry)
}

/// Notes that C got the block at `site`, and must keep a pointer to it until it frees it.
pub(crate) fn lay_to(block: usize, site: Site) {
    let Table { blocks, owed, .. } = &mut *table();
    if let Some(entry) = blocks.get_mut(&block) {
        entry.site = Some(site.number());
        owed.insert(block, entry.size);
    }
}

/// Notes that a pointer has gone where no search reaches. Its block is never taken for lost.
pub(crate) fn entrust(address: usize) {
    let owed = &mut table().owed;
    if let Some((&start, size)) = owed.range(..=address).next_back()
        && address <= start + size
    {
        owed.remove(&start);
    }
}

/// Wipes new memory, where a stale pointer would hide a leak.
///
/// # Safety
/// `block` is null, or has these bytes and nothing in them yet.
pub(crate) unsafe fn clear(block: *mut c_void, bytes: Range<usize>) {
    if !block.is_null() && (1..=MOST_CLEARED).contains(&bytes.len()) {
        // SAFETY: promised by the caller.
        unsafe { block.cast::<u8>().add(bytes.start).write_bytes(0, bytes.len()) };
    }
}

/// Keeps the table right while `realloc` resizes a block from `malloc`.
pub(crate) fn resize(
    block: *mut c_void,
    size: usize,
    source: Source,
    realloc: &dyn Fn() -> *mut c_void,
) -> *mut c_void {
    let old_size = if block.is_null() { Some(0) } else { remove(block).map(|entry| entry.size) };
    let moved = realloc();
    if let Some(old_size) = old_size {
        // SAFETY: what lies past the old size is new.
        unsafe { clear(moved, old_size..size) };
        if moved.is_null() && size != 0 {
            add(block, old_size, source);
        }
    }
    add(moved, size, source);
    moved
}

/// Whether an object's header can be read, though the ledger may have missed its end.
pub(crate) fn holds(object: Obj) -> bool {
    let address = object.ptr() as usize;
    get(object.cast()).is_some_and(|block| block.size >= size_of::<PyObject>())
        || libraries::is_static(object.gil(), address)
}
