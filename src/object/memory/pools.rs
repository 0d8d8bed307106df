//! The allocator behind mirrors, C instances and `PyObject_*` blocks.
//!
//! Small blocks come from one free list per size class, carved from a reserved address range so
//! that [`free`] needs no size. Large ones come from `malloc` and count as pressure on the heap.
//! Instances of C's container types have classes of their own, so the cycle finder can list them.

use std::ptr::{NonNull, null_mut};
use std::sync::OnceLock;

use hashbrown::HashSet;

use super::attention;
use super::pressure::{Alloc, raw_alloc, raw_alloc_zeroed, raw_free, raw_realloc};
use crate::heap::run::prefetch;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, observer};

const GRAIN: usize = 16;
const SMALL_LIMIT: usize = 512;
const CLASSES: usize = SMALL_LIMIT / GRAIN + 1;
/// A page holds blocks of one class, which its first word names.
const PAGE: usize = 1 << 15;
const RESERVATION: usize = 1 << 36;
/// Pages are made writable this many bytes at a time.
const COMMIT_STEP: usize = 1 << 20;

#[derive(Guarded)]
struct Containers {
    pages: Vec<usize>,
    /// Those that came from `malloc`.
    large: Option<HashSet<NonNull<u8>>>,
    in_use: usize,
    /// When more than this are in use, the next safe point hears of it.
    quota: usize,
}

/// The offset of `ob_type`, which is null in a container's block when that is free.
const TYPE_OFFSET: usize = std::mem::offset_of!(crate::abi::PyObject, ob_type);

#[inline(always)]
fn block_size(class: usize) -> usize {
    class % CLASSES * GRAIN
}

fn blocks(page: usize, class: usize) -> impl DoubleEndedIterator<Item = *mut u8> {
    const HEADER: usize = 4 * GRAIN;
    (0..(PAGE - HEADER) / block_size(class))
        .map(move |index| (page + HEADER + index * block_size(class)) as *mut u8)
}

#[derive(Guarded)]
struct Pools {
    /// The classes for plain blocks, and then the same again for containers.
    free: [*mut u8; 2 * CLASSES],
    containers: Containers,
    start: usize,
    used: usize,
    committed: usize,
    reserved: usize,
}

static POOLS: GilCell<Pools> = GilCell::new(Pools {
    free: [null_mut(); 2 * CLASSES],
    containers: Containers { pages: Vec::new(), large: None, in_use: 0, quota: 0 },
    start: 0,
    used: 0,
    committed: 0,
    reserved: 0,
});

/// The start and size of the reserved range.
static RANGE: OnceLock<(usize, usize)> = OnceLock::new();

/// Reserves the range for small blocks. Without it, every block comes from `malloc`.
pub(crate) fn reserve(gil: Gil) {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    for size in [RESERVATION, RESERVATION >> 8] {
        // SAFETY: a new anonymous mapping touches nothing else.
        let start = unsafe { libc::mmap(null_mut(), size + PAGE, libc::PROT_NONE, flags, -1, 0) };
        if start != libc::MAP_FAILED {
            let start = (start as usize).next_multiple_of(PAGE);
            RANGE.get_or_init(|| (start, size));
            return POOLS.with(gil, |pools| (pools.start, pools.reserved) = (start, size));
        }
    }
}

impl Pools {
    #[inline(always)]
    fn holds(&self, block: *mut u8) -> bool {
        (block as usize).wrapping_sub(self.start) < self.used
    }

    #[inline(always)]
    fn class_of(&self, block: *mut u8) -> Option<usize> {
        // SAFETY: a block in the used range lies in a page whose first word is its class.
        self.holds(block).then(|| unsafe { *((block as usize & !(PAGE - 1)) as *const usize) })
    }

    #[inline(always)]
    fn push(&mut self, class: usize, block: *mut u8) {
        // SAFETY: the block is free, so its first word is ours; classes read from pages are in range.
        unsafe {
            let head = self.free.get_unchecked_mut(class);
            block.cast::<*mut u8>().write(*head);
            *head = block;
        }
    }

