//! What managed lists, dicts and records have in common: letting go of all their items.

use super::dict::ManagedDict;
use super::list::ManagedList;
use super::record::Record;
use crate::object::handle::statics::LIST;
use crate::object::handle::{Obj, Own};
use crate::object::instances::trashcan;
use crate::object::links::cell::Cell;
use crate::object::links::stores::{self, Dismissed};
use crate::object::links::world;

/// Empties a list or dict whose twin has been given all its items. That runs no code.
#[inline]
pub(crate) fn hand_over(container: Obj) {
    if container.is(LIST) {
        let list = ManagedList::unchecked(container);
        list.cells(0..list.len()).for_each(stores::hand_over);
        list.forget_items();
    } else {
        let dict = ManagedDict::while_escaping(container);
        dict.cells().for_each(stores::hand_over);
        dict.forget_items();
    }
}

/// Frees a managed list or dict that nothing holds.
#[inline(never)]
pub(crate) fn free_dead(container: Obj) {
    trashcan::free_mirror(container, || free(container.own()));
}

/// It lasts until its items have gone.
#[inline]
fn free(container: Own) {
    if container.is(LIST) {
        ManagedList::unchecked(*container).drain();
    } else {
        ManagedDict::while_escaping(*container).drain();
    }
    // What ran meanwhile may have found it through a pointer that C kept.
    let is_unheld = |cell: &Cell| cell.twin().is_none() && cell.holders().total() == 1;
    if Cell::of(*container).filter(is_unheld).is_some() {
        world::unlink(*container);
    }
}

/// Empties the object, if it is a managed container.
#[inline]
pub(crate) fn clear(object: Obj) -> Dismissed {
    (ManagedList::of(object).map(ManagedList::clear))
        .or_else(|| ManagedDict::of(object).map(ManagedDict::clear))
        .or_else(|| Record::of(object).map(Record::clear))
        .unwrap_or_default()
}
