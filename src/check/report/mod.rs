//! The faults that were found, and what a report says of an object.

pub(crate) mod describe;
pub(crate) mod faults;
pub(crate) mod record;