    #[inline(always)]
    fn pop(&mut self, class: usize) -> Option<NonNull<u8>> {
        let block = NonNull::new(self.free[class])?;
        // SAFETY: a free block's first word is the next one.
        self.free[class] = unsafe { block.cast::<*mut u8>().read() };
        // Blocks are freed in batches, so the next has often left the cache.
        prefetch(self.free[class] as usize);
        Some(block)
    }

    /// Carves a new page into blocks and takes the first.
    fn refill(&mut self, class: usize) -> Option<NonNull<u8>> {
        if self.used == self.committed {
            let next = (self.start + self.committed) as *mut libc::c_void;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            // SAFETY: the step lies inside our reservation.
            let commit = || unsafe { libc::mprotect(next, COMMIT_STEP, access) } == 0;
            if self.committed == self.reserved || !commit() {
                return None;
            }
            self.committed += COMMIT_STEP;
        }
        let page = self.start + self.used;
        self.used += PAGE;
        // SAFETY: the page is committed and unused.
        unsafe { (page as *mut usize).write(class) };
        if class >= CLASSES {
            self.containers.pages.push(page);
        }
        blocks(page, class).rev().for_each(|block| self.push(class, block));
        self.pop(class)
    }
}

/// Allocates uninitialised memory, aligned to 16 bytes.
#[inline(always)]
pub(crate) fn alloc(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    if size <= SMALL_LIMIT
        && let Some(block) = POOLS.with(gil, |pools| pools.pop(size.max(1).div_ceil(GRAIN)))
    {
        return Ok(block);
    }
    alloc_slowly(gil, size)
}

#[inline(never)]
fn alloc_slowly(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    let small = (size <= SMALL_LIMIT).then(|| size.max(1).div_ceil(GRAIN));
    small
        .and_then(|class| POOLS.with(gil, |pools| pools.refill(class)))
        .map_or_else(|| raw_alloc(size), Ok)
}

#[inline]
pub(crate) fn alloc_zeroed(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    if size > SMALL_LIMIT {
        return raw_alloc_zeroed(size);
    }
    let block = alloc(gil, size)?;
    // SAFETY: the block is new and has `size` bytes.
    unsafe { block.write_bytes(0, size) };
    Ok(block)
}

/// Allocates zeroed memory for an instance of one of C's container types.
#[inline]
pub(crate) fn alloc_container(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    let class = (size <= SMALL_LIMIT).then(|| CLASSES + size.div_ceil(GRAIN));
    let block = match class
        .and_then(|class| POOLS.with(gil, |pools| pools.pop(class).or_else(|| pools.refill(class))))
    {
        Some(block) => {
            // SAFETY: the block is new and has `size` bytes.
            unsafe { block.write_bytes(0, size) };
            block
        }
        None => {
            let block = raw_alloc_zeroed(size)?;
            POOLS.with(gil, |pools| pools.containers.large.get_or_insert_default().insert(block));
            block
        }
    };
    POOLS.with(gil, |pools| pools.containers.in_use += 1);
    if containers_over_quota(gil) {
        attention::request();
    }
    Ok(block)
}

pub(crate) fn containers_in_use(gil: Gil) -> usize {
    POOLS.with(gil, |pools| pools.containers.in_use)
}

#[inline]
pub(crate) fn containers_over_quota(gil: Gil) -> bool {
    POOLS.with(gil, |pools| pools.containers.in_use > pools.containers.quota)
}

/// Lets the containers in use grow by this many before a safe point is asked for.
pub(crate) fn set_container_quota(gil: Gil, growth: usize) {
    POOLS.with(gil, |pools| pools.containers.quota = pools.containers.in_use + growth);
}

/// The instances of C's container types, apart from those that have no count: they are being
/// deallocated, or wait on a free list of C's.
pub(crate) fn containers(gil: Gil) -> Vec<Obj> {
    POOLS.with(gil, |pools| {
        let large = pools.containers.large.iter().flatten().map(|block| block.as_ptr());
        // SAFETY: a page starts with its class, and a block with a type in it is an object.
        unsafe {
            let small = (pools.containers.pages.iter())
                .flat_map(|page| blocks(*page, *(*page as *const usize)))
                .filter(|block| block.add(TYPE_OFFSET).cast::<usize>().read() != 0);
            let all = large.chain(small).map(|block| Obj::new_unchecked(block));
            all.filter(|container| container.count() > 0).collect()
        }
    })
}

