//! Prompt freeing: an object that neither side holds is freed at its last release.

use super::nesting::{self, Waiting};
use super::queues::{self, Flow};
use super::{hearing, reaping};
use crate::host::cpython::{Host, HostRef};
use crate::object::cell::{Cell, Flag};
use crate::object::freeing::{self, Freeing};
use crate::object::{Gil, Obj, attention, ownership, statics, watch};

/// Frees a linked object that C has let go of, or leaves its death to the host if that holds it.
pub(crate) fn settle(mirror: Obj) {
    let Some(cell) = Cell::of(mirror).filter(|cell| !cell.has(Flag::Weak)) else { return };
    // Types live in cycles, and records wait for their turn to be finalized.
    if mirror.as_type().is_some()
        || mirror.is(statics::RECORD)
        || queues::flow(mirror.gil()) == Flow::Stopped
    {
        return;
    }
    let twin = cell.twin().map(HostRef::from);
    if cell.has(Flag::Reprieved) {
        cell.set(Flag::Reprieved, false);
        twin.inspect(|twin| twin.forget_finalized());
    }
    match twin.filter(|_| cell.is_held_by_host()) {
        Some(twin)
            if !mirror.is_atom()
                && !nesting::is_being_deallocated(twin)
                && hearing::listen(mirror, twin) =>
        {
            drop(Host::from_twin(ownership::weaken(cell)));
        }
        Some(_) => {}
        None if nesting::is_full() => nesting::postpone(Waiting::Mirror(mirror.own())),
        None => nesting::deeper(mirror.gil(), None, || reaping::reap(mirror)),
    }
}

/// Makes strong each of the `newest` watched links that is weak, and that `is_picked`.
fn strengthen(gil: Gil, newest: usize, is_picked: impl Fn(Cell) -> bool) {
    for side in watch::SIDES {
        let mut range = watch::len(gil, side).saturating_sub(newest)..usize::MAX;
        let is_wanted = |cell: Cell| cell.has(Flag::Weak) && is_picked(cell);
        while let Some(cell) = watch::next(gil, side, &mut range, false, is_wanted) {
            ownership::strengthen(cell);
        }
    }
}

/// Notes that a library which changes counts unseen has been loaded.
pub(crate) fn note_silent_code(gil: Gil) {
    if freeing::is_prompt() && !freeing::has_silent_code() {
        freeing::set(Freeing::PromptWithSilentCode);
        // A review makes them weak again where that is still safe.
        strengthen(gil, usize::MAX, |_| true);
        attention::request();
        attention::set_at_entry(true);
    }
}

/// Keeps the host's collector from taking for garbage what C has counted unseen.
pub(super) fn before_host_collects(gil: Gil, newest: usize) {
    if freeing::has_silent_code() {
        strengthen(gil, newest, |cell| !cell.is_let_go());
    }
}
