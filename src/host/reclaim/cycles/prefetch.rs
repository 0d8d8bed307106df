//! Asking the cache for what a long walk over linked containers is about to read.
//!
//! Each part of a container is found through the one before, and the parts lie far apart. So a walk
//! asks for each at its own distance, by when the one that leads to it has arrived.

use crate::heap::prefetch;
use crate::host::cpython::HostRef;
use crate::object::Obj;
use crate::object::cell::Cell;

/// A larger container is a long walk itself, which the processor foresees.
const FEW_ITEMS: usize = 32;

#[inline]
fn twin_of(mirror: Option<Obj>) -> Option<HostRef> {
    Cell::of(mirror?)?.twin().map(HostRef::from)
}

/// The twin of a weak link may be half deallocated.
#[inline]
fn whole_twin_of(mirror: Option<Obj>) -> Option<HostRef> {
    twin_of(mirror).filter(|twin| !twin.twin().is_dying())
}

/// Asks for containers, and their twins' items. `upcoming` gives the live one at a distance, if any.
#[inline]
pub(super) fn containers(upcoming: impl Fn(usize) -> Option<Obj>) {
    upcoming(16).inspect(|mirror| prefetch(mirror.ptr() as usize));
    upcoming(13).and_then(Cell::of).inspect(|cell| prefetch(cell.object().address()));
    twin_of(upcoming(10)).inspect(|twin| prefetch(twin.ptr() as usize));
    whole_twin_of(upcoming(7)).inspect(|twin| twin.prefetch_plain_slots());
    let is_small = |twin: &HostRef| twin.plain_item_count().is_some_and(|count| count <= FEW_ITEMS);
    if let Some(twin) = whole_twin_of(upcoming(4)).filter(is_small) {
        twin.for_each_dying_item(|item| prefetch(item.ptr() as usize));
    }
}
