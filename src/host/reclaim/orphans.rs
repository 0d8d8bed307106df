//! The linked items of a host container that is being freed, which may die with it.
//!
//! Nothing else would tell their links. A large result would stay until a full collection, and then
//! lose one level at a time.

use smallvec::SmallVec;

use super::ahead;
use crate::host::cpython::{Host, HostRef};
use crate::host::support::spare_numbers;
use crate::object::cell::{Cell, Flag};
use crate::object::reuse::{self, Kind};
use crate::object::{Obj, freeing, observer, statics, twins};

/// The container's reference and the link's.
const HOLDERS: isize = 2;
/// With so many orphans, a container is unlikely to be in the cache.
const MANY: usize = 512;

/// Frees the mirror of an item that only its container and its link hold, if it is an atom that C
/// has let go of.
#[inline(always)]
fn free_atom(item: HostRef) -> Option<()> {
    #[inline(never)]
    fn free_text(item: HostRef, kind: Kind) -> Option<()> {
        reuse::free_if_let_go(item.twin(), kind).map(|twin| drop(Host::from_twin(twin)))
    }
    #[inline(always)]
    fn free_number(item: HostRef, kind: Kind) -> Option<()> {
        let twin = reuse::free_if_let_go(item.twin(), kind)?;
        spare_numbers::keep(Host::from_twin(twin), kind);
        Some(())
    }
    if item.is_exact_int() {
        free_number(item, Kind::Int)
    } else if item.exact_float().is_some() {
        free_number(item, Kind::Float)
    } else if item.is_exact_str() {
        free_text(item, Kind::Str)
    } else {
        item.is_exact_bytes().then(|| free_text(item, Kind::Bytes))?
    }
}

#[derive(Default)]
pub(super) struct Orphans {
    /// Each has been given a count, unannounced. The next to look at is the last.
    noted: SmallVec<[Obj; 16]>,
    /// So many of the first are items of a large container, and are asked for [`ahead`].
    far: usize,
}

impl Orphans {
    /// Takes note of the items of a list, tuple or dict that is about to be freed.
    #[inline(never)]
    pub(super) fn gather(&mut self, container: HostRef) {
        // The checker follows for itself the items that C may know.
        if observer::is_on() {
            return;
        }
        let (Some(count), start) = (container.plain_item_count(), self.noted.len()) else { return };
        // An atom can go at once if no code can run before the container lets go of it.
        let mut is_silent = true;
        container.for_each_dying_item(
            #[inline(always)]
            |item| {
                if item.count() == HOLDERS {
                    if is_silent && free_atom(item).is_some() {
                        return;
                    }
                    self.note(item);
                }
                is_silent = is_silent && (item.count() as usize > count + 1 || item.is_atom());
            },
        );
        self.noted[start..].reverse();
        if self.noted.len() - start >= MANY {
            self.far = self.noted.len();
        }
    }

    /// With no room to note it, an item is left to a collection.
    #[inline(always)]
    fn note(&mut self, item: HostRef) {
        if let Some(mirror) = twins::find(item.twin())
            && (!freeing::is_prompt() || mirror.is_atom())
            && self.noted.try_reserve(1).is_ok()
        {
            mirror.adjust_count(1);
            self.noted.push(mirror);
        }
    }

    /// Frees the atoms that have died, up to the next other object that has, which it returns.
    #[inline(always)]
    pub(super) fn next_dead(&mut self) -> Option<Cell> {
        if self.noted.is_empty() { None } else { self.search() }
    }

    #[inline(never)]
    fn look_ahead(&mut self) {
        self.far = self.noted.len();
        let at = |distance: usize| self.noted.get(self.far.wrapping_sub(distance)).copied();
        ahead::containers(at);
        ahead::links_of_items(at);
    }

    #[inline(never)]
    fn search(&mut self) -> Option<Cell> {
        while let Some(mirror) = self.noted.pop() {
            if self.noted.len() < self.far {
                self.look_ahead();
            }
            let Some(cell) = Cell::of(mirror) else {
                // SAFETY: this is the count that it was given.
                drop(unsafe { mirror.assume_owned() });
                continue;
            };
            mirror.adjust_count(-1);
            if !cell.has(Flag::Counted) {
                reuse::free_if_forsaken(mirror, cell);
            // A record waits for its turn to be finalized.
            } else if cell.is_forsaken() && !mirror.is(statics::RECORD) {
                return Some(cell);
            }
        }
        None
    }
}
