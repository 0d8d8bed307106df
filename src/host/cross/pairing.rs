//! Making a mirror and a host object stand for each other, and parting them.

use crate::host::cpython::{Host, HostRef, Res};
use crate::object::cell::{self, Cell, Flag};
use crate::object::tuple::Tuple;
use crate::object::{Obj, Own, link_rules, linking, state, statics, twins};

/// Links a mirror and gives its cell a reference to the twin.
#[inline(always)]
pub(crate) fn pair(mirror: Obj, twin: HostRef) -> Res<()> {
    let cell = linking::pair(mirror, twin.twin())?;
    twin.own().leak();
    state::update_held(cell);
    Ok(())
}

/// Undoes [`pair`], and gives the caller the cell's reference.
#[inline]
pub(crate) fn unpair(mirror: Obj) -> Option<Host> {
    linking::unpair(mirror).map(Host::from_twin)
}

/// The twin of a mirror, if it has one.
#[inline(always)]
pub(crate) fn twin_of(mirror: Obj) -> Option<HostRef> {
    cell::twin_of(mirror).map(HostRef::from)
}

/// Links again a mirror that was found dead, but whose twin came back before it was released.
#[cold]
pub(crate) fn revive(mirror: Obj, object: HostRef) -> Res<()> {
    link_rules::mark_queued(mirror, false);
    let cell = linking::link(mirror).inspect_err(|_| link_rules::mark_queued(mirror, true))?;
    cell.set_twin(Some(object.own().leak().twin()));
    Ok(())
}

/// Has a tuple of the host's compared whenever it crosses, if that takes constant time.
///
/// An ordinary extension may fill a tuple again once it has the only count, as `zip` does. Those of
/// the host's own are heard, whatever their length.
pub(super) fn watch_for_refills(mirror: Obj) {
    const SHORT: usize = 16;
    let is_short =
        mirror.is(statics::TUPLE) && Tuple::of(mirror).is_some_and(|it| it.len() <= SHORT);
    if let Some(cell) = Cell::of(mirror).filter(|_| is_short) {
        cell.set(Flag::Refillable, true);
        cell.twin().into_iter().for_each(twins::ask_for_care);
    }
}

/// Parts such a tuple from a twin that has other items by now. The result then holds the mirror.
#[inline]
pub(super) fn part_if_refilled(mirror: Obj) -> Option<Own> {
    let cell =
        Cell::of(mirror).filter(|cell| cell.has(Flag::Refillable) && cell.has(Flag::Weak))?;
    let (ours, twin) = (Tuple::of(mirror)?, HostRef::from(cell.twin()?));
    let theirs = twin.tuple_items()?.iter().map(|item| twins::find((*item)?.twin()));
    if theirs.eq(ours.items().iter().copied()) {
        return None;
    }
    let held = mirror.own();
    drop(unpair(mirror));
    cell.set(Flag::Refillable, false);
    state::update_held(cell);
    Some(held)
}
