//! Keeping a tuple and its twin equal, though either side may write its own.
//!
//! `PyTuple_SET_ITEM` writes through. A store with no call, as a wheel makes, is found in a tuple that
//! has an empty slot, in a [new](super::values) one, and in one that a single holder may have reused.

use super::{doubles, snapshots, work};
use crate::host::cpython::{HostRef, Res};
use crate::host::cross::door;
use crate::host::cross::pairing::unpair;
use crate::host::support::stack;
use crate::object::cell::{Cell, Flag};
use crate::object::tuple::Tuple;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{Gil, GilCell, Guarded, Obj, Own, state, statics, turn};

/// Looking up so few items is quicker than finding a snapshot of them.
const SHORT: usize = 16;

/// A tuple that may have died since, with its first empty slot.
#[derive(Clone, Copy, Guarded)]
struct Unfilled {
    mirror: Obj,
    twin: Twin,
    next: usize,
}

static UNFILLED: GilCell<Vec<Unfilled>> = GilCell::new(Vec::new());

/// An empty slot of C's is `None` in the twin.
#[inline]
fn is_same(ours: Option<Obj>, theirs: Option<HostRef>) -> bool {
    let mirror = theirs.map_or(Some(statics::NONE), |theirs| twins::find(theirs.twin()));
    mirror == Some(ours.unwrap_or(statics::NONE))
}

/// Whether the two have the same items. It is quick for those that cross again and again.
fn agree(tuple: Tuple, twin: HostRef) -> bool {
    let (is_long, theirs) = (tuple.len() > SHORT, twin.tuple_items().unwrap_or_default());
    if is_long && snapshots::is_unchanged(twin) {
        return true;
    }
    work::count(twin.gil(), tuple.len());
    let agree = tuple.items().iter().zip(theirs).all(|(ours, theirs)| is_same(*ours, *theirs));
    if is_long && agree {
        snapshots::take(tuple, twin);
    }
    agree
}

/// Gives the twin one item. Releasing the old one may run any code.
pub(crate) fn share_item(tuple: Tuple, twin: HostRef, index: usize) -> Res<()> {
    let theirs = twin.tuple_items().and_then(|items| items.get(index).copied());
    if let Some(ours) =
        tuple.items().get(index).copied().filter(|it| !is_same(*it, theirs.flatten()))
    {
        stack::check(twin.gil())?;
        let item = door::to_host(ours.unwrap_or(statics::NONE))?;
        doubles::note_item(twin, index, ours);
        twin.set_tuple_item(index, item);
    }
    Ok(())
}

pub(super) fn share_all(tuple: Tuple, twin: HostRef) -> Res<()> {
    // The host may have filled such a tuple again, and it is then C's that is out of date.
    if refillable(tuple.obj()).is_some() {
        return Ok(());
    }
    let _held = tuple.obj().own();
    work::count(twin.gil(), tuple.len());
    (0..tuple.len()).try_for_each(|index| share_item(tuple, twin, index))?;
    watch_if_unfilled(tuple, twin);
    Ok(())
}

/// A tuple that only C holds crosses again.
pub(super) fn share_if_reused(tuple: Tuple, twin: HostRef) -> Res<()> {
    if agree(tuple, twin) { Ok(()) } else { share_all(tuple, twin) }
}

/// Has the empty slots of a tuple that has a twin watched until they are filled.
pub(crate) fn watch_if_unfilled(tuple: Tuple, twin: HostRef) {
    let (mirror, twin) = (tuple.obj(), twin.twin());
    if let Some(next) = tuple.items().iter().position(Option::is_none)
        && !twins::tag(twin, Tag::Watched, true)
    {
        UNFILLED.with(mirror.gil(), |all| all.push(Unfilled { mirror, twin, next }));
        turn::open(mirror.gil());
    }
}

pub(super) fn are_any_unfilled(gil: Gil) -> bool {
    UNFILLED.with(gil, |all| !all.is_empty())
}

/// Gives each watched tuple's twin the items before its first empty slot, and so in the end all.
pub(super) fn share_filled(gil: Gil) -> Res<()> {
    let (mut watched, mut outcome) = (UNFILLED.replace(gil, Vec::new()), Ok(()));
    work::count(gil, watched.len());
    watched.retain_mut(|Unfilled { mirror, twin, next }| {
        let is_live = twins::find_tagged(*twin, Tag::Watched) == Some(*mirror) && !twin.is_dying();
        let Some(tuple) = is_live.then(|| Tuple::of(*mirror)).flatten() else { return false };
        while outcome.is_ok() && tuple.items().get(*next).is_some_and(Option::is_some) {
            outcome = share_item(tuple, (*twin).into(), *next);
            *next += 1;
        }
        let is_done = *next >= tuple.len() && twins::tag(*twin, Tag::Watched, false);
        if is_done && outcome.is_ok() {
            outcome = share_all(tuple, (*twin).into());
        }
        !is_done
    });
    UNFILLED.with(gil, |all| {
        std::mem::swap(all, &mut watched);
        all.append(&mut watched);
    });
    outcome
}

/// Has a tuple of the host's compared whenever it crosses while its link is weak.
///
/// An ordinary extension may fill a tuple again once it has the only count, as `zip` does.
pub(crate) fn watch_for_refills(mirror: Obj) {
    if let Some(cell) = Cell::of(mirror).filter(|_| mirror.is(statics::TUPLE)) {
        cell.set(Flag::Refillable, true);
        cell.twin().into_iter().for_each(twins::ask_for_care);
    }
}

#[inline]
fn refillable(mirror: Obj) -> Option<Cell> {
    Cell::of(mirror).filter(|cell| cell.has(Flag::Refillable) && cell.has(Flag::Weak))
}

/// Parts such a tuple from a twin that has other items by now. The result then holds the mirror.
#[inline]
pub(crate) fn part_if_refilled(mirror: Obj) -> Option<Own> {
    let cell = refillable(mirror)?;
    if agree(Tuple::of(mirror)?, cell.twin()?.into()) {
        return None;
    }
    let held = mirror.own();
    drop(unpair(mirror));
    cell.set(Flag::Refillable, false);
    state::update_held(cell);
    Some(held)
}
