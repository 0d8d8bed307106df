//! What counts as a fault: a folder for each family.

pub(crate) mod contracts;
pub(crate) mod counts;
pub(crate) mod failing;
pub(crate) mod memory;
pub(crate) mod origins;
pub(crate) mod types;
