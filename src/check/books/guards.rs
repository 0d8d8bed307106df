//! Blocks that have pages to themselves, so that any access faults once they are freed.
//!
//! Each costs a page and two system calls, so only a share of what each place allocates is guarded.

use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use hashbrown::HashMap;

use super::fences::IS_OF_GLIBC;

/// The slots of each size have this much address space. The sizes are a page, two, four and so on.
const SHELF: usize = 64 << 20;
const SHELVES: usize = 9;
const SMALLEST_PAGE: usize = 4096;
/// A place gets a guard for this many blocks at first, this many after each search, and then for
/// one block in so many.
const AT_FIRST: u32 = 256;
const AFTER_SEARCH: u32 = 8;
const ONE_IN: u32 = 128;

static START: AtomicUsize = AtomicUsize::new(0);
static PAGE: AtomicUsize = AtomicUsize::new(SMALLEST_PAGE);
/// By the first page of each slot.
static IS_SEALED: [AtomicBool; SHELVES * SHELF / SMALLEST_PAGE] =
    [const { AtomicBool::new(false) }; _];

/// The pages of one block.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    start: usize,
    pub(crate) size: usize,
}

/// A block follows the header of a chunk that has its own mapping, so the C library can free it too.
pub(super) const HEADER: usize = 2 * size_of::<usize>();
const IS_MAPPED: usize = 2;

/// The bytes of such a mapping that its header leaves out, which depends on the C library's version.
static UNCOUNTED: LazyLock<usize> = LazyLock::new(|| {
    const ALWAYS_MAPPED: usize = 64 << 20;
    // SAFETY: a block of the GNU C library's follows its header.
    unsafe {
        let block = if *IS_OF_GLIBC { libc::malloc(ALWAYS_MAPPED) } else { std::ptr::null_mut() };
        let header = (!block.is_null()).then(|| block.cast::<[usize; 2]>().sub(1).read_volatile());
        libc::free(block);
        let mapped = header.filter(|[_, size]| size & IS_MAPPED != 0);
        mapped.map_or(0, |words| ((words[0] & !7) + (words[1] & !7)).wrapping_neg() % SMALLEST_PAGE)
    }
});

impl Slot {
    pub(crate) fn block(self) -> usize {
        self.start + HEADER
    }

    /// The slot that holds an address. It takes no lock, so a signal's handler may ask.
    #[inline]
    pub(crate) fn at(address: usize) -> Option<Self> {
        let start = START.load(Relaxed);
        let offset = address.wrapping_sub(start);
        (start != 0 && offset < SHELVES * SHELF).then(|| {
            let size = PAGE.load(Relaxed) << (offset / SHELF);
            Self { start: start + offset - offset % size, size }
        })
    }

    fn is_sealed(self) -> &'static AtomicBool {
        &IS_SEALED[(self.start - START.load(Relaxed)) / SMALLEST_PAGE]
    }

    fn protect(self, access: i32) -> bool {
        // SAFETY: the pages are this module's, and a fault in them is handled.
        unsafe { libc::mprotect(self.start as *mut _, self.size, access) == 0 }
    }

    /// Makes each access fault, unless the system has no room for another mapping.
    pub(crate) fn seal(self) {
        self.is_sealed().store(true, Relaxed);
        self.protect(libc::PROT_NONE);
    }

    /// Lets the block be used. False if that failed.
    #[inline]
    pub(crate) fn open(self) -> bool {
        !self.is_sealed().load(Relaxed) || self.force_open()
    }

    /// [`open`](Self::open), for a fault, which another thread may be handling too.
    pub(crate) fn force_open(self) -> bool {
        let is_open = self.protect(libc::PROT_READ | libc::PROT_WRITE);
        self.is_sealed().store(!is_open, Relaxed);
        is_open
    }
}

/// Lets the checker read a block that may have been freed.
#[inline]
pub(crate) fn open(address: usize) {
    Slot::at(address).map(Slot::open);
}

#[derive(Default)]
struct Shelf {
    used: usize,
    free: Vec<usize>,
}

#[derive(Default)]
struct Allowance {
    left: u32,
    blocks: u32,
    round: u32,
}

#[derive(Default)]
pub(super) struct Pool {
    shelves: [Shelf; SHELVES],
    allowances: HashMap<(usize, usize), Allowance>,
    round: u32,
}

impl Pool {
    /// Without the address space, nothing is guarded.
    pub(super) fn start() {
        LazyLock::force(&UNCOUNTED);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let (size, access) = (SHELVES * SHELF, libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: a new anonymous mapping touches nothing else.
        unsafe {
            PAGE.store(libc::sysconf(libc::_SC_PAGESIZE) as usize, Relaxed);
            let start = libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0);
            if start != libc::MAP_FAILED {
                libc::madvise(start, size, libc::MADV_NOHUGEPAGE);
                START.store(start as usize, Relaxed);
            }
        }
    }

    /// Gives each place a new allowance.
    pub(super) fn next_round(&mut self) {
        self.round += 1;
    }

    /// Whether it is this block's turn to be guarded. A place's sizes take turns apart.
    pub(super) fn is_due(&mut self, place: usize, size: usize) -> bool {
        let first = || Allowance { left: AT_FIRST, ..Allowance::default() };
        let key = (place, size.next_power_of_two());
        let allowance = self.allowances.entry(key).or_insert_with(first);
        if std::mem::replace(&mut allowance.round, self.round) != self.round {
            allowance.left = allowance.left.max(AFTER_SEARCH);
        }
        allowance.blocks = allowance.blocks.wrapping_add(1);
        let has_some = allowance.left > 0;
        allowance.left -= u32::from(has_some);
        has_some || allowance.blocks.is_multiple_of(ONE_IN)
    }

    /// A slot whose block has `size` bytes, which are zero.
    pub(super) fn take(&mut self, size: usize) -> Option<Slot> {
        let (start, page) = (START.load(Relaxed), PAGE.load(Relaxed));
        let index = (size + HEADER).div_ceil(page).next_power_of_two().ilog2() as usize;
        let shelf = self.shelves.get_mut(index).filter(|_| start != 0)?;
        let (used, room) = (shelf.free.pop(), page << index);
        let slot = Slot::at(used.or_else(|| {
            let offset = Some(shelf.used).filter(|used| used + room <= SHELF)?;
            shelf.used += room;
            Some(start + index * SHELF + offset)
        })?)?;
        // SAFETY: the slot is open, unused, and at least this large.
        unsafe {
            (slot.start as *mut [usize; 2]).write([0, (room - *UNCOUNTED) | IS_MAPPED]);
            (slot.block() as *mut u8).write_bytes(0, used.map_or(0, |_| size));
        }
        Some(slot)
    }

    pub(super) fn give_back(&mut self, slot: Slot) {
        if slot.open() {
            self.shelves[(slot.start - START.load(Relaxed)) / SHELF].free.push(slot.start);
        }
    }
}

/// The largest block that can be guarded.
pub(crate) fn most_bytes() -> usize {
    PAGE.load(Relaxed) << (SHELVES - 1)
}
