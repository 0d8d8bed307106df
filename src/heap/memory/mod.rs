//! Objects, and the cages and spaces that they lie in.

pub(super) mod cage;
pub(super) mod holes;
pub(super) mod key;
pub(super) mod nursery;
pub(super) mod object;
pub(super) mod pool;
pub(super) mod space;
