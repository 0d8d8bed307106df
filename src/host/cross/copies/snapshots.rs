//! Knowing at little cost that neither a long tuple nor its twin has been written.
//!
//! The slots of both are compared with a copy. Once that has cost as much as a fault, the pages that
//! they fill are made read-only, and only the slots before and after those pages are still compared.

use std::ops::Range;

use hashbrown::HashMap;

use super::work;
use crate::host::cpython::HostRef;
use crate::host::support::faults::{self, PAGE, WORDS_PER_FAULT};
use crate::object::tuple::Tuple;
use crate::object::twins::{self, Tag};
use crate::object::{ByAddress, Gil, GilCell, Guarded};

const WORD: usize = size_of::<usize>();
/// Each sealed tuple splits two mappings, of which a process may have only so many.
const MOST_SEALED: usize = 1024;

/// The slots of the mirror, or of the twin.
#[derive(Guarded)]
struct Side {
    addresses: Range<usize>,
    copy: Vec<usize>,
}

#[derive(Guarded)]
struct Snapshot {
    sides: [Side; 2],
    words_compared: usize,
}

#[derive(Default, Guarded)]
struct Snapshots {
    by_twin: HashMap<HostRef, Snapshot, ByAddress>,
    sealed: Vec<HostRef>,
}

static SNAPSHOTS: GilCell<Option<Snapshots>> = GilCell::new(None);

impl Side {
    fn of<T>(slots: &[T]) -> Option<Self> {
        let addresses = slots.as_ptr_range().start as usize..slots.as_ptr_range().end as usize;
        let mut side = Self { addresses, copy: Vec::new() };
        side.copy.try_reserve_exact(slots.len()).ok()?;
        side.copy.extend_from_slice(side.words());
        Some(side)
    }

    fn words<'a>(&self) -> &'a [usize] {
        // SAFETY: a snapshot ends with its pair, and a slot is a word.
        unsafe {
            std::slice::from_raw_parts(self.addresses.start as _, self.addresses.len() / WORD)
        }
    }

    fn whole_pages(&self) -> Range<usize> {
        self.addresses.start.next_multiple_of(PAGE)..self.addresses.end / PAGE * PAGE
    }

    fn is_unchanged(&self, gil: Gil, is_sealed: bool) -> bool {
        let index = |address: usize| (address - self.addresses.start) / WORD;
        let Range { start, end } = self.whole_pages();
        let (head, tail) = if is_sealed { (index(start), index(end)) } else { (0, 0) };
        work::count(gil, head + self.copy.len() - tail);
        self.words()[..head] == self.copy[..head] && self.words()[tail..] == self.copy[tail..]
    }
}

impl Snapshot {
    const SEALED: usize = usize::MAX;

    fn unseal(&self, gil: Gil) {
        for pages in self.sides.iter().map(Side::whole_pages) {
            // SAFETY: the pages were writable before.
            unsafe { faults::protect(&pages, libc::PROT_READ | libc::PROT_WRITE) };
            faults::leave(gil, pages.start);
        }
    }
}

/// Notes that the two agree now.
pub(super) fn take(tuple: Tuple, twin: HostRef) {
    forget(twin);
    let sides = Side::of(tuple.items()).zip(twin.tuple_items().and_then(Side::of));
    if let Some(snapshot) = sides.map(|sides| Snapshot { sides: sides.into(), words_compared: 0 }) {
        SNAPSHOTS.with_default(twin.gil(), |all| all.by_twin.insert(twin, snapshot));
        twins::tag(twin.twin(), Tag::Extras, true);
    }
}

/// Whether they are known to be as they were then.
pub(super) fn is_unchanged(twin: HostRef) -> bool {
    let compared = SNAPSHOTS.with_default(twin.gil(), |all| {
        let Snapshot { sides, words_compared } = all.by_twin.get_mut(&twin)?;
        let is_sealed = *words_compared == Snapshot::SEALED;
        *words_compared = words_compared.saturating_add(sides[0].copy.len());
        let is_due = !is_sealed
            && *words_compared > 4 * WORDS_PER_FAULT
            && sides[0].addresses.len() >= 4 * PAGE;
        sides.iter().all(|side| side.is_unchanged(twin.gil(), is_sealed)).then_some(is_due)
    });
    if compared == Some(true) {
        seal(twin);
    }
    compared.is_some()
}

#[cold]
fn seal(twin: HostRef) {
    let (gil, is_possible) = (twin.gil(), faults::are_heard(twin.gil()));
    SNAPSHOTS.with_default(gil, |Snapshots { by_twin, sealed }| {
        let Some(snapshot) = by_twin.get_mut(&twin) else { return };
        snapshot.words_compared = 0;
        if !is_possible || sealed.len() == MOST_SEALED {
            return;
        }
        let is_sealed = snapshot.sides.iter().map(Side::whole_pages).all(|pages| {
            faults::enter(gil, pages.clone(), on_write);
            // SAFETY: the pages hold nothing but slots, and are made writable before they are freed.
            unsafe { faults::protect(&pages, libc::PROT_READ) }
        });
        if is_sealed {
            snapshot.words_compared = Snapshot::SEALED;
            sealed.push(twin);
        } else {
            snapshot.unseal(gil);
        }
    });
}

fn on_write(gil: Gil, addresses: Range<usize>) {
    let written = SNAPSHOTS.with_default(gil, |Snapshots { by_twin, sealed }| {
        let has_it = |side: &Side| side.addresses.contains(&addresses.start);
        sealed.iter().copied().find(|twin| by_twin[twin].sides.iter().any(has_it))
    });
    written.into_iter().for_each(forget);
}

pub(super) fn forget(twin: HostRef) {
    SNAPSHOTS.with_default(twin.gil(), |all| {
        if let Some(snapshot) =
            all.by_twin.remove(&twin).filter(|it| it.words_compared == Snapshot::SEALED)
        {
            snapshot.unseal(twin.gil());
            all.sealed.retain(|other| *other != twin);
        }
    });
}
