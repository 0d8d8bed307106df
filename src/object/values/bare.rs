//! The end of a managed list or dict: it hands its items over to its twin, or dies unseen by Python.
//! Freeing one runs no code, so it needs no safe point.

use smallvec::SmallVec;

use super::dict::ManagedDict;
use super::list::ManagedList;
use super::list_view;
use crate::object::handle::statics::{DICT, LIST};
use crate::object::handle::{Obj, Own, freeing};
use crate::object::links::cell::{Cell, Flag};
use crate::object::links::{reuse, world};
use crate::object::memory;

/// Whether a linked object is such a container.
#[inline(always)]
pub(crate) fn is_one(cell: Cell) -> bool {
    cell.twin().is_none() && (cell.mirror().is(LIST) || cell.mirror().is(DICT))
}

/// Calls `action`, which must not allocate in the heap, with each cell that a list or dict stores.
#[inline(always)]
fn for_each_cell(container: Obj, action: impl FnMut(Cell)) {
    if container.is(LIST) {
        ManagedList::unchecked(container).for_each_cell(action);
    } else {
        ManagedDict::while_escaping(container).for_each_cell(action);
    }
}

/// Empties a list or dict whose twin has been given all its items.
#[inline]
pub(crate) fn hand_over(container: Obj) {
    // Under prompt freeing, each item that has no other holder in C must be settled.
    let must_settle = freeing::is_prompt();
    for_each_cell(
        container,
        #[inline(always)]
        |item| {
            if !(must_settle && item.has(Flag::Counted)) {
                item.lose_store();
            }
        },
    );
    match (container.is(LIST), must_settle) {
        (true, true) => drop(ManagedList::unchecked(container).clear()),
        (true, false) => ManagedList::unchecked(container).forget_items(),
        (false, true) => drop(ManagedDict::while_escaping(container).clear()),
        (false, false) => ManagedDict::while_escaping(container).forget_items(),
    }
}

/// Frees one that [is forsaken](Cell::is_forsaken), with the atoms and the like containers that only
/// it held, to any depth. Other items are left to the reviews, so this is not for prompt freeing.
pub(crate) fn free(first: Cell) {
    let mut dead: SmallVec<[Cell; 16]> = SmallVec::new();
    let mut next = Some(first);
    while let Some(cell) = next {
        for_each_cell(
            cell.mirror(),
            #[inline(always)]
            |item| {
                item.lose_store();
                if !item.has(Flag::Counted) {
                    reuse::free_if_forsaken(item.mirror(), item);
                } else if item.is_forsaken() && is_one(item) {
                    dead.push(item);
                }
            },
        );
        let mirror = cell.mirror();
        world::unlink(mirror);
        list_view::forget(mirror);
        // SAFETY: nothing refers to the mirror, and it holds nothing.
        unsafe { memory::free(mirror.gil(), mirror.cast()) };
        next = dead.pop();
    }
}

/// Drops a reference to a container that is likely to have no other holder.
#[inline]
pub(crate) fn release(container: Own) {
    let Some(cell) = Cell::of(*container).filter(|cell| is_one(*cell) && !freeing::is_prompt())
    else {
        return;
    };
    drop(container);
    if cell.is_forsaken() {
        free(cell);
    }
}
