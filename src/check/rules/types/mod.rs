//! Faults in how a type takes part in collection and deallocation.

pub(crate) mod clearing;
pub(crate) mod deaths;
pub(crate) mod tracks;
pub(crate) mod trapped;
pub(crate) mod traverse;
