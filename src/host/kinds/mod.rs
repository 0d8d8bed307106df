//! What a mirror and a twin of each kind hold. Nothing here crosses another object.

pub(crate) mod atoms;
pub(crate) mod construct;
pub(crate) mod named;
pub(crate) mod shape;
