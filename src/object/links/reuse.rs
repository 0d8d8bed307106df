//! Giving a new atom the cell of one that has died young, which spares a collection both.
//!
//! Most numbers and strings that cross are dead a few calls later. Ending their links then, while
//! all their parts are still in the cache, is what a collection would do at that point anyway.

use super::cell::{ATOM_WORDS, Cell};
use super::link_rules;
use super::world::{self, Listing};
use crate::heap::Key;
use crate::object::handle::Obj;
use crate::object::memory::Alloc;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Int,
    Float,
    Str,
    Bytes,
}

static KEYS: [Key; 4] = [
    Key::record("int", ATOM_WORDS, 0).linkable(),
    Key::record("float", ATOM_WORDS, 0).linkable(),
    Key::record("str", ATOM_WORDS, 0).linkable(),
    Key::record("bytes", ATOM_WORDS, 0).linkable(),
];

impl Kind {
    #[inline(always)]
    pub(super) fn key(self) -> &'static Key {
        &KEYS[self as usize]
    }
}

/// Links a small atom. `weight` is as for [`world::link`].
#[inline(always)]
pub(super) fn link(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let gil = mirror.gil();
    let oldest = world::with(
        gil,
        #[inline(always)]
        |world| *world.links.client_mut().latest[kind as usize].advance(),
    );
    let cell = match oldest {
        Some(cell) if cell.is_forsaken() => cell,
        _ => return link_afresh(mirror, kind, weight),
    };
    let (dead, twin) = (cell.mirror(), cell.twin());
    cell.clear_atom();
    if weight != 0 {
        // SAFETY: an atom that has a weight has a size.
        let growth = weight.saturating_sub(unsafe { dead.size() });
        world::with(gil, |world| world.mutator.add_pressure(growth));
    }
    // SAFETY: the cell is linked and current, and the mirror is live and unlinked. Nothing holds
    // the old one, which then has lost its link.
    unsafe {
        world::with(
            gil,
            #[inline(always)]
            |world| world.links.relink(dead.header(), mirror.header()),
        );
        link_rules::free_atom(dead, twin);
    }
    Ok(cell)
}

#[inline(never)]
fn link_afresh(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let cell = world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, weight)?;
    world::with(mirror.gil(), |world| {
        *world.links.client_mut().latest[kind as usize].newest() = Some(cell);
    });
    Ok(cell)
}
