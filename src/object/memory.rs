//! Memory that never moves: mirrors, C instances, and `PyMem_*` and `PyObject_*` blocks.
//!
//! Small blocks come from one free list per size class, carved from a reserved address range so
//! that [`free`] needs no size. Large ones come from `malloc` and count as pressure on the heap.

use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use super::{Alloc, GilCell, OutOfMemory, world};

const GRAIN: usize = 16;
const SMALL_LIMIT: usize = 512;
const CLASSES: usize = SMALL_LIMIT / GRAIN + 1;
/// A page holds blocks of one class, which its first word names.
const PAGE: usize = 1 << 15;
const RESERVATION: usize = 1 << 36;
/// Pages are made writable this many bytes at a time.
const COMMIT_STEP: usize = 1 << 20;
/// Growth of outside memory that is worth telling the heap about.
const REPORT_STEP: isize = 256 << 10;

struct Pools {
    free: [*mut u8; CLASSES],
    start: usize,
    used: usize,
    committed: usize,
    reserved: usize,
}

static POOLS: GilCell<Pools> = GilCell::new(Pools {
    free: [null_mut(); CLASSES],
    start: 0,
    used: 0,
    committed: 0,
    reserved: 0,
});

/// Net growth of `malloc`ed memory that the heap has not heard of. Threads without the GIL add to it.
static UNREPORTED: AtomicIsize = AtomicIsize::new(0);

/// Reserves the range for small blocks. Without it, every block comes from `malloc`.
pub(crate) fn reserve() {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    for size in [RESERVATION, RESERVATION >> 8] {
        // SAFETY: a new anonymous mapping touches nothing else.
        let start = unsafe { libc::mmap(null_mut(), size + PAGE, libc::PROT_NONE, flags, -1, 0) };
        if start != libc::MAP_FAILED {
            let start = (start as usize).next_multiple_of(PAGE);
            return POOLS.with(|pools| (pools.start, pools.reserved) = (start, size));
        }
    }
}

impl Pools {
    #[inline(always)]
    fn class_of(&self, block: *mut u8) -> Option<usize> {
        // SAFETY: a block in the used range lies in a page whose first word is its class.
        ((block as usize).wrapping_sub(self.start) < self.used)
            .then(|| unsafe { *((block as usize & !(PAGE - 1)) as *const usize) })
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
        Some(block)
    }

    /// Carves a new page into blocks and takes the first.
    fn refill(&mut self, class: usize) -> Option<NonNull<u8>> {
        if self.used == self.committed {
            let next = (self.start + self.committed) as *mut libc::c_void;
            let access = libc::PROT_READ | libc::PROT_WRITE;
            // SAFETY: the step lies inside our reservation.
            if self.committed == self.reserved
                || unsafe { libc::mprotect(next, COMMIT_STEP, access) } != 0
            {
                return None;
            }
            self.committed += COMMIT_STEP;
        }
        let page = self.start + self.used;
        self.used += PAGE;
        // SAFETY: the page is committed and unused.
        unsafe { (page as *mut usize).write(class) };
        let size = class * GRAIN;
        for index in (0..(PAGE - 4 * GRAIN) / size).rev() {
            self.push(class, (page + 4 * GRAIN + index * size) as *mut u8);
        }
        self.pop(class)
    }
}

/// Allocates uninitialised memory, aligned to 16 bytes.
#[inline(always)]
pub(crate) fn alloc(size: usize) -> Alloc<NonNull<u8>> {
    if size <= SMALL_LIMIT
        && let Some(block) = POOLS.with(|pools| pools.pop(size.max(1).div_ceil(GRAIN)))
    {
        return Ok(block);
    }
    alloc_slowly(size)
}

#[inline(never)]
fn alloc_slowly(size: usize) -> Alloc<NonNull<u8>> {
    let small = (size <= SMALL_LIMIT).then(|| size.max(1).div_ceil(GRAIN));
    small
        .and_then(|class| POOLS.with(|pools| pools.refill(class)))
        .map_or_else(|| raw_alloc(size), Ok)
}

