//! Giving a new atom the cell of one that has died, which spares a collection both.
//!
//! Most numbers and strings that cross are dead a few calls later, or die with their container.
//! Ending their links then, while all their parts are in the cache, is what a collection would do
//! at that point anyway.

use super::cell::{ATOM_WORDS, Cell, Flag};
pub(crate) use super::reusable_cells::Kind;
use super::twins::{self, OwnedTwin, Twin};
use super::world::{self, Listing};
use super::{link_rules, reusable_cells};
use crate::abi::PyFloatObject;
use crate::link;
use crate::object::door;
use crate::object::handle::hint::{rare, unlikely};
use crate::object::handle::{Gil, Obj, freeing};
use crate::object::memory::{self, Alloc};

/// A linked atom that nothing holds, with its parts. It is good until the next allocation.
#[derive(Clone, Copy)]
pub(crate) struct Dead {
    pub(crate) cell: Cell,
    pub(crate) atom: Obj,
    pub(crate) twin: Option<Twin>,
}

/// A recent atom that has died since. It takes a turn, so a link must follow.
#[inline(always)]
pub(crate) fn next_dead(gil: Gil, kind: Kind) -> Option<Dead> {
    let cell = reusable_cells::with(gil, kind, |cells| {
        if cells.spare.is_some() { None } else { *cells.advance() }
    })?;
    let atom = cell.surviving_mirror()?;
    if unlikely(!cell.is_dead_atom()) {
        return None;
    }
    Some(Dead { cell, atom, twin: cell.twin() })
}

impl Dead {
    /// Gives `mirror` the link, and frees the atom and its twin.
    #[inline(always)]
    pub(crate) fn yield_link(self, mirror: Obj, kind: Kind) -> Cell {
        self.cell.reset_atom(None);
        self.pass_to(mirror, kind);
        link_rules::free_twin(self.twin);
        self.cell
    }

    /// Gives `mirror` the link and the twin, which leaves the table to the caller, and frees the atom.
    #[inline]
    pub(crate) fn yield_all(self, mirror: Obj, kind: Kind) {
        self.cell.reset_atom(self.twin);
        self.pass_to(mirror, kind);
    }

    #[inline]
    fn pass_to(self, mirror: Obj, kind: Kind) {
        // SAFETY: the cell is linked and current, and the mirror is live and unlinked. Nothing holds
        // the old one.
        unsafe {
            link::supplant(self.cell.object(), mirror.header());
            discard(self.atom, kind);
        }
    }
}

/// Frees an atom whose cell has let go of it.
///
/// # Safety
/// Nothing refers to it.
#[inline]
unsafe fn discard(atom: Obj, kind: Kind) {
    const NUMBER: usize = size_of::<PyFloatObject>();
    // SAFETY: promised by the caller. An int has the size of a float.
    unsafe {
        if kind.is_number() {
            if memory::recycle_sized::<NUMBER>(atom.gil(), atom.cast()) {
                return;
            }
            rare();
        }
        link::release(atom.header());
        door::free_other_atom(atom);
    }
}

/// Links a small atom. `weight` is as for [`world::link`].
#[inline]
pub(super) fn link(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let Some(dead) = next_dead(mirror.gil(), kind) else { return link_anew(mirror, kind, weight) };
    // SAFETY: an atom that has a weight has a size.
    let old_weight = if weight == 0 { 0 } else { unsafe { dead.atom.size() } };
    if weight > old_weight {
        world::with(mirror.gil(), |world| world.mutator.add_pressure(weight - old_weight));
    }
    Ok(dead.yield_link(mirror, kind))
}

/// Links a small atom to a spare cell, if there is one.
#[inline(always)]
pub(super) fn link_to_spare(mirror: Obj, kind: Kind, weight: usize) -> Option<Cell> {
    let cell = reusable_cells::with(mirror.gil(), kind, |cells| {
        cells.spare.inspect(|cell| cells.spare = cell.unchain())
    })?;
    world::with(mirror.gil(), |world| {
        // SAFETY: a collection forgets the spare cells, and their list is never tidied.
        unsafe { world.links.redo(cell.object(), mirror.header()) };
        if weight != 0 {
            world.mutator.add_pressure(weight);
        }
    });
    Some(cell)
}

/// Links a small atom without ending another's link.
#[inline]
pub(crate) fn link_anew(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    link_to_spare(mirror, kind, weight).map_or_else(|| link_afresh(mirror, kind, weight), Ok)
}

#[inline(never)]
fn link_afresh(mirror: Obj, kind: Kind, weight: usize) -> Alloc<Cell> {
    let cell = world::link(mirror, kind.key(), ATOM_WORDS, Listing::Plain, weight)?;
    if freeing::is_prompt() {
        reusable_cells::with(mirror.gil(), kind, |cells| *cells.newest() = Some(cell));
    }
    Ok(cell)
}

/// Frees a linked atom if nothing holds it, which runs no code.
#[inline(always)]
pub(crate) fn free_if_dead(cell: Cell) {
    if cell.is_dead_atom() {
        let (atom, twin) = (cell.mirror(), cell.twin());
        free(atom, cell, Kind::of(atom));
        link_rules::free_twin(twin);
    }
}

/// Frees the mirror of a host atom whose one holder in the host is about to let go, unless
/// something on C's side holds it. Gives the reference that its link had.
#[inline(always)]
pub(crate) fn free_mirror_of(twin: Twin, kind: Kind) -> Option<OwnedTwin> {
    let is_unheld = |(atom, cell): &(Obj, Cell)| {
        atom.count() == link::REFCNT_FROM_PYPY_OBJECT && cell.atom_stores() == 0
    };
    let (atom, cell) =
        twins::remove_at_once(twin, |atom| Some((atom, Cell::of(atom)?)).filter(is_unheld))?;
    free(atom, cell, kind);
    Some(OwnedTwin(twin))
}

/// Frees an atom that nothing on C's side holds, and keeps its cell as a spare.
#[inline(always)]
fn free(atom: Obj, cell: Cell, kind: Kind) {
    let (gil, is_small) = (atom.gil(), kind.is_number() || !cell.has(Flag::Large));
    cell.chain_to(reusable_cells::with(gil, kind, |cells| {
        if is_small { cells.spare.replace(cell) } else { None }
    }));
    // SAFETY: an atom's is a P link, and nothing refers to the atom.
    unsafe {
        world::with(gil, |world| world.links.abandon(cell.object()));
        discard(atom, kind);
    }
}
