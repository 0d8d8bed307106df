//! The raw interface.

pub(super) mod allocate;
pub(super) mod barrier;
pub(super) mod collected;
pub(super) mod handles;
pub(super) mod heap;
pub(super) mod member;
pub(super) mod pausing;
