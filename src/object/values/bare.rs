//! Freeing a list or dict that Python has never seen. That runs no code, so it needs no safe point.

use smallvec::SmallVec;

use super::list_view;
use crate::object::handle::statics::{DICT, LIST};
use crate::object::handle::{Own, freeing};
use crate::object::links::cell::{Cell, Flag};
use crate::object::links::world;
use crate::object::memory;

/// Whether a linked object is such a container.
#[inline(always)]
pub(crate) fn is_one(cell: Cell) -> bool {
    cell.twin().is_none() && (cell.mirror().is(LIST) || cell.mirror().is(DICT))
}

/// Frees one that [is forsaken](Cell::is_forsaken), and those that only it held, to any depth.
/// Their other items are left to the reviews, so this is not for prompt freeing.
pub(crate) fn free(first: Cell) {
    let mut dead: SmallVec<[Cell; 16]> = SmallVec::new();
    let mut next = Some(first);
    while let Some(cell) = next {
        if cell.has(Flag::HoldsCounted) {
            cell.for_each_item_cell(|item| {
                item.change_stores(|stores| stores - 1);
                if is_one(item) && item.is_forsaken() {
                    dead.push(item);
                }
            });
        }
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
