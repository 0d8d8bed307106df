//! The allocator behind mirrors, C instances and `PyObject_*` blocks.
//!
//! Small blocks come from [size classes](classes), carved from one range of addresses so
//! that [`free`] needs no size. Large ones come from `malloc` and count as pressure on the heap.
//! Instances of C's container types have classes of their own, so the cycle finder can list them.

use std::ptr::NonNull;

use hashbrown::HashSet;

use super::attention;
use super::classes::{self, Class, GRAIN, SIZES, SMALL_LIMIT, block_size, blocks};
use super::pages::{self, Pages};
use super::pressure::{Alloc, raw_alloc, raw_alloc_zeroed, raw_free, raw_realloc, raw_size};
use super::tracing::{self, Family};
use crate::heap::OutOfMemory;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, observer};

#[derive(Guarded)]
struct Containers {
    pages: Vec<usize>,
    /// Those that came from `malloc`.
    large: Option<HashSet<NonNull<u8>>>,
    in_use: usize,
}

/// The offset of `ob_type`, which is null in a container's block when that is free.
const TYPE_OFFSET: usize = std::mem::offset_of!(crate::abi::PyObject, ob_type);

#[derive(Guarded)]
struct Pools {
    classes: [Class; 2 * SIZES],
    containers: Containers,
    pages: Pages,
}

static POOLS: GilCell<Pools> = GilCell::new(Pools {
    classes: [Class::EMPTY; 2 * SIZES],
    containers: Containers { pages: Vec::new(), large: None, in_use: 0 },
    pages: Pages::NONE,
});

/// Until this is called, every block comes from `malloc`.
pub(crate) fn start_pools(gil: Gil) {
    POOLS.with(gil, |pools| pools.pages.locate());
}

/// Returns to the system each page whose blocks are all free.
pub(crate) fn trim_pools(gil: Gil) {
    POOLS.with(gil, |Pools { classes, containers, pages }| {
        let (plain, others) = classes.split_at_mut(SIZES);
        plain.iter_mut().for_each(|class| class.trim(pages, drop));
        let mut gone = HashSet::new();
        others.iter_mut().for_each(|class| class.trim(pages, |page| _ = gone.insert(page)));
        containers.pages.retain(|page| !gone.contains(page));
    });
}

impl Pools {
    #[inline]
    fn holds(&self, block: *mut u8) -> bool {
        self.pages.contain(block)
    }

    #[inline]
    fn class_of(&self, block: *mut u8) -> Option<usize> {
        // SAFETY: the block is in one of the pages.
        self.holds(block).then(|| unsafe { classes::class_of(block) })
    }

    /// # Safety
    /// The block is of this class, and is not used again.
    #[inline]
    unsafe fn push(&mut self, class: usize, block: *mut u8) {
        // SAFETY: promised by the caller, so the class is in range.
        unsafe { self.classes.get_unchecked_mut(class).push(block) }
    }

    #[inline]
    fn pop(&mut self, class: usize) -> Option<NonNull<u8>> {
        self.classes[class].pop()
    }

    /// Takes a block from another page, which may be a new one.
    fn refill(&mut self, class: usize) -> Option<NonNull<u8>> {
        if let Some(block) = self.classes[class].pop_from_next() {
            return Some(block);
        }
        self.containers.pages.try_reserve(1).ok()?;
        let page = self.pages.take()?;
        self.containers.pages.extend((class >= SIZES).then_some(page));
        // SAFETY: the page is mapped and unused.
        unsafe { self.classes[class].carve(page, class) };
        self.pop(class)
    }
}

/// Allocates uninitialised memory, aligned to 16 bytes.
#[inline]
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
    unsafe { zero(block, size) };
    Ok(block)
}

/// Most blocks are so small that a call to `memset` would cost more than the rest.
///
/// # Safety
/// The block has `size` bytes.
#[inline]
unsafe fn zero(block: NonNull<u8>, size: usize) {
    const PART: usize = 32;
    // SAFETY: promised by the caller. The two parts may overlap.
    unsafe {
        if (PART..=2 * PART).contains(&size) {
            block.write_bytes(0, PART);
            block.add(size - PART).write_bytes(0, PART);
        } else {
            block.write_bytes(0, size);
        }
    }
}

/// Allocates zeroed memory for an instance of one of C's container types.
#[inline]
pub(crate) fn alloc_container(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    let class = (size <= SMALL_LIMIT && !tracing::is_on()).then(|| SIZES + size.div_ceil(GRAIN));
    let block = match class
        .and_then(|class| POOLS.with(gil, |pools| pools.pop(class).or_else(|| pools.refill(class))))
    {
        Some(block) => {
            // SAFETY: the block is new and has `size` bytes.
            unsafe { zero(block, size) };
            block
        }
        None => alloc_large_container(gil, size)?,
    };
    POOLS.with(gil, |pools| pools.containers.in_use += 1);
    attention::count_object();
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

/// The instances of C's container types, apart from those that have no count: they are being
/// deallocated, or wait on a free list of C's.
pub(crate) fn containers(gil: Gil) -> Vec<Obj> {
    POOLS.with(gil, |pools| {
        let large = pools.containers.large.iter().flatten().map(|block| block.as_ptr());
        // SAFETY: a page starts with its class, and a block with a type in it is an object.
        unsafe {
            let small = (pools.containers.pages.iter())
                .flat_map(|page| blocks(*page, classes::class_of(*page as *mut u8)))
                .filter(|block| block.add(TYPE_OFFSET).cast::<usize>().read() != 0);
            let all = large.chain(small).map(|block| Obj::new_unchecked(block));
            all.filter(|container| container.count() > 0).collect()
        }
    })
}

#[inline]
pub(crate) fn is_pooled(gil: Gil, block: *mut u8) -> bool {
    POOLS.with(gil, |pools| pools.holds(block))
}

/// Puts a block on its free list. False if it belongs to none.
#[inline]
unsafe fn recycle(gil: Gil, block: *mut u8) -> bool {
    POOLS.with(gil, |pools| {
        let Some(class) = pools.class_of(block) else { return false };
        if class >= SIZES {
            pools.containers.in_use -= 1;
            // SAFETY: a container's block has room for a header.
            unsafe { block.add(TYPE_OFFSET).cast::<usize>().write(0) };
        }
        // SAFETY: the caller gives up the block.
        unsafe { pools.push(class, block) };
        true
    })
}

/// Puts a block that [`alloc`] gave for `SIZE` on its free list. False if it belongs to none.
///
/// # Safety
/// The block is not used again if this succeeds.
#[inline]
pub(crate) unsafe fn recycle_sized<const SIZE: usize>(gil: Gil, block: *mut u8) -> bool {
    POOLS.with(gil, |pools| {
        // SAFETY: promised by the caller.
        pools.holds(block).then(|| unsafe { pools.push(SIZE.div_ceil(GRAIN), block) }).is_some()
    })
}

/// # Safety
/// `block` is null or came from this module or `malloc`, and is not used again.
#[inline]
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