#[inline]
pub(crate) fn alloc_zeroed(size: usize) -> Alloc<NonNull<u8>> {
    if size > SMALL_LIMIT {
        return raw_alloc_zeroed(size);
    }
    let block = alloc(size)?;
    // SAFETY: the block is new and has `size` bytes.
    unsafe { block.write_bytes(0, size) };
    Ok(block)
}

/// # Safety
/// `block` is null or came from this module or `malloc`, and is not used again.
#[inline(always)]
pub(crate) unsafe fn free(block: *mut u8) {
    if POOLS.with(|pools| pools.class_of(block).map(|class| pools.push(class, block))).is_none() {
        // SAFETY: what is not in a pool came from `malloc`.
        unsafe { raw_free(block) }
    }
}

/// Resizes a block, keeping its contents. On failure the old block stays.
///
/// # Safety
/// As for [`free`].
pub(crate) unsafe fn realloc(block: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    let Some(old) = NonNull::new(block) else { return alloc(size) };
    let Some(class) = POOLS.with(|pools| pools.class_of(block)) else {
        // SAFETY: what is not in a pool came from `malloc`.
        return unsafe { raw_realloc(block, size) };
    };
    if size.max(1).div_ceil(GRAIN) == class {
        return Ok(old);
    }
    let new = alloc(size)?;
    // SAFETY: both blocks hold the bytes copied, and the caller gives up the old one.
    unsafe {
        new.copy_from_nonoverlapping(old, size.min(class * GRAIN));
        free(block);
    }
    Ok(new)
}

/// `malloc`, counted as pressure. Like the other `raw_` functions it needs no GIL.
pub(crate) fn raw_alloc(size: usize) -> Alloc<NonNull<u8>> {
    // SAFETY: `malloc` accepts any size.
    counted(unsafe { libc::malloc(size.max(1)) }, size)
}

pub(crate) fn raw_alloc_zeroed(size: usize) -> Alloc<NonNull<u8>> {
    // SAFETY: `calloc` accepts any size.
    counted(unsafe { libc::calloc(size.max(1), 1) }, size)
}

/// # Safety
/// `block` is null or came from `malloc`, and is not used again if this succeeds.
pub(crate) unsafe fn raw_realloc(block: *mut u8, size: usize) -> Alloc<NonNull<u8>> {
    // SAFETY: promised by the caller.
    unsafe {
        let old = libc::malloc_usable_size(block.cast());
        counted(libc::realloc(block.cast(), size.max(1)), size.saturating_sub(old))
    }
}

/// # Safety
/// `block` is null or came from `malloc`, and is not used again.
#[inline(never)]
pub(crate) unsafe fn raw_free(block: *mut u8) {
    // SAFETY: promised by the caller.
    let size = unsafe { libc::malloc_usable_size(block.cast()) } as isize;
    // A lost update only makes a collection come a little early or late.
    UNREPORTED.store((UNREPORTED.load(Relaxed) - size).max(0), Relaxed);
    // SAFETY: promised by the caller.
    unsafe { libc::free(block.cast()) }
}

fn counted(block: *mut libc::c_void, size: usize) -> Alloc<NonNull<u8>> {
    let block = NonNull::new(block.cast()).ok_or(OutOfMemory)?;
    add_pressure(size);
    Ok(block)
}

/// Counts memory that was allocated elsewhere and that a collection might release. Needs no GIL.
#[inline]
pub(crate) fn add_pressure(size: usize) {
    let total = UNREPORTED.load(Relaxed).saturating_add_unsigned(size);
    UNREPORTED.store(total, Relaxed);
    if total > REPORT_STEP {
        world::request_attention();
    }
}

/// The growth since the last call.
pub(super) fn take_pressure() -> usize {
    UNREPORTED.swap(0, Relaxed) as usize
}
