//! The cells of atoms that may be used again, until the next collection.

use super::cell::{ATOM_WORDS, Cell};
use crate::heap::Key;
use crate::object::handle::statics::{FLOAT, INT, STR};
use crate::object::handle::{Gil, GilCell, Guarded, Obj};

/// The kinds of atom.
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
    #[inline]
    pub(super) fn of(atom: Obj) -> Self {
        match atom {
            _ if atom.is(INT) => Self::Int,
            _ if atom.is(FLOAT) => Self::Float,
            _ if atom.is(STR) => Self::Str,
            _ => Self::Bytes,
        }
    }

    #[inline]
    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    #[inline]
    pub(super) fn key(self) -> &'static Key {
        &KEYS[self as usize]
    }
}

/// Those of one kind.
pub(super) struct Reusable {
    /// The first in a chain of those whose atoms have been freed. They are still listed.
    pub(super) spare: Option<Cell>,
    /// Those of the last few links.
    cells: [Option<Cell>; 64],
    turn: usize,
}

// SAFETY: it holds only addresses in the bridge's heap.
unsafe impl Guarded for Reusable {}

static REUSABLE: GilCell<[Reusable; 4]> = GilCell::new([Reusable::NONE; 4]);

impl Reusable {
    const NONE: Self = Self { spare: None, cells: [None; 64], turn: 0 };

    /// The place of the oldest, which is now that of the newest.
    #[inline]
    pub(super) fn advance(&mut self) -> &mut Option<Cell> {
        self.turn += 1;
        self.newest()
    }

    #[inline]
    pub(super) fn newest(&mut self) -> &mut Option<Cell> {
        &mut self.cells[self.turn % self.cells.len()]
    }
}

#[inline]
pub(super) fn with<R>(gil: Gil, kind: Kind, action: impl FnOnce(&mut Reusable) -> R) -> R {
    REUSABLE.with(gil, |all| action(&mut all[kind as usize]))
}

/// A collection is about to move or free them all.
pub(super) fn forget(gil: Gil) {
    REUSABLE.set(gil, [Reusable::NONE; 4]);
}
