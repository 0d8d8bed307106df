//! Finding what is alive, and moving it.

pub(super) mod copy;
pub(super) mod evacuate;
pub(super) mod log;
pub(super) mod mark;
pub(super) mod marker;
pub(super) mod parallel;
pub(super) mod survivors;
pub(super) mod tracer;
