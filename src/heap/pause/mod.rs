//! The state that threads share, and what is done to it while they are stopped.

pub(super) mod collect;
pub(super) mod inspect;
pub(super) mod shared;
pub(super) mod state;
