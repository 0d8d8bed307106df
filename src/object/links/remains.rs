//! What a collection leaves to be done: its queue, the links that outlived it only for the sake of
//! the queued, and counts of stores that are too high.

use super::cell::{Cell, Flag};
use super::link_rules::{self, Bridge, mirror};
use super::twins::{OwnedTwin, Twin};
use super::world::{World, with};
use crate::link::Client;
use crate::object::handle::statics::RECORD;
use crate::object::handle::{Gil, Obj, Own};

/// The next mirror whose link has died, with the twin that its cell owned.
#[inline]
pub(crate) fn next_pending(gil: Gil) -> Option<(Own, Option<OwnedTwin>)> {
    let (header, twin) = with(gil, |world| world.links.next_pending())?;
    // SAFETY: the queue hands over its count.
    Some((unsafe { mirror(header).assume_owned() }, twin.map(OwnedTwin)))
}

/// The twin of a mirror that waits in the queue, for when C finds it through a pointer it kept.
#[inline(always)]
pub(crate) fn queued_twin(wanted: Obj) -> Option<Twin> {
    if link_rules::is_queued(wanted) { search_queue(wanted) } else { None }
}

#[cold]
fn search_queue(wanted: Obj) -> Option<Twin> {
    let mut found = None;
    with(wanted.gil(), |world| {
        world.links.for_each_pending(|header, twin| {
            if mirror(header) == wanted {
                found = found.or(*twin);
            }
        });
    });
    found
}

/// How many instances of C types wait to be deallocated.
pub(crate) fn pending_instances(gil: Gil) -> usize {
    let mut count = 0;
    with(gil, |world| {
        world.links.for_each_pending(|header, _| {
            count += usize::from(!mirror(header).ty().is_host_only())
        });
    });
    count
}

/// After `released` objects have been deallocated, frees or queues the links that only they held,
/// if that is likely to be worth a look at all that the last collection kept.
pub(crate) fn sweep_again(gil: Gil, released: usize) {
    let is_worthwhile = with(gil, |world| {
        world.links.recall_earlier(released);
        released * 16 >= world.links.recent_survivors()
    });
    if is_worthwhile {
        sweep_survivors(gil);
    }
}

/// Frees or queues the links that the last collection kept, and that nothing holds any more.
pub(crate) fn sweep_survivors(gil: Gil) {
    // Only a store can give a cell a referrer in the heap, and only a record has a finalizer there.
    let is_dead = |bridge: &Bridge, side, header, cell| {
        let mirror = mirror(header);
        Cell(cell).stores() == 0
            && !bridge.is_held(side, header, cell)
            && mirror.owners() == 0
            && !mirror.is(RECORD)
    };
    // SAFETY: as above.
    with(gil, |world| unsafe { world.links.sweep_again(is_dead) });
}

/// Whether a collection has found a container dead, and left its items' counts of stores too high.
pub(crate) fn needs_recount(gil: Gil) -> bool {
    with(gil, |world| world.links.client().has_stale_counts)
}

/// Counts afresh how often each cell is stored. For atoms that takes a look at every slot of every
/// container, so they are left out unless `with_atoms`.
pub(crate) fn recount(gil: Gil, with_atoms: bool) {
    let is_atom_to_count = |cell: Cell| with_atoms && !cell.has(Flag::Counted);
    with(gil, |World { links, .. }| {
        links.client_mut().has_stale_counts = false;
        links.for_each_link(|_, _, cell| match Cell(cell) {
            cell if is_atom_to_count(cell) => cell.forget_atom_stores(),
            cell => cell.change_stores(|_| 0),
        });
        let count = |item| match item {
            item if is_atom_to_count(item) => item.add_atom_store(),
            item => item.change_stores(|stores| stores + 1),
        };
        links.for_each_link(|_, _, cell| {
            if with_atoms || Cell(cell).has(Flag::HoldsCounted) {
                Cell(cell).for_each_item_cell(count);
            }
        });
    });
}
