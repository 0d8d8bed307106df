//! What a collection does with each link: which are roots, and what becomes of the dead.

use super::cell::{Cell, Flag};
use super::loose;
use super::twins::{self, OwnedTwin, Twin};
use crate::heap::raw::Object;
use crate::link::{Client, Header, REFCNT_FROM_PYPY_OBJECT, Side};
use crate::object::handle::Obj;
use crate::object::handle::statics::{DICT, LIST};
use crate::object::{door, memory};

/// Stands in the link field of a mirror that waits in the queue with a twin. It is no address.
const QUEUED: usize = 4095;

/// The bridge's rules for links.
#[derive(Default)]
pub(crate) struct Bridge {
    /// Whether a container has died without its items being told.
    pub(crate) has_stale_counts: bool,
    /// For each kind of atom.
    pub(super) latest: [Latest; 4],
}

/// The cells of one kind that may be used again, until the next collection.
pub(super) struct Latest {
    /// The first in a chain of those whose atoms have been freed. They are still listed.
    pub(super) spare: Option<Cell>,
    /// Those of the last few links.
    cells: [Option<Cell>; 64],
    turn: usize,
}

impl Default for Latest {
    fn default() -> Self {
        Self { spare: None, cells: [None; 64], turn: 0 }
    }
}

impl Latest {
    /// The place of the oldest, which is now that of the newest.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> &mut Option<Cell> {
        self.turn += 1;
        self.newest()
    }

    #[inline(always)]
    pub(super) fn newest(&mut self) -> &mut Option<Cell> {
        &mut self.cells[self.turn % self.cells.len()]
    }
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

    fn begin_sweep(&mut self) {
        self.latest = Default::default();
    }

    /// Frees at once what can be freed without running code. All else waits in the queue.
    #[inline(always)]
    fn detach(&mut self, _: Side, header: *mut Header, cell: Object) -> Option<Option<Twin>> {
        let (mirror, twin) = (mirror(header), Cell(cell).twin());
        let gil = mirror.gil();
        if mirror.is_atom() {
            // SAFETY: its link has died.
            unsafe { free_atom(mirror, twin) };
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

/// Frees an atom with the twin that its cell owned, which runs no code.
///
/// # Safety
/// The mirror has lost its link, and nothing refers to it.
#[inline(always)]
pub(super) unsafe fn free_atom(mirror: Obj, twin: Option<Twin>) {
    if let Some(twin) = twin {
        twins::remove(twin);
        (twins::services(mirror.gil()).release)(OwnedTwin(twin));
    }
    // SAFETY: promised by the caller.
    unsafe { door::free_atom(mirror) };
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
