//! Calls in each direction: from the host into C's functions and accessors, and from C to anything.

pub(crate) mod accessors;
pub(crate) mod arguments;
pub(crate) mod call;
pub(crate) mod conventions;
mod direct;
pub(crate) mod entry;
pub(crate) mod given_types;
pub(crate) mod host_functions;
pub(crate) mod iteration;
pub(crate) mod member;
