//! Freeing a linked object that nobody holds, and what dies with it, without waiting for a collection.

use super::orphans::Orphans;
use super::{finalizers, quiet};
use crate::host::cpython::{Host, HostRef, error};
use crate::host::cross::late::views;
use crate::host::cross::pairing::{self, unpair};
use crate::host::cross::proxy;
use crate::object::cell::{Cell, Flag};
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::record::Record;
use crate::object::{Obj, Own, loose, world};

/// Takes C's last writes to a list that is about to die.
pub(super) fn close_view(mirror: Obj) {
    if views::is_open(mirror) {
        quiet::quietly(mirror.gil(), || views::close(mirror));
    }
}

/// Runs `free`, and then frees the orphans that it leaves dead, and theirs.
#[inline(always)]
pub(super) fn with_orphans(free: impl FnOnce(&mut Orphans)) {
    let mut orphans = Orphans::default();
    free(&mut orphans);
    while let Some(cell) = orphans.next_dead() {
        reap_orphan(cell.mirror(), &mut orphans);
    }
}

#[inline(never)]
fn reap_orphan(mirror: Obj, orphans: &mut Orphans) {
    reap_one(mirror, orphans);
    // A deallocator must not leave an exception set, but some do.
    error::report_unraisable(None);
}

/// Finalizes and frees an object that neither side holds, unless that brings it back.
pub(super) fn reap(mirror: Obj) {
    with_orphans(|orphans| reap_one(mirror, orphans));
}

#[inline(always)]
fn reap_one(mirror: Obj, orphans: &mut Orphans) {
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
        end_one(mirror, orphans);
    }
}

/// [`reap`], for an object that [is forsaken](Cell::is_forsaken).
#[inline(always)]
pub(super) fn reap_forsaken(cell: Cell) {
    let mirror = cell.mirror();
    // Most are proxies with no finalizer, or small tuples. Neither can come back, and the
    // items of such a tuple soon lend their parts to new ones.
    let is_plain = match cell.twin().map(HostRef::from) {
        Some(twin) if !mirror.ty().is_host_only() => twin.ty().tp_finalize.is_none(),
        _ => cell.has(Flag::Inert),
    };
    if !is_plain {
        return reap(mirror);
    }
    let twin = unpair(mirror);
    mirror.adjust_count(1);
    world::unlink(mirror);
    // SAFETY: this is the count from above.
    drop_both(unsafe { mirror.assume_owned() }, twin);
}

/// Unlinks and frees an object that has no other holder.
pub(super) fn end(mirror: Own) {
    with_orphans(|orphans| end_one(mirror, orphans));
}

#[inline(always)]
fn end_one(mirror: Own, orphans: &mut Orphans) {
    Record::of(*mirror).inspect(|record| record.clear());
    let items = ManagedList::of(*mirror)
        .map(ManagedList::clear)
        .or_else(|| ManagedDict::of(*mirror).map(ManagedDict::clear));
    let twin = unpair(*mirror);
    world::unlink(*mirror);
    if let Some(twin) = twin.as_ref().filter(|_| mirror.ty().is_host_only()) {
        orphans.gather(**twin);
    }
    drop_both(mirror, twin);
    drop(items);
}

/// Drops an unlinked mirror, and the twin that it is no longer paired with, or that is loose.
pub(super) fn destroy(mirror: Own, twin: Option<Host>) {
    with_orphans(|orphans| {
        let loose = || loose::twin(*mirror).map(Into::into);
        let container = twin.as_deref().copied().or_else(loose);
        if let Some(twin) = container.filter(|twin| twin.count() == 1 && mirror.count() == 1) {
            orphans.gather(twin);
        }
        drop_both(mirror, twin);
    });
}

#[inline(always)]
fn drop_both(mirror: Own, twin: Option<Host>) {
    // A proxy's weak references must be dead before C's deallocator runs. A mirror may borrow
    // from its twin, so it goes first.
    match twin {
        Some(proxy) if !mirror.ty().is_host_only() => {
            finalizers::part_from_proxy(*mirror);
            proxy::without_finalizer(proxy)
        }
        _ => drop(mirror),
    }
}
