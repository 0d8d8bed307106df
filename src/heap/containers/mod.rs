//! Containers that live in the heap and change there.

pub(super) mod ephemeron;
pub(super) mod weak_map;
