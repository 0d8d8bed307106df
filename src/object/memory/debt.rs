//! The bytes that C and the host have taken since the last cycle pass, less those given back.
//!
//! Memory that is never touched costs nothing to take, so a builder may reserve its whole input for
//! each item. If that counted for good, each item would bring a pass. Nothing here needs the GIL,
//! and an update that another thread overwrites only makes a pass a little early or late.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicU8, AtomicUsize};

use super::attention;

/// A smaller block stays counted when it is freed.
const WORTH_NOTING: usize = 1 << 10;
const NOTED_BLOCKS: usize = 128;
const FILTER_BITS: u32 = 14;

/// A number of bytes that falls below zero only by what two blocks gave back. So a block that comes
/// and goes adds nothing, even if the balance was taken while it was there.
pub(super) struct Balance(AtomicIsize);

impl Balance {
    pub(super) const fn new() -> Self {
        Self(AtomicIsize::new(0))
    }

    /// Returns the new balance.
    #[inline]
    pub(super) fn add(&self, size: usize) -> isize {
        let total = self.0.load(Relaxed).saturating_add_unsigned(size);
        self.0.store(total, Relaxed);
        total
    }

    #[inline]
    pub(super) fn remove(&self, size: usize) {
        let before = self.0.load(Relaxed);
        let floor = before.min(0isize.saturating_sub_unsigned(size.saturating_mul(2)));
        self.0.store(before.saturating_sub_unsigned(size).max(floor), Relaxed);
    }

    /// Takes what there is above zero.
    pub(super) fn take(&self) -> usize {
        self.0.fetch_min(0, Relaxed).max(0) as usize
    }
}

static DEBT: Balance = Balance::new();
/// A ring of the address and size of the newest blocks, since `free` is told no size. One that drops
/// out stays counted. Only the order of allocations decides that, so addresses do not affect pacing.
static BLOCKS: [[AtomicUsize; 2]; NOTED_BLOCKS] =
    [const { [const { AtomicUsize::new(0) }; 2] }; NOTED_BLOCKS];
static NEWEST: AtomicUsize = AtomicUsize::new(0);
/// How many blocks of the ring have each hash, which spares most calls of `free` the search.
static FILTER: [AtomicU8; 1 << FILTER_BITS] = [const { AtomicU8::new(0) }; 1 << FILTER_BITS];

#[inline]
fn filter(block: usize) -> &'static AtomicU8 {
    &FILTER[block.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (usize::BITS - FILTER_BITS)]
}

fn note(block: usize, size: usize) {
    let mut place = NEWEST.load(Relaxed);
    if BLOCKS[place][0].load(Relaxed) != 0 {
        place = (place + 1) % NOTED_BLOCKS;
        NEWEST.store(place, Relaxed);
    }
    let [address, bytes] = &BLOCKS[place];
    bytes.store(size, Relaxed);
    filter(block).fetch_add(1, Relaxed);
    match address.swap(block, Relaxed) {
        0 => {}
        oldest => drop(filter(oldest).fetch_sub(1, Relaxed)),
    }
}

fn take_back(block: usize) -> Option<usize> {
    let (newer, older) = BLOCKS.split_at(NEWEST.load(Relaxed) + 1);
    let mut newest_first = newer.iter().rev().chain(older.iter().rev());
    let [address, bytes] = newest_first.find(|[address, _]| address.load(Relaxed) == block)?;
    let size = bytes.load(Relaxed);
    address.compare_exchange(block, 0, Relaxed, Relaxed).ok()?;
    filter(block).fetch_sub(1, Relaxed);
    DEBT.remove(size);
    Some(size)
}

/// Counts a block. If its address is not known, that is zero.
#[inline]
pub(crate) fn incur(block: usize, size: usize) {
    attention::count_bytes(size);
    DEBT.add(size);
    if size >= WORTH_NOTING && block != 0 {
        note(block, size);
    }
}

/// Takes back what a block that is about to be freed or resized counted for, and returns that.
#[inline]
pub(crate) fn repay(block: usize) -> Option<usize> {
    if filter(block).load(Relaxed) == 0 || block == 0 { None } else { take_back(block) }
}

pub(crate) fn outstanding() -> usize {
    DEBT.0.load(Relaxed).max(0) as usize
}

pub(crate) fn clear() {
    DEBT.0.store(0, Relaxed);
}
