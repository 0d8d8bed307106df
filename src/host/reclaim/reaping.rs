//! Freeing one linked object that nobody holds, without waiting for a collection.

use super::queues;
use crate::host::cross::late::views;
use crate::host::cross::pairing::{self, unpair};
use crate::object::cell::Cell;
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::record::Record;
use crate::object::{Obj, Own, world};

/// Takes C's last writes to a list that is about to die.
pub(super) fn close_view(mirror: Obj) {
    if views::is_open(mirror) {
        queues::quietly(mirror.gil(), || views::close(mirror));
    }
}

/// Finalizes and frees an object that neither side holds, unless that brings it back.
#[inline]
pub(super) fn reap(mirror: Obj) {
    // This count is not announced, so that dropping another does not start all over again.
    mirror.adjust_count(1);
    close_view(mirror);
    let proxy = pairing::twin_of(mirror).filter(|_| !mirror.ty().is_host_only());
    if let Some(proxy) = proxy.filter(|proxy| proxy.awaits_finalizer()) {
        proxy.finalize();
    }
    let is_wanted =
        move |cell: Cell| cell.stores() != 0 || cell.is_held_by_host() || mirror.owners() != 1;
    // SAFETY: this is the count from above.
    let mirror = unsafe { mirror.assume_owned() };
    if !Cell::of(*mirror).is_none_or(is_wanted) {
        end(mirror);
    }
}

/// Unlinks and frees an object that has no other holder.
#[inline]
pub(super) fn end(mirror: Own) {
    Record::of(*mirror).inspect(|record| record.clear());
    let items = ManagedList::of(*mirror)
        .map(ManagedList::clear)
        .or_else(|| ManagedDict::of(*mirror).map(ManagedDict::clear));
    let twin = unpair(*mirror);
    world::unlink(*mirror);
    queues::destroy(mirror, twin);
    drop(items);
}
