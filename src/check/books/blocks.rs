//! The blocks in which C may keep a pointer, and who allocated those that are C's to free.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::num::NonZeroU32;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::fences::{self, Fence, padded};
use super::guards::{self, Pool, Slot};
use super::junk::Junk;
use super::sanitizer;
use crate::abi::PyObject;
use crate::check::place::libraries;
use crate::check::place::sites::{Spot, Stack};
use crate::host::reclaim::allowance;
use crate::object::{ByAddress, Obj};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Objects, module state, and blocks from `PyMem_Malloc` and its kin.
    Bridge,
    /// `malloc` or `new`. The C library may free such a block unseen.
    Library,
    Mapping,
    /// A mirror whose fields are copies of its twin's, and own no references.
    Copy,
    /// The data of one of NumPy's arrays, which is not searched.
    Data,
}

/// The functions that must be used together on a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Raw,
    Memory,
    Object,
    Container,
    Malloc,
    New,
    NewArray,
    /// The block belongs to an object, and is not C's to free.
    Lent,
}

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) size: usize,
    pub(crate) source: Source,
    pub(crate) family: Option<Family>,
    /// Where C asked for it, as a position in [`Table::spots`] from 1.
    pub(super) origin: Option<NonZeroU32>,
    pub(crate) fence: Option<Fence>,
}

impl Block {
    fn new(size: usize, source: Source, fence: Option<Fence>) -> Self {
        Self { size, source, family: None, origin: None, fence }
    }

    pub(crate) fn origin(&self) -> Option<Spot> {
        self.origin.map(|number| table().spots[number.get() as usize - 1])
    }
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) blocks: HashMap<usize, Block, ByAddress>,
    /// The size of each block that C must keep a pointer to.
    pub(super) owed: BTreeMap<usize, usize>,
    guards: Pool,
    spots: Vec<Spot>,
    spot_numbers: HashMap<(Spot, Stack), NonZeroU32>,
}

const LARGEST_CACHED: usize = 1000;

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
    LazyLock::force(&fences::IS_OF_GLIBC);
    if !sanitizer::is_on() {
        Pool::start();
    }
    // SAFETY: the handlers live as long as the process.
    unsafe { libc::pthread_atfork(Some(lock), Some(unlock), Some(unlock)) };
}

/// Enters a block that was not [`padded`].
pub(crate) fn add(block: *mut c_void, size: usize, source: Source) {
    if !block.is_null() {
        enter(&mut table(), block as usize, Block::new(size, source, None));
    }
}

/// # Safety
/// The block is null, or is guarded or from `malloc` and was [`padded`].
pub(crate) unsafe fn add_padded(block: *mut c_void, size: usize, source: Source) {
    if !block.is_null() {
        // SAFETY: promised by the caller.
        let fence = unsafe { Fence::raise(block as usize, size) };
        enter(&mut table(), block as usize, Block::new(size, source, fence));
    }
}

fn enter(table: &mut Table, address: usize, block: Block) {
    // The C library may have freed an earlier block here unseen.
    if table.blocks.insert(address, block).is_some() {
        table.owed.remove(&address);
    }
}

/// A zeroed block with its own pages, if it is the turn of one that `place` asks for.
pub(crate) fn guarded(size: usize, place: usize, source: Source) -> Option<*mut c_void> {
    let mut table = table();
    let is_due = padded(size).saturating_add(guards::HEADER) <= guards::most_bytes()
        && table.guards.is_due(place, size);
    let block = is_due.then(|| table.guards.take(padded(size)))??.block();
    // SAFETY: the slot has that room.
    let fence = unsafe { Fence::raise(block, size) };
    enter(&mut table, block, Block::new(size, source, fence));
    Some(block as *mut c_void)
}

