//! The one way by which a lower folder of this layer calls a higher one.
//!
//! Freeing is the recursion here. A dropped reference or a dead link frees a value, and values are
//! made of references and links.

pub(super) use super::dealloc::{dealloc, free_atom, free_other_atom};
pub(super) use super::links::state::{gained_count, settle};
pub(super) use super::values::containers::free_dead as free_container;
pub(super) use super::values::recent::forget as forget_interned;
