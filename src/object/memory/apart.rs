//! Blocks for the mirrors that are compared with their twins. Their pages hold nothing else, and
//! may therefore be protected.

use std::ptr::NonNull;

use hashbrown::HashMap;

use super::pressure::Alloc;
use super::system;
use crate::heap::OutOfMemory;
use crate::object::handle::{Gil, GilCell, Guarded, observer};

const PAGE: usize = 4096;
const SMALLEST: usize = 128;
/// The checker needs room for its fence.
pub(crate) const LARGEST: usize = PAGE - SMALLEST;
const PAGES_AT_A_TIME: usize = 16;

#[derive(Default, Guarded)]
struct Apart {
    /// The free blocks of each size, which is a power of two.
    free: [Vec<usize>; (PAGE / SMALLEST).ilog2() as usize + 1],
    /// The position of each page's size among those.
    classes: HashMap<usize, usize>,
}

static APART: GilCell<Option<Apart>> = GilCell::new(None);

fn class_of(size: usize) -> usize {
    size.div_ceil(SMALLEST).next_power_of_two().ilog2() as usize
}

impl Apart {
    #[cold]
    fn refill(&mut self, class: usize) -> Option<usize> {
        let start = system::map(0, PAGES_AT_A_TIME * PAGE)?;
        let all = start..start + PAGES_AT_A_TIME * PAGE;
        self.classes.extend(all.clone().step_by(PAGE).map(|page| (page, class)));
        self.free[class].extend(all.step_by(SMALLEST << class).rev());
        self.free[class].pop()
    }
}

/// A zeroed block of at most [`LARGEST`] bytes. Under the checker it may have a page of that's.
#[inline]
pub(crate) fn alloc(gil: Gil, size: usize) -> Alloc<NonNull<u8>> {
    let class = class_of(size);
    let take = || {
        let block =
            APART.with_default(gil, |all| all.free[class].pop().or_else(|| all.refill(class)));
        // SAFETY: the block is free, and has this size.
        NonNull::new(block? as *mut u8).inspect(|block| unsafe { block.write_bytes(0, size) })
    };
    observer::tell(|observer| observer.allocate_apart(size, &take))
        .unwrap_or_else(take)
        .ok_or(OutOfMemory)
}

/// The size of the block at an address, if it is one of these.
pub(crate) fn size_of(gil: Gil, address: usize) -> Option<usize> {
    let page = address / PAGE * PAGE;
    APART.with(gil, |all| Some(SMALLEST << all.as_ref()?.classes.get(&page)?))
}

/// False if the block is not one of these.
///
/// # Safety
/// It is not used again if this succeeds.
#[inline]
pub(crate) unsafe fn free(gil: Gil, block: usize) -> bool {
    let give_back = |size| APART.with_default(gil, |all| all.free[class_of(size)].push(block));
    size_of(gil, block).map(give_back).is_some()
}
