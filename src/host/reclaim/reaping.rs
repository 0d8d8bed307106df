//! Ending a link that nothing holds, and freeing its mirror and its twin in CPython's order.

use super::queues::{self, Flow};
use super::{dying_atoms, finalizers};
use crate::host::cpython::HostRef;
use crate::host::cross::copies;
use crate::host::cross::pairing::{self, unpair};
use crate::object::cell::Cell;
use crate::object::{Obj, Own, containers, linking, state, trashcan, turn, world};

/// Frees an object whose link has just become dead.
pub(crate) fn free(mirror: Obj) {
    if queues::flow(mirror.gil()) != Flow::Stopped {
        trashcan::free_mirror(mirror, || copies::within(mirror.gil(), || release(mirror.own())));
    }
}

/// Drops the last reference to a linked object. That frees it, unless its finalizer brings it back.
pub(super) fn release(mirror: Own) {
    if turn::is_of_c() && pairing::twin_of(*mirror).is_some() {
        turn::to_host();
    }
    finalizers::rearm(mirror.gil());
    let proxy = pairing::twin_of(*mirror).filter(|_| !mirror.ty().is_host_only());
    proxy.filter(|proxy| proxy.awaits_finalizer()).into_iter().for_each(HostRef::finalize);
    if Cell::of(*mirror).is_some_and(|cell| cell.holders().total() == 1) {
        let items = containers::clear(*mirror);
        let twin = unpair(*mirror);
        world::unlink(*mirror);
        queues::drop_both(mirror, twin);
        drop(items);
    } else {
        Cell::of(*mirror).into_iter().for_each(state::update_held);
    }
}

/// Ends the weak link of a twin that the host is done with, and then has the host `deallocate` it.
#[inline]
pub(super) fn end_weak_link(cell: Cell, twin: HostRef, deallocate: impl FnOnce()) {
    let mirror = cell.mirror();
    // An instance goes after its proxy. Any other mirror may borrow from its twin, so it goes first.
    if mirror.ty().is_host_only() {
        if !twin.while_revived(|| part_weakly_linked(cell, twin)) {
            dying_atoms::free_with(twin, deallocate);
        }
    } else {
        finalizers::rearm(mirror.gil());
        finalizers::part_from_proxy(mirror, twin);
        let instance = linking::end_weak(cell, twin.twin());
        deallocate();
        drop_unless_stopped(instance);
    }
}

/// Ends the weak link of a host object, and releases its mirror.
#[inline]
pub(super) fn part_weakly_linked(cell: Cell, twin: HostRef) {
    finalizers::rearm(twin.gil());
    drop_unless_stopped(linking::end_weak(cell, twin.twin()));
}

#[inline]
fn drop_unless_stopped(mirror: Own) {
    if queues::flow(mirror.gil()) == Flow::Stopped {
        mirror.leak();
    } else {
        copies::within(mirror.gil(), || drop(mirror));
    }
}
