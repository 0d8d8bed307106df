//! What follows when the system refuses memory.
//!
//! On CPython, what is dropped on the way out of a `MemoryError` is freed at once. Here atoms and cells
//! take a collection, which growth will never ask for. So safe points collect until there is room again.

use super::pressure::Alloc;
use super::{attention, reserve, system};
use crate::heap::OutOfMemory;
use crate::object::handle::{Gil, GilCell};

/// A process that cannot map this much is under a limit.
const UNLIMITED: usize = 64 << 30;
/// A shortage is over when this much can be mapped.
const AMPLE: usize = 32 << 20;

/// The safe points passed since memory was last refused, while it is still short.
static SAFE_POINTS: GilCell<Option<usize>> = GilCell::new(None);

fn has_room(size: usize) -> bool {
    system::probe(size).is_some()
}

/// Whether address space is worth giving back.
pub(crate) fn is_limited() -> bool {
    !has_room(UNLIMITED)
}

/// Notes a `MemoryError`. With no limit its cause was an absurd size, or the heap's own limit.
#[cold]
pub(crate) fn begin(gil: Gil) {
    if is_limited() {
        if !has_room(AMPLE) {
            reserve::give_up_cushion();
        }
        SAFE_POINTS.set(gil, Some(0));
        attention::request();
    }
}

/// Counts a safe point, and says whether it should collect: the 1st, 2nd, 4th and so on do.
pub(crate) fn calls_for_collection(gil: Gil) -> bool {
    SAFE_POINTS.with(gil, |passed| {
        passed.as_mut().is_some_and(|passed| {
            attention::request();
            *passed += 1;
            passed.is_power_of_two()
        })
    })
}

/// Ends the shortage if there is room again.
pub(crate) fn end_if_over(gil: Gil) {
    if has_room(AMPLE) {
        reserve::lay_cushion();
        SAFE_POINTS.set(gil, None);
    }
}

/// Room for work that cannot fail part way, but can be left undone.
pub(crate) struct Budget {
    bytes_each: usize,
    /// How many items there is known to be room for, or `None` once room was refused.
    allowed: Option<usize>,
}

impl Budget {
    pub(crate) fn new(bytes_each: usize) -> Self {
        Self { bytes_each, allowed: Some(2048) }
    }

    #[inline]
    pub(crate) fn allows(&mut self, items: usize) -> bool {
        if self.allowed.is_some_and(|allowed| items > allowed) {
            let more = items + items / 2;
            self.allowed = has_room(more * self.bytes_each).then_some(more);
        }
        !self.is_spent()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.allowed.is_none()
    }
}

/// Collects items whose number the user chose.
pub(crate) fn try_collect<T, E: From<OutOfMemory>>(
    items: impl Iterator<Item = Result<T, E>>,
) -> Result<Vec<T>, E> {
    let mut all = Vec::new();
    make_room(&mut all, items.size_hint().0)?;
    for item in items {
        make_room(&mut all, 1)?;
        all.push(item?);
    }
    Ok(all)
}

fn make_room<T>(all: &mut Vec<T>, more: usize) -> Alloc<()> {
    all.try_reserve(more).map_err(|_| OutOfMemory)
}
