//! Ending a link that nothing holds, and freeing its mirror and its twin in CPython's order.

use super::finalizers;
use super::queues::{self, Flow};
use crate::host::cpython::HostRef;
use crate::host::cross::copies;
use crate::host::cross::pairing::{self, unpair};
use crate::object::cell::Cell;
use crate::object::{Obj, Own, containers, state, trashcan, turn, world};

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

/// Ends the weak link of a twin that the host is done with. An instance goes when the result does,
/// after its proxy. Any other mirror may borrow from its twin, so it goes now.
pub(super) fn end_weak_link(mirror: Obj) -> Option<Own> {
    let mirror = mirror.own();
    let is_instance = !mirror.ty().is_host_only();
    finalizers::rearm(mirror.gil());
    if let Some(proxy) = pairing::twin_of(*mirror).filter(|_| is_instance) {
        finalizers::part_from_proxy(*mirror, proxy);
    }
    drop(unpair(*mirror));
    if Cell::of(*mirror).is_some_and(|cell| cell.stores() == 0) {
        world::unlink(*mirror);
    }
    if queues::flow(mirror.gil()) == Flow::Stopped {
        mirror.leak();
        return None;
    }
    is_instance.then_some(mirror)
}
