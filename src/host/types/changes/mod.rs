//! Finding what C has written into a type that is ready, and carrying it to the twin.

pub(crate) mod amend;
pub(crate) mod seen;
