//! How the threads of a heap stop for each other, and what each has of its own.

pub(super) mod presence;
pub(super) mod slots;
pub(super) mod waits;
pub(super) mod world;
