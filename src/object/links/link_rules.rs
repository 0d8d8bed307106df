//! What a collection does with each link: which are roots, and what becomes of the dead.

use super::cell::{Cell, Flag};
use super::twins::{self, OwnedTwin, Twin};
use super::{latest, loose};
use crate::heap::raw::Object;
use crate::heap::run::prefetch;
use crate::link::{Client, Header, REFCNT_FROM_PYPY_OBJECT, Side};
use crate::object::handle::statics::{DICT, LIST};
use crate::object::handle::{Gil, Obj};
use crate::object::{door, memory};

/// Stands in the link field of a mirror that waits in the queue with a twin. It is no address.
const QUEUED: usize = 4095;

/// The bridge's rules for links.
#[derive(Default)]
pub(crate) struct Bridge {
    /// Whether a container has died without its items being told.
    pub(crate) has_stale_counts: bool,
}

#[inline(always)]
pub(crate) fn mirror(header: *mut Header) -> Obj {
    // SAFETY: everything the bridge links is a live object.
    unsafe { Obj::new_unchecked(header) }
}

impl Client for Bridge {
    type Remains = Option<Twin>;

    /// A placeholder with a twin is held by C's references too, as the twin may have state.
    #[inline(always)]
    fn is_held(&self, side: Side, header: *mut Header, cell: Object) -> bool {
        let is_counted = || mirror(header).count() > REFCNT_FROM_PYPY_OBJECT;
        match Cell(cell).twin() {
            _ if Cell(cell).has(Flag::Weak) || Cell(cell).has(Flag::Viewed) => true,
            Some(twin) => twin.is_shared() || is_counted(),
            None => side == Side::P && is_counted(),
        }
    }

    #[inline(always)]
    fn foresee(&self, cell: Object) {
        Cell(cell).twin().inspect(|twin| prefetch(twin.0.as_ptr() as usize));
    }

    fn begin_sweep(&mut self) {
        // SAFETY: the one mutator collects, and it has the GIL.
        latest::forget(unsafe { Gil::assume() });
    }

    /// Frees at once what can be freed without running code. All else waits in the queue.
    #[inline(always)]
    fn detach(&mut self, _: Side, header: *mut Header, cell: Object) -> Option<Option<Twin>> {
        let (mirror, twin) = (mirror(header), Cell(cell).twin());
        let gil = mirror.gil();
        if mirror.is_atom() {
            free_twin(twin);
            // SAFETY: its link has died, and nothing refers to it.
            unsafe { door::free_atom(mirror) };
            return None;
        }
        self.has_stale_counts |= Cell(cell).has(Flag::HoldsCounted);
        if twin.is_none() && (mirror.is(LIST) || mirror.is(DICT)) {
            door::drop_view(mirror);
        } else if let Some(twin) = twin.filter(|_| mirror.ty().can_be_loose()) {
            loose::hold(mirror, twin);
            return Some(None);
        } else {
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
#[inline(always)]
pub(super) fn free_twin(twin: Option<Twin>) {
    if let Some(twin) = twin {
        twins::remove(twin);
        (twins::services(twin.gil()).release)(OwnedTwin(twin));
    }
}

/// Whether the mirror waits in the queue with a twin.
#[inline(always)]
pub(crate) fn is_queued(mirror: Obj) -> bool {
    // SAFETY: the mirror is live.
    unsafe { *Header::link_field(mirror.header()) == QUEUED }
}

/// Sets or clears the mark of a mirror that is not linked.
#[inline(always)]
pub(crate) fn mark_queued(mirror: Obj, queued: bool) {
    // SAFETY: the mirror is live, and neither value is an address.
    unsafe { *Header::link_field(mirror.header()) = if queued { QUEUED } else { 0 } }
}
