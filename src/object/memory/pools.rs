//! The allocator behind mirrors, C instances and `PyObject_*` blocks.
//!
//! Small blocks come from one free list per size class, carved from one range of addresses so
//! that [`free`] needs no size. Large ones come from `malloc` and count as pressure on the heap.
//! Instances of C's container types have classes of their own, so the cycle finder can list them.

use std::ptr::{NonNull, null_mut};

use hashbrown::HashSet;

use super::attention;
use super::pages::{self, PAGE, Pages};
use super::pressure::{Alloc, raw_alloc, raw_alloc_zeroed, raw_free, raw_realloc, raw_size};
use super::tracing::{self, Family};
use crate::heap::OutOfMemory;
use crate::heap::run::prefetch;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, observer};

const GRAIN: usize = 16;
const SMALL_LIMIT: usize = 512;
const CLASSES: usize = SMALL_LIMIT / GRAIN + 1;

/// The start of a page, which holds blocks of one class.
#[repr(C, align(64))]
struct Header {
    class: usize,
    /// Its free blocks, while the pools are being trimmed, and otherwise zero.
    free: usize,
}

#[inline(always)]
fn header_of(block: *mut u8) -> *mut Header {
    (block as usize & !(PAGE - 1)) as *mut Header
}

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

fn blocks(
    page: usize,
    class: usize,
) -> impl DoubleEndedIterator<Item = *mut u8> + ExactSizeIterator {
    const HEADER: usize = size_of::<Header>();
    (0..(PAGE - HEADER) / block_size(class))
        .map(move |index| (page + HEADER + index * block_size(class)) as *mut u8)
}

#[derive(Guarded)]
struct Pools {
    /// The classes for plain blocks, and then the same again for containers.
    free: [*mut u8; 2 * CLASSES],
    containers: Containers,
    pages: Pages,
}

static POOLS: GilCell<Pools> = GilCell::new(Pools {
    free: [null_mut(); 2 * CLASSES],
    containers: Containers { pages: Vec::new(), large: None, in_use: 0, quota: 0 },
    pages: Pages::NONE,
});

/// Until this is called, every block comes from `malloc`.
pub(crate) fn start_pools(gil: Gil) {
    POOLS.with(gil, |pools| pools.pages.locate());
}

/// Returns to the system each page whose blocks are all free. It visits every free block.
pub(crate) fn trim_pools(gil: Gil) {
    POOLS.with(gil, |pools| (0..2 * CLASSES).for_each(|class| pools.trim(class)));
}

impl Pools {
    #[inline(always)]
    fn holds(&self, block: *mut u8) -> bool {
        self.pages.contain(block)
    }

    #[inline(always)]
    fn class_of(&self, block: *mut u8) -> Option<usize> {
        // SAFETY: a block in the used range lies in a page that starts with a header.
        self.holds(block).then(|| unsafe { (*header_of(block)).class })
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
        self.containers.pages.try_reserve(1).ok()?;
        let page = self.pages.take()?;
        // SAFETY: the page is mapped and unused.
        unsafe { (page as *mut Header).write(Header { class, free: 0 }) };
        self.carve(page, class);
        self.pop(class)
    }

    fn carve(&mut self, page: usize, class: usize) {
        if class >= CLASSES {
            self.containers.pages.push(page);
        }
        blocks(page, class).rev().for_each(|block| self.push(class, block));
    }

    fn trim(&mut self, class: usize) {
        // One free block of each page that has any, chained like a free list.
        let (mut firsts, mut others) = (null_mut::<u8>(), null_mut::<u8>());
        // SAFETY: a free block's first word is ours, and its page starts with a header. A page is
        // given back only when none of its blocks is in use or on a list.
        unsafe {
            let next = |list: &mut *mut u8| {
                let block = NonNull::new(*list)?.as_ptr();
                *list = block.cast::<*mut u8>().read();
                Some(block)
            };
            let is_idle = |block| (*header_of(block)).free == blocks(0, class).len();
            while let Some(block) = next(&mut self.free[class]) {
                (*header_of(block)).free += 1;
                let list = if (*header_of(block)).free == 1 { &mut firsts } else { &mut others };
                block.cast::<*mut u8>().write(std::mem::replace(list, block));
            }
            while let Some(block) = next(&mut others) {
                if !is_idle(block) {
                    self.push(class, block);
                }
            }
            let page_stays = |page: &usize| {
                (*(*page as *const Header)).class != class || !is_idle(*page as *mut u8)
            };
            self.containers.pages.retain(page_stays);
            while let Some(block) = next(&mut firsts) {
                let (page, was_idle) = (header_of(block) as usize, is_idle(block));
                (*header_of(block)).free = 0;
                if !was_idle {
                    self.push(class, block);
                } else if !self.pages.give_back(page) {
                    self.carve(page, class);
                }
            }
        }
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
    let class = (size <= SMALL_LIMIT && !tracing::is_on()).then(|| CLASSES + size.div_ceil(GRAIN));
    let block = match class
        .and_then(|class| POOLS.with(gil, |pools| pools.pop(class).or_else(|| pools.refill(class))))
    {
        Some(block) => {
            // SAFETY: the block is new and has `size` bytes.
            unsafe { block.write_bytes(0, size) };
            block
        }
        None => alloc_large_container(gil, size)?,
    };
    POOLS.with(gil, |pools| pools.containers.in_use += 1);
    if containers_over_quota(gil) {
        attention::request();
    }
    Ok(block)
}

#[inline(never)]
fn alloc_large_container(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    let block = POOLS.with(gil, |pools| {
        let large = pools.containers.large.get_or_insert_default();
        large.try_reserve(1).map_err(|_| OutOfMemory)?;
        raw_alloc_zeroed(size).inspect(|block| _ = large.insert(*block))
    })?;
    tracing::track(Family::Managed, block, size);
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
                .flat_map(|page| blocks(*page, (*(*page as *const Header)).class))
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
    tracing::untrack(block);
    if observer::tell(|observer| observer.quarantine(gil, block)).is_none() {
        // SAFETY: what is not in a pool came from `malloc`.
        unsafe { raw_free(block) }
    }
}

/// Resizes a block, keeping its contents. On failure the old block stays.
///
/// # Safety
/// As for [`free`]. The block is not a container's, and the GIL is held if it is from a pool.
pub(crate) unsafe fn realloc(block: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    let Some(old) = NonNull::new(block).filter(|_| pages::contain(block)) else {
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
        .map_or_else(|| unsafe { raw_size(block.as_ptr()) }, block_size)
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
