//! The mirrors whose links a collection has ended, which wait to be released.

use super::link_rules::{self, mirror};
use super::twins::{OwnedTwin, Twin};
use super::world::with;
use crate::object::handle::{Gil, Obj, Own};

/// The next mirror whose link has died, with the twin that its cell owned.
#[inline]
pub(crate) fn next_pending(gil: Gil) -> Option<(Own, Option<OwnedTwin>)> {
    let (header, twin) = with(gil, |world| world.links.next_pending())?;
    // SAFETY: the queue hands over its count.
    Some((unsafe { mirror(header).assume_owned() }, twin.map(OwnedTwin)))
}

/// The twin of a mirror that waits in the queue, for when C finds it through a pointer it kept.
#[inline]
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
