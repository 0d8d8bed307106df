//! Counting the slots of managed containers that refer to each cell.

use smallvec::SmallVec;

use super::cell::{Cell, Flag};
use super::{linking, reuse, state, world};
use crate::heap::raw::Value;
use crate::object::handle::{Gil, Obj, Own, freeing};
use crate::object::memory::Alloc;

/// Items that a container has let go of. They are released in order when this is dropped.
pub(crate) type Dismissed = SmallVec<[Own; 4]>;

/// Gives `item` a cell, and notes that `container` is about to store it.
#[inline]
pub(crate) fn admit(container: Obj, item: Obj) -> Alloc<Value> {
    let item = linking::link(item)?;
    state::strengthen(item);
    // SAFETY: a container is linked from birth, for as long as anything refers to it.
    Ok(unsafe { Cell::of(container).unwrap_unchecked() }.admit(item))
}

/// [`admit`], where that takes no call.
#[inline]
pub(crate) fn admit_at_once(container: Cell, item: Obj) -> Option<Value> {
    linking::link_at_once(item).filter(|item| state::is_strong(*item)).map(|it| container.admit(it))
}

/// A reference to an object that has lost stores, whose release settles its link.
#[inline]
fn hold(item: Cell) -> Own {
    let held = item.mirror().own();
    state::update_held(item);
    held
}

/// Notes that a slot no longer holds `item`. Drop the result once the container is whole again.
#[must_use]
#[inline]
pub(crate) fn dismiss(item: Cell) -> Own {
    item.lose_store();
    hold(item)
}

/// [`dismiss`] for many items of one container, in the order in which they are to die.
#[must_use]
#[inline]
pub(crate) fn dismiss_all(container: Cell, items: impl Iterator<Item = Cell>) -> Dismissed {
    if container.has(Flag::HoldsCounted) {
        return items.map(dismiss).collect();
    }
    items.for_each(release_atom);
    Dismissed::new()
}

/// Notes that a slot no longer holds `item`, and frees that if nothing else does. Any code may run.
#[inline(always)]
pub(crate) fn release(item: Cell) {
    if item.has(Flag::Counted) {
        item.lose_store();
        state::settle(item.mirror());
    } else {
        release_atom(item);
    }
}

#[inline(always)]
fn release_atom(atom: Cell) {
    atom.lose_store();
    if freeing::is_prompt() {
        reuse::free_if_dead(atom);
    }
}

/// Notes that a slot no longer holds `item`, which the container's twin holds in its place.
#[inline]
pub(crate) fn hand_over(item: Cell) {
    item.lose_store();
    if item.has(Flag::Counted) {
        state::update(item);
    }
}

/// Counts all stores afresh, if a collection has found a container dead: it cannot tell the items.
#[must_use]
pub(crate) fn recount(gil: Gil) -> Vec<Own> {
    if !world::with(gil, |world| std::mem::take(&mut world.links.client_mut().has_stale_stores)) {
        return Vec::new();
    }
    let mut stored = Vec::new();
    world::for_each_cell(gil, |cell| {
        // With no room to note it, an item is left to a collection.
        if cell.has(Flag::Counted) && cell.stores() != 0 && stored.try_reserve(1).is_ok() {
            stored.push(cell);
        }
        cell.set_stores(0);
    });
    world::for_each_cell(gil, |cell| {
        cell.for_each_item_cell(|item| item.set_stores(item.stores() + 1));
    });
    stored.into_iter().filter(|cell| cell.stores() == 0).map(hold).collect()
}
