//! Giving a new atom the cell of one that has died young, which spares a collection both.
//!
//! Most numbers and strings that cross are dead a few calls later. Ending their links then, while
//! all their parts are still in the cache, is what a collection would do at that point anyway.

use super::cell::{ATOM_WORDS, Cell};
use super::link_rules;
use super::world::{self, Listing};
use crate::heap::Key;
use crate::object::handle::{GilCell, Guarded, Obj};
use crate::object::memory::Alloc;

/// A link is looked at once, when so many more of its kind have been made.
const LAG: usize = 64;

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

/// Where the latest links of one kind were put in the P list. Any may have gone since.
#[derive(Clone, Copy, Guarded)]
struct Latest {
    positions: [usize; LAG],
    turn: usize,
}

static LATEST: GilCell<[Latest; 4]> = GilCell::new([Latest { positions: [0; LAG], turn: 0 }; 4]);

/// Links a small atom. `weight` is as for [`world::link`].
#[inline(always)]
pub(super) fn link(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let gil = mirror.gil();
    let (turn, position) = LATEST.with(gil, |all| {
        let latest = &mut all[kind as usize];
        latest.turn = (latest.turn + 1) % LAG;
        (latest.turn, latest.positions[latest.turn])
    });
    // SAFETY: what is listed is current.
    let is_spare =
        |cell: &Cell| std::ptr::eq(unsafe { cell.0.key() }, kind.key()) && cell.is_forsaken();
    let young = world::with(gil, |world| world.links.young_p_link(position));
    if let Some(cell) = young.map(Cell).filter(is_spare) {
        let (dead, twin) = (cell.mirror(), cell.twin());
        cell.clear_atom();
        // SAFETY: the cell is linked and current, and the mirror is live and unlinked. Nothing
        // holds the old one, which has now lost its link. An atom with a weight has a size.
        unsafe {
            let growth = if weight == 0 { 0 } else { weight.saturating_sub(dead.size()) };
            world::with(gil, |world| {
                world.links.relink(dead.header(), mirror.header());
                if growth != 0 {
                    world.mutator.add_pressure(growth);
                }
            });
            link_rules::free_atom(dead, twin);
        }
        return Ok(cell);
    }
    let cell = world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, weight)?;
    let position = world::with(gil, |world| world.links.newest_p_position());
    LATEST.with(gil, |all| all[kind as usize].positions[turn] = position);
    Ok(cell)
}