/// A zeroed block, or null. It may be guarded if it has a `place`.
pub(crate) fn allocate(size: usize, place: Option<usize>, source: Source) -> *mut c_void {
    // SAFETY: the allocators accept any size, and that is padded.
    place.and_then(|place| guarded(size, place, source)).unwrap_or_else(|| unsafe {
        // Only `malloc` takes the blocks that this thread has just freed.
        let is_small = size <= LARGEST_CACHED;
        let block =
            if is_small { libc::malloc(padded(size)) } else { libc::calloc(padded(size), 1) };
        if is_small && !block.is_null() {
            // Without this the compiler would make the two calls one of `calloc`.
            std::hint::black_box(block).write_bytes(0, padded(size));
        }
        add_padded(block, size, source);
        block
    })
}

/// A slot that is no block, whatever any place's allowance.
pub(crate) fn spare_slot(size: usize) -> Option<Slot> {
    table().guards.take(size)
}

/// How many blocks C must keep a pointer to.
pub(crate) fn owed() -> usize {
    table().owed.len()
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
    entry.origin.and_then(|_| table.owed.remove(&(block as usize)));
    Some(entry)
}

pub(crate) fn set_source(block: usize, source: Source) {
    table().blocks.entry(block).and_modify(|entry| entry.source = source);
}

/// Notes where C got the block. If it `is_owed`, C must keep a pointer to it until it frees it.
pub(crate) fn lay_to(block: usize, spot: Spot, family: Option<Family>, is_owed: bool) {
    let Table { blocks, owed, spots, spot_numbers, .. } = &mut *table();
    if let Some(entry) = blocks.get_mut(&block) {
        let number = spot_numbers.entry((spot, spot.place.stack)).or_insert_with(|| {
            spots.push(spot);
            NonZeroU32::MIN.saturating_add(spots.len() as u32 - 1)
        });
        (entry.origin, entry.family) = (Some(*number), family.or(entry.family));
        is_owed.then(|| owed.insert(block, entry.size));
    }
}

/// The block that starts at an address, or has it inside and is C's to free.
pub(crate) fn around(address: usize) -> Option<(usize, Block)> {
    let table = table();
    let owed = table.owed.range(..=address).next_back().filter(|(at, size)| address < *at + *size);
    let start = owed.map_or(address, |block| *block.0);
    Some((start, *table.blocks.get(&start)?))
}

/// Whether an address lies in any block. It looks at them all.
pub(crate) fn any_covers(address: usize) -> bool {
    table().blocks.iter().any(|(start, block)| (*start..=start + block.size).contains(&address))
}

/// Mends the fence of each of the bridge's blocks, and gives those that were written at an offset.
pub(crate) fn mend_all() -> Vec<(usize, Block, isize)> {
    let table = table();
    allowance::note_effort(table.blocks.len());
    let own = table.blocks.iter().filter(|entry| entry.1.source == Source::Bridge);
    // SAFETY: no thread can free such a block while the table is locked.
    own.filter_map(|(start, it)| Some((*start, *it, unsafe { it.fence?.mend(*start, it.size) }?)))
        .collect()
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

/// Keeps the table right while `realloc` gives a block from `malloc` the size that it is passed.
pub(crate) fn resize(
    block: *mut c_void,
    size: usize,
    source: Source,
    realloc: &dyn Fn(usize) -> *mut c_void,
) -> *mut c_void {
    let old = remove(block);
    let moved = realloc(padded(size));
    if moved.is_null() {
        old.inspect(|old| enter(&mut table(), block as usize, *old));
        return moved;
    }
    let old_size = old.map_or(if block.is_null() { 0 } else { size }, |old| old.size);
    // SAFETY: the size was padded. What lies past the old size is new, and a stale pointer there
    // would hide a leak.
    unsafe {
        Junk::Unset.fill(moved as usize + old_size..moved as usize + size);
        add_padded(moved, size, source);
    }
    moved
}

/// Whether an instance's deallocator has run, and has left its block.
pub(crate) fn is_resting(object: Obj) -> bool {
    get(object.cast()).and_then(|block| block.origin()).is_some_and(|spot| spot.place.is_function)
}

/// Whether an object's header can be read, though the ledger may have missed its end.
pub(crate) fn holds(object: Obj) -> bool {
    let address = object.ptr() as usize;
    get(object.cast()).is_some_and(|block| block.size >= size_of::<PyObject>())
        || libraries::is_static(address)
}
