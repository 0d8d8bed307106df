//! Faults of raw memory, and of the contents of objects.

pub(crate) mod contents;
pub(crate) mod edges;
pub(crate) mod exports;
pub(crate) mod families;
pub(crate) mod lent;
pub(crate) mod lost_blocks;
pub(crate) mod touches;
pub(crate) mod unset;
