//! The bytes that C and the host have taken since the last cycle pass, less those given back.
//!
//! Memory that is never touched costs nothing to take, so a builder may reserve its whole input for
//! each item. If that counted for good, each item would bring a pass. Nothing here needs the GIL,
//! and an update that another thread overwrites only makes a pass a little early or late.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicUsize};

use super::attention;

/// A smaller block stays counted when it is freed.
const WORTH_NOTING: usize = 1 << 10;
const SLOT_BITS: u32 = 10;

/// A number of bytes that falls below zero only by what two blocks gave back. So a block that comes
/// and goes adds nothing, even if the balance was taken while it was there.
pub(super) struct Balance(AtomicIsize);

impl Balance {
    pub(super) const fn new() -> Self {
        Self(AtomicIsize::new(0))
    }

    /// Returns the new balance.
    #[inline(always)]
    pub(super) fn add(&self, size: usize) -> isize {
        let total = self.0.load(Relaxed).saturating_add_unsigned(size);
        self.0.store(total, Relaxed);
        total
    }

    #[inline(always)]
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
/// The address and size of recent blocks, since `free` is told no size. One that loses its slot
/// stays counted.
static BLOCKS: [[AtomicUsize; 2]; 1 << SLOT_BITS] =
    [const { [const { AtomicUsize::new(0) }; 2] }; 1 << SLOT_BITS];

#[inline(always)]
fn slot(block: usize) -> &'static [AtomicUsize; 2] {
    &BLOCKS[block.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (usize::BITS - SLOT_BITS)]
}

/// Counts a block. If its address is not known, that is zero.
#[inline(always)]
pub(crate) fn incur(block: usize, size: usize) {
    attention::count_bytes(size);
    DEBT.add(size);
    if size >= WORTH_NOTING && block != 0 {
        let [address, bytes] = slot(block);
        address.store(block, Relaxed);
        bytes.store(size, Relaxed);
    }
}

/// Takes back what a block that is about to be freed or resized counted for, and returns that.
#[inline(always)]
pub(crate) fn repay(block: usize) -> Option<usize> {
    let [address, bytes] = slot(block);
    (block != 0 && address.load(Relaxed) == block).then(|| {
        address.store(0, Relaxed);
        let size = bytes.load(Relaxed);
        DEBT.remove(size);
        size
    })
}

pub(crate) fn outstanding() -> usize {
    DEBT.0.load(Relaxed).max(0) as usize
}

pub(crate) fn clear() {
    DEBT.0.store(0, Relaxed);
}
