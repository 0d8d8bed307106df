//! Giving a new atom the cell of one that has died, which spares a collection both.
//!
//! Most numbers and strings that cross are dead a few calls later, or die with their container.
//! Ending their links then, while all their parts are in the cache, is what a collection would do
//! at that point anyway.

use super::cell::{ATOM_WORDS, Cell, Flag};
use super::link_rules::{self, Latest};
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use crate::heap::Key;
use crate::object::handle::statics::{FLOAT, INT, STR};
use crate::object::handle::{Gil, Obj};
use crate::object::memory::Alloc;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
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
    pub(super) fn of(atom: Obj) -> Self {
        match atom {
            _ if atom.is(INT) => Self::Int,
            _ if atom.is(FLOAT) => Self::Float,
            _ if atom.is(STR) => Self::Str,
            _ => Self::Bytes,
        }
    }

    #[inline(always)]
    pub(super) fn key(self) -> &'static Key {
        &KEYS[self as usize]
    }
}

#[inline(always)]
fn with<R>(gil: Gil, kind: Kind, action: impl FnOnce(&mut Latest) -> R) -> R {
    world::with(
        gil,
        #[inline(always)]
        |world| action(&mut world.links.client_mut().latest[kind as usize]),
    )
}

/// The cell of a recent atom that has died since. It takes a turn, so a link must follow.
#[inline(always)]
pub(crate) fn next_dead(gil: Gil, kind: Kind) -> Option<Cell> {
    let oldest = with(
        gil,
        kind,
        #[inline(always)]
        |latest| if latest.spare.is_some() { None } else { *latest.advance() },
    );
    oldest?.is_forsaken_atom().then_some(oldest?)
}

/// Gives `mirror` the link of the atom that [`next_dead`] found, and frees that. Its twin is freed
/// too, unless it `stays` with the cell, which leaves the table to the caller.
#[inline(always)]
pub(crate) fn take_over(cell: Cell, mirror: Obj, stays: bool) {
    let (dead, twin) = (cell.mirror(), cell.twin());
    cell.reset_atom(twin.filter(|_| stays));
    // SAFETY: the cell is linked and current, and the mirror is live and unlinked. Nothing holds
    // the old one, which then has lost its link.
    unsafe {
        world::with(
            mirror.gil(),
            #[inline(always)]
            |world| world.links.relink(dead.header(), mirror.header()),
        );
        link_rules::free_atom(dead, twin.filter(|_| !stays));
    }
}

/// Links a small atom. `weight` is as for [`world::link`].
#[inline(always)]
pub(super) fn link(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let Some(cell) = next_dead(mirror.gil(), kind) else { return link_anew(mirror, kind, weight) };
    if weight != 0 {
        // SAFETY: an atom that has a weight has a size.
        let growth = weight.saturating_sub(unsafe { cell.mirror().size() });
        world::with(mirror.gil(), |world| world.mutator.add_pressure(growth));
    }
    take_over(cell, mirror, false);
    Ok(cell)
}

/// Links a number, for which [`next_dead`] has given `dead`.
#[inline(always)]
pub(crate) fn link_over(dead: Option<Cell>, mirror: Obj, kind: Kind) -> Alloc<Cell> {
    let Some(cell) = dead else { return link_anew(mirror, kind, 0) };
    take_over(cell, mirror, false);
    Ok(cell)
}

/// Links a small atom to a spare cell, if there is one.
#[inline(always)]
pub(super) fn link_to_spare(mirror: Obj, kind: Kind, weight: usize) -> Option<Cell> {
    world::with(
        mirror.gil(),
        #[inline(always)]
        |world| {
            let spare = &mut world.links.client_mut().latest[kind as usize].spare;
            let cell = (*spare)?;
            *spare = cell.unchain();
            // SAFETY: a collection forgets the spare cells, and their list is never tidied.
            unsafe { world.links.redo(cell.0, mirror.header()) };
            if weight != 0 {
                world.mutator.add_pressure(weight);
            }
            Some(cell)
        },
    )
}

/// Links a small atom without ending another's link.
#[inline(always)]
fn link_anew(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    link_to_spare(mirror, kind, weight).map_or_else(|| link_afresh(mirror, kind, weight), Ok)
}

#[inline(never)]
fn link_afresh(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let cell = world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, weight)?;
    with(mirror.gil(), kind, |latest| *latest.newest() = Some(cell));
    Ok(cell)
}

/// Frees a linked atom if nothing holds it, which runs no code.
#[inline(always)]
pub(crate) fn free_if_forsaken(atom: Obj, cell: Cell) {
    if cell.is_forsaken_with(atom) {
        let twin = cell.twin();
        unlink(atom, cell);
        // SAFETY: it has lost its link, and nothing refers to it.
        unsafe { link_rules::free_atom(atom, twin) };
    }
}

/// Frees the mirror of a host atom that is as good as dead, unless something on C's side holds it.
/// Gives the reference that its link had.
#[inline(always)]
pub(crate) fn free_if_let_go(twin: Twin) -> Option<OwnedTwin> {
    let atom = twins::find_at_once(twin)?;
    let cell = Cell::of(atom).filter(|cell| cell.is_let_go_with(atom))?;
    twins::remove(twin);
    unlink(atom, cell);
    // SAFETY: it has lost its link, and nothing refers to it.
    unsafe { link_rules::free_atom(atom, None) };
    Some(OwnedTwin(twin))
}

/// Ends an atom's link, and keeps the cell as a spare.
#[inline(always)]
fn unlink(atom: Obj, cell: Cell) {
    let (kind, is_small) = (Kind::of(atom), !cell.has(Flag::Large));
    world::with(
        cell.gil(),
        #[inline(always)]
        |world| {
            // SAFETY: the atom is linked.
            unsafe { world.links.unlink(atom.header()) };
            let spare = &mut world.links.client_mut().latest[kind as usize].spare;
            cell.chain_to(if is_small { spare.replace(cell) } else { None });
        },
    );
}