/// Puts a block on its free list. False if it belongs to none.
#[inline(always)]
unsafe fn recycle(gil: Gil, block: *mut u8) -> bool {
    POOLS.with(gil, |pools| {
        let Some(class) = pools.class_of(block) else { return false };
        if class >= CLASSES {
            pools.containers.in_use -= 1;
            // SAFETY: a container's block has room for a header.
            unsafe { block.add(TYPE_OFFSET).cast::<usize>().write(0) };
        }
        pools.push(class, block);
        true
    })
}

/// Puts a block that [`alloc`] gave for `SIZE` on its free list. False if it belongs to none.
///
/// # Safety
/// The block is not used again if this succeeds.
#[inline(always)]
pub(crate) unsafe fn recycle_sized<const SIZE: usize>(gil: Gil, block: *mut u8) -> bool {
    POOLS.with(gil, |pools| {
        pools.holds(block).then(|| pools.push(SIZE.div_ceil(GRAIN), block)).is_some()
    })
}

/// # Safety
/// `block` is null or came from this module or `malloc`, and is not used again.
#[inline(always)]
pub(crate) unsafe fn free(gil: Gil, block: *mut u8) {
    // SAFETY: promised by the caller.
    unsafe {
        if !recycle(gil, block) {
            free_large(gil, block);
        }
    }
}

#[inline(never)]
unsafe fn free_large(gil: Gil, block: *mut u8) {
    POOLS.with(gil, |pools| {
        let large = pools.containers.large.as_mut().filter(|large| !large.is_empty());
        pools.containers.in_use -= usize::from(
            large.zip(NonNull::new(block)).is_some_and(|(large, block)| large.remove(&block)),
        );
    });
    if observer::tell(|observer| observer.quarantine(gil, block)).is_none() {
        // SAFETY: what is not in a pool came from `malloc`.
        unsafe { raw_free(block) }
    }
}

/// Whether a block is in a pool. It reads only what never changes, so it needs no GIL.
fn is_pooled(block: *mut u8) -> bool {
    let (start, size) = RANGE.get().copied().unwrap_or_default();
    (block as usize).wrapping_sub(start) < size
}

/// Like [`free`], but needs no GIL for a block that came from `malloc`.
///
/// # Safety
/// As for [`free`]. The block is not a container's, and the GIL is held if it is from a pool.
#[inline]
pub(crate) unsafe fn free_data(block: *mut u8) {
    // SAFETY: promised by the caller.
    unsafe { if is_pooled(block) { free(Gil::assume(), block) } else { raw_free(block) } }
}

/// Resizes a block, keeping its contents. On failure the old block stays.
///
/// # Safety
/// As for [`free_data`].
pub(crate) unsafe fn realloc(block: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    let Some(old) = NonNull::new(block).filter(|_| is_pooled(block)) else {
        // SAFETY: what is not in a pool is null or came from `malloc`.
        return unsafe { raw_realloc(block, size) };
    };
    // SAFETY: promised by the caller, since the block is from a pool.
    let gil = unsafe { Gil::assume() };
    if size.max(1).next_multiple_of(GRAIN) == usable_size(gil, old) {
        return Ok(old);
    }
    // SAFETY: promised by the caller.
    Ok(unsafe { relocate(gil, old, alloc(gil, size)?, size) })
}

fn usable_size(gil: Gil, block: NonNull<u8>) -> usize {
    // SAFETY: what is not in a pool came from `malloc`.
    POOLS
        .with(gil, |pools| pools.class_of(block.as_ptr()))
        .map_or_else(|| unsafe { libc::malloc_usable_size(block.as_ptr().cast()) }, block_size)
}

/// Copies a block into a new one of `size` bytes, and frees it.
///
/// # Safety
/// As for [`free`].
pub(crate) unsafe fn relocate(
    gil: Gil,
    old: NonNull<u8>,
    new: NonNull<u8>,
    size: usize,
) -> NonNull<u8> {
    // SAFETY: both blocks hold the bytes copied, and the caller gives up the old one.
    unsafe {
        new.copy_from_nonoverlapping(old, size.min(usable_size(gil, old)));
        free(gil, old.as_ptr());
    }
    new
}
