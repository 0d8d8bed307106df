//! From C to the host: finding or making the twin of a mirror.
//!
//! The two are always paired, even when C gives up its last count: C may have kept a pointer, which
//! is good for as long as the host holds the twin.

use super::twinning::{self, Stage};
use super::{escape, number_pairs, proxy};
use crate::host::cpython::{Host, HostRef, Res};
use crate::object::cell::Cell;
use crate::object::statics::TUPLE;
use crate::object::{Obj, Own, turn};

/// The host object for a mirror, which the host is about to use. So it gets the turn.
#[inline]
pub(crate) fn to_host(mirror: Obj) -> Res<Host> {
    turn::to_host();
    twin_for(mirror)
}

/// The host object for a mirror. From now on each stands for the other.
#[inline]
pub(super) fn twin_for(mirror: Obj) -> Res<Host> {
    twinning::ready(mirror).map_or_else(|| any_twin(mirror, Stage::MidCall), |twin| Ok(twin.own()))
}

/// Takes the reference that C has returned, and gives one to the host.
#[inline]
pub(crate) fn into_host(mirror: Own) -> Res<Host> {
    if mirror.is_none() {
        // It is pinned, so this release frees nothing.
        mirror.leak().adjust_count(-1);
        return Ok(HostRef::none().own());
    }
    take_result(mirror)
}

#[inline(never)]
fn take_result(mirror: Own) -> Res<Host> {
    if Cell::of(*mirror).is_none() {
        return number_pairs::export_unlinked(*mirror).unwrap_or_else(|| unlinked_twin(*mirror));
    }
    twinning::ready(*mirror).map_or_else(|| any_twin(*mirror, Stage::Result), |twin| Ok(twin.own()))
}

#[inline]
fn unlinked_twin(mirror: Obj) -> Res<Host> {
    if mirror.is(TUPLE) {
        escape::run(mirror, Stage::Result)
    } else if mirror.ty().is_host_only() {
        any_twin(mirror, Stage::Result)
    } else {
        proxy::make(mirror)
    }
}

#[inline(never)]
fn any_twin(mirror: Obj, stage: Stage) -> Res<Host> {
    if let Some(twin) = twinning::known(mirror)? {
        return Ok(twin);
    }
    match twinning::of_atom(mirror, stage)? {
        Some(twin) => Ok(twin),
        None if escape::is_container(mirror) => escape::run(mirror, stage),
        None => escape::proxy_of(mirror, stage),
    }
}

/// The twin of an item, with `None` for one that is not filled in.
pub(crate) fn or_none(item: Option<Obj>) -> Res<Host> {
    item.map_or_else(|| Ok(HostRef::none().own()), twin_for)
}
