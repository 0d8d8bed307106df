//! Where things happen: places in C, lines of Python, and the calls that are under way.

pub(crate) mod calls;
pub(crate) mod libraries;
pub(crate) mod members;
pub(crate) mod sites;
pub(crate) mod stacks;
pub(crate) mod symbols;
pub(crate) mod unwinding;
