//! The linked items of a host container that is being freed, which may die with it.
//!
//! Nothing else would tell their links. A large result would stay until a full collection, and then
//! lose one level at a time.

use crate::host::cpython::containers::HostList;
use crate::host::cpython::{Host, HostRef};
use crate::object::cell::{Cell, Flag};
use crate::object::{Obj, freeing, observer, reuse, statics, twins};

/// The container's reference and the link's.
const HOLDERS: isize = 2;

/// Parts the atoms at the end of a list from their mirrors. The list lets go of those first, so no
/// code can run before they are dead. True if it has no other items.
#[inline(always)]
fn free_last_atoms(container: HostRef) -> bool {
    let Some(list) = HostList::exact(container) else { return false };
    (0..list.len()).rev().filter_map(|index| list.get(index)).all(
        #[inline(always)]
        |item| {
            let is_atom = item.is_atom();
            if is_atom && item.count() == HOLDERS {
                drop(reuse::free_if_let_go(item.twin()).map(Host::from_twin));
            }
            is_atom
        },
    )
}

/// Each has been given a count, unannounced. The next to look at is the last.
#[derive(Default)]
pub(super) struct Orphans(Vec<Obj>);

impl Orphans {
    /// Takes note of the items of a list, tuple or dict that is about to be freed.
    #[inline(never)]
    pub(super) fn gather(&mut self, container: HostRef) {
        // The checker follows for itself the items that C may know.
        if observer::is_on() {
            return;
        }
        if free_last_atoms(container) {
            return;
        }
        let (start, only_atoms) = (self.0.len(), freeing::is_prompt());
        // With no room to note them, they are left to a collection.
        let Some(count) = container.plain_item_count().filter(|n| self.0.try_reserve(*n).is_ok())
        else {
            return;
        };
        let (mut places, mut noted) = (self.0.spare_capacity_mut()[..count].iter_mut(), 0);
        container.for_each_plain_item(
            #[inline(always)]
            |item| {
                if item.count() == HOLDERS
                    && let Some(mirror) = twins::find(item.twin())
                    && (!only_atoms || mirror.is_atom())
                    && let Some(place) = places.next()
                {
                    mirror.adjust_count(1);
                    place.write(mirror);
                    noted += 1;
                }
            },
        );
        // SAFETY: so many places have been written.
        unsafe { self.0.set_len(start + noted) };
        // As on CPython, a dict lets go from its first item, and the others from their last.
        if container.is_exact_dict() {
            self.0[start..].reverse();
        }
    }

    /// Frees the atoms that have died, up to the next other object that has, which it returns.
    #[inline(always)]
    pub(super) fn next_dead(&mut self) -> Option<Cell> {
        if self.0.is_empty() { None } else { self.search() }
    }

    #[inline(never)]
    fn search(&mut self) -> Option<Cell> {
        while let Some(mirror) = self.0.pop() {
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
