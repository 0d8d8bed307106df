//! Who holds a linked object, and under prompt freeing, which end of its link owns the other.
//!
//! A cell owns its twin while C or a managed container holds the mirror. Under prompt freeing it
//! gives that up when they let go: the link is then *weak*, and the host says when the twin dies.

use super::cell::{Cell, Flag};
use super::linking;
use super::twins::{self, OwnedTwin};
use crate::heap::raw::Value;
use crate::object::handle::{Obj, Own, freeing};
use crate::object::memory::Alloc;

/// Under prompt freeing, C or a container has taken hold of the object.
#[inline(never)]
pub(crate) fn gained_holder(mirror: Obj) {
    if let Some(cell) = Cell::of(mirror).filter(|cell| cell.has(Flag::Weak)) {
        strengthen(cell);
    }
}

/// Makes a weak link own its twin. One whose twin is already being deallocated forgets it.
pub(crate) fn strengthen(cell: Cell) {
    cell.set(Flag::Weak, false);
    match cell.twin() {
        Some(twin) if twin.is_dying() => {
            twins::remove(twin);
            cell.set_twin(None);
        }
        Some(twin) => (twins::services(cell.gil()).retain)(twin),
        None => {}
    }
}

/// Makes a link weak, and gives up its reference to the twin.
pub(crate) fn weaken(cell: Cell) -> OwnedTwin {
    assert!(!cell.has(Flag::Weak));
    cell.set(Flag::Weak, true);
    OwnedTwin(cell.twin().expect("only a paired link can be weak"))
}

/// Under prompt freeing, C or a container has let go of the object. Any code may run.
#[inline(never)]
pub(crate) fn lost_holder(mirror: Obj) {
    if Cell::of(mirror).is_some_and(|cell| cell.has(Flag::Counted) && cell.is_let_go()) {
        (twins::services(mirror.gil()).settle)(mirror);
    }
}

/// Gives `item` a cell, and notes that `container` is about to store it.
#[inline(always)]
pub(crate) fn admit(container: Obj, item: Obj) -> Alloc<Value> {
    let item = linking::link(item)?;
    if item.has(Flag::Weak) {
        strengthen(item);
    }
    // SAFETY: a container is linked from birth, for as long as anything refers to it.
    Ok(unsafe { Cell::of(container).unwrap_unchecked() }.admit(item))
}

/// [`admit`], where that takes no call.
#[inline(always)]
pub(crate) fn admit_at_once(container: Cell, item: Obj) -> Option<Value> {
    linking::link_at_once(item).filter(|item| !item.has(Flag::Weak)).map(|it| container.admit(it))
}

/// Notes that a slot no longer holds `value`. Drop the result once the container is whole again:
/// under prompt freeing it holds the item until then.
#[must_use]
#[inline(always)]
pub(crate) fn dismiss(value: Value) -> Option<Own> {
    let cell = Cell::in_slot(value).filter(|cell| cell.has(Flag::Counted))?;
    cell.change_stores(|stores| stores - 1);
    cell.surviving_mirror().filter(|_| freeing::is_prompt()).map(Obj::own)
}

/// [`dismiss`] for many values of one container, in the order in which they are to die.
#[must_use]
#[inline]
pub(crate) fn dismiss_all(container: Cell, values: impl Iterator<Item = Value>) -> Vec<Own> {
    if container.has(Flag::HoldsCounted) {
        values.filter_map(dismiss).collect()
    } else {
        Vec::new()
    }
}
