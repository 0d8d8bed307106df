//! The strings, bytes objects and tuple that exist once each, as on CPython.

use crate::object::handle::{Gil, GilCell, Obj, Own, statics};
use crate::object::memory::Alloc;

/// Which of them.
#[derive(Clone, Copy)]
pub(super) enum Singleton {
    /// One Latin-1 character, or none.
    Text(Option<u8>),
    /// One byte, or none.
    Bytes(Option<u8>),
    EmptyTuple,
}

const EACH: usize = 257;

static MADE: GilCell<[Option<Obj>; 2 * EACH + 1]> = GilCell::new([None; 2 * EACH + 1]);

impl Singleton {
    #[inline]
    fn index(self) -> usize {
        let position = |content: Option<u8>| content.map_or(EACH - 1, usize::from);
        match self {
            Self::Text(content) => position(content),
            Self::Bytes(content) => EACH + position(content),
            Self::EmptyTuple => 2 * EACH,
        }
    }

    #[inline]
    pub(super) fn is(self, object: Obj) -> bool {
        MADE.with(object.gil(), |made| made[self.index()]) == Some(object)
    }

    /// The one object, which `make` makes the first time.
    #[inline]
    pub(super) fn get(self, gil: Gil, make: impl FnOnce() -> Alloc<Own>) -> Alloc<Own> {
        if let Some(known) = MADE.with(gil, |made| made[self.index()]) {
            return Ok(known.own());
        }
        let kept = make()?.leak();
        // From 3.12 they are immortal, so C may give up references that it never took.
        if cfg!(Py_3_12) {
            statics::pin(kept);
        }
        MADE.with(gil, |made| made[self.index()] = Some(kept));
        Ok(kept.own())
    }
}
