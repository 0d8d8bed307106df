//! The lists beside the heap: roots, and all else that a collection must bring up to date.

pub(super) mod drops;
pub(super) mod ephemerons;
pub(super) mod finalize;
pub(super) mod identities;
pub(super) mod link_table;
pub(super) mod registry;
pub(super) mod roots;
