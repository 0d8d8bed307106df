//! Containers that live in the heap and change there.

pub(super) mod ephemeron;
pub(super) mod growable;
pub(super) mod items;
pub(super) mod latch;
pub(super) mod map;
pub(super) mod ref_cell;
pub(super) mod slices;
pub(super) mod vector;
pub(super) mod weak_gc;
pub(super) mod weak_map;
