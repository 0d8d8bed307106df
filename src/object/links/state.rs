//! The states of a link under prompt freeing, and the one function that chooses among them.
//!
//! Whichever side lets go last must be heard. docs/architecture.md has the diagram.

use super::cell::{Cell, Flag, Holders};
use super::twins::{self, OwnedTwin};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::door;
use crate::object::handle::statics::{self, DICT, LIST, RECORD};
use crate::object::handle::{Obj, freeing};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// The cell owns its twin. A release that leaves only the constant is heard through our headers.
    Strong,
    /// The cell does not own its twin, whose deallocator is heard.
    Weak,
    /// As `Strong`, but any code's last release is heard, as it calls `_Py_Dealloc`.
    WithoutConstant,
}

/// Types live in cycles, and records wait for their turn to be finalized.
#[inline]
fn is_left_to_the_collector(mirror: Obj) -> bool {
    mirror.as_type().is_some() || mirror.is(RECORD)
}

/// Whether C may take a count of one as leave to change the object, or to use it as its own.
fn is_reusable_by_c(mirror: Obj) -> bool {
    !mirror.ty().is_host_only() || mirror.is_tuple() || mirror.is(LIST) || mirror.is(DICT)
}

#[inline(always)]
fn state_for(cell: Cell) -> State {
    let (mirror, Holders { counts, stores, in_host }) = (cell.mirror(), cell.holders());
    let is_silent = freeing::has_silent_code();
    if stores != 0 || is_left_to_the_collector(mirror) {
        return State::Strong;
    }
    if counts != 0 && (!is_silent || counts < 0 || statics::is_pinned(mirror)) {
        return State::Strong;
    }
    // Without the constant, C would not see that the host shares the object.
    if counts != 0 && (in_host == 0 || !is_reusable_by_c(mirror)) {
        return State::WithoutConstant;
    }
    let listen = |twin| (twins::services(cell.gil()).listen)(twin);
    let is_heard = || cell.has(Flag::Heard) && !is_silent || cell.twin().is_some_and(listen);
    if in_host != 0 && is_heard() { State::Weak } else { State::Strong }
}

/// Changes a link's state, which runs no code. One whose twin is being deallocated forgets it.
#[inline(never)]
pub(crate) fn set(cell: Cell, state: State) {
    change(cell, state);
}

#[inline(always)]
fn change(cell: Cell, state: State) {
    if cell.has(Flag::WithoutConstant) != (state == State::WithoutConstant) {
        let sign = if state == State::WithoutConstant { -1 } else { 1 };
        cell.mirror().adjust_count(sign * REFCNT_FROM_PYPY_OBJECT);
        cell.set(Flag::WithoutConstant, state == State::WithoutConstant);
    }
    if state == State::Weak {
        cell.set(Flag::Heard, true);
    }
    let Some(twin) = cell.twin().filter(|_| cell.has(Flag::Weak) != (state == State::Weak)) else {
        return;
    };
    cell.set(Flag::Weak, state == State::Weak);
    if state == State::Weak {
        debug_assert!(twin.count() > 1, "only a twin that the host holds can be let go of");
        OwnedTwin(twin).release_quietly();
    } else if twin.is_dying() {
        twins::remove(twin);
        cell.set_twin(None);
        cell.set(Flag::Heard, false);
    } else {
        twin.retain();
    }
}

#[inline]
pub(crate) fn is_strong(cell: Cell) -> bool {
    !(cell.has(Flag::Weak) | cell.has(Flag::WithoutConstant))
}

#[inline]
pub(crate) fn strengthen(cell: Cell) {
    if !is_strong(cell) {
        set(cell, State::Strong);
    }
}

/// Gives a link the state that its holders call for, which runs no code.
#[inline(never)]
pub(crate) fn update(cell: Cell) {
    if cell.has(Flag::Counted) && freeing::is_prompt() {
        choose(cell);
    }
}

#[inline(always)]
fn choose(cell: Cell) {
    match state_for(cell) {
        State::Strong => strengthen(cell),
        State::Weak => change(cell, State::Weak),
        other => set(cell, other),
    }
}

/// [`update`], for a link that C holds. It stays strong unless some code changes counts unseen.
#[inline]
pub(crate) fn update_held(cell: Cell) {
    if freeing::has_silent_code() {
        update(cell);
    }
}

/// The twin's type has changed, and so may the way by which its death is heard.
pub(crate) fn listen_anew(cell: Cell) {
    cell.set(Flag::Heard, false);
    update(cell);
}

/// A linked object has got its first count.
#[inline]
pub(crate) fn gained_count(mirror: Obj) {
    Cell::of(mirror).filter(|cell| cell.has(Flag::Weak)).into_iter().for_each(update);
}

/// A linked object has lost a holder: frees it if that was the last. Any code may run.
#[inline]
pub(crate) fn settle(mirror: Obj) {
    #[inline(never)]
    fn in_full(cell: Cell) {
        let mirror = cell.mirror();
        if !cell.is_dead() || is_left_to_the_collector(mirror) {
            choose(cell);
        } else if cell.twin().is_none() && (mirror.is(LIST) || mirror.is(DICT)) {
            door::free_container(mirror);
        } else {
            (twins::services(cell.gil()).free)(mirror);
        }
    }
    Cell::of(mirror)
        .filter(|cell| cell.has(Flag::Counted) && freeing::is_prompt())
        .into_iter()
        .for_each(in_full);
}
