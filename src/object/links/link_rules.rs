//! What a collection does with each link: which are roots, and what becomes of the dead.

use super::cell::{Cell, Flag};
use super::twins::{self, OwnedTwin, Twin};
use super::{loose, reusable_cells};
use crate::heap::prefetch;
use crate::heap::raw::Object;
use crate::link::{CObject, Client, Header, Side};
use crate::object::handle::statics::{DICT, LIST, RECORD};
use crate::object::handle::{Gil, Obj};
use crate::object::{door, memory};

/// Stands in the link field of a mirror that waits in the queue with a twin. It is no address.
const QUEUED: usize = 4095;

/// The bridge's rules for links.
#[derive(Default)]
pub(crate) struct Bridge {
    /// Whether a container has died without its items being told.
    pub(crate) has_stale_stores: bool,
    /// How many watched links have ended.
    pub(super) watched_ended: usize,
}

#[inline]
pub(crate) fn mirror(header: *mut Header) -> Obj {
    // SAFETY: everything the bridge links is a live object.
    unsafe { Obj::new_unchecked(header) }
}

#[inline]
pub(super) fn cell(object: Object) -> Cell {
    // SAFETY: the links show only cells that can be read.
    unsafe { Cell::at(object) }
}

impl Client for Bridge {
    type Remains = Option<Twin>;

    /// Stores are for the collector to trace. C's counts hold a placeholder only if it has state.
    #[inline]
    fn is_held(&self, side: Side, _: CObject<'_>, object: Object) -> bool {
        let cell = cell(object);
        let has_state = side == Side::P || cell.twin().is_some() || cell.has(Flag::WithoutConstant);
        cell.twin().is_some_and(|twin| cell.has(Flag::Weak) || twin.count() != 1)
            || has_state && cell.mirror().owners() > 0
    }

    #[inline]
    fn foresee(&self, object: Object) {
        let twin = cell(object).twin().filter(|_| !cell(object).has(Flag::Weak));
        twin.inspect(|twin| prefetch(twin.0.as_ptr() as usize));
    }

    fn begin_sweep(&mut self) {
        // SAFETY: the one mutator collects, and it has the GIL.
        reusable_cells::forget(unsafe { Gil::assume() });
    }

    /// Frees at once what can be freed without running code. All else waits in the queue.
    #[inline]
    fn detach(&mut self, _: Side, header: CObject<'_>, object: Object) -> Option<Option<Twin>> {
        let (mirror, twin) = (mirror(header.as_ptr()), cell(object).twin());
        let gil = mirror.gil();
        if mirror.is_atom() {
            free_twin(twin);
            // SAFETY: its link has died, and nothing refers to it.
            unsafe { door::free_atom(mirror) };
            return None;
        }
        self.watched_ended += 1;
        let is_managed = twin.is_none() && (mirror.is(LIST) || mirror.is(DICT));
        self.has_stale_stores |= is_managed || mirror.is(RECORD);
        if let Some(twin) = twin.filter(|_| mirror.ty().can_be_loose()) {
            loose::hold(mirror, twin);
            return Some(None);
        } else if !is_managed {
            mark_queued(mirror, twin.is_some());
            twin.into_iter().for_each(twins::ask_for_care);
            return (twin.is_some() || mirror.count() <= 0).then_some(twin);
        }
        // SAFETY: nothing refers to the mirror, and it holds nothing.
        unsafe { memory::free(gil, mirror.cast()) };
        None
    }
}

/// Parts a dead atom from the twin that its cell owned, and frees that, which runs no code.
#[inline]
pub(super) fn free_twin(twin: Option<Twin>) {
    if let Some(twin) = twin {
        twins::remove(twin);
        OwnedTwin(twin).release_quietly();
    }
}

/// Whether the mirror waits in the queue with a twin.
#[inline]
pub(crate) fn is_queued(mirror: Obj) -> bool {
    // SAFETY: the mirror is live.
    unsafe { *Header::link_field(mirror.header()) == QUEUED }
}

/// Sets or clears the mark of a mirror that is not linked.
#[inline]
pub(crate) fn mark_queued(mirror: Obj, queued: bool) {
    // SAFETY: the mirror is live, and neither value is an address.
    unsafe { *Header::link_field(mirror.header()) = if queued { QUEUED } else { 0 } }
}
