//! What C sees of NumPy's objects.

mod callbacks;
mod iterators;
pub(super) mod scalars;
pub(super) mod shadows;
pub(super) mod shapes;
mod watching;

pub(super) use callbacks::{DEFAULT_RESOLVER, hand_over, mirrors_of, note_functions};
