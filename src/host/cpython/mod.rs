pub(crate) mod containers;
pub(crate) mod error;
pub(crate) mod handle;
pub(crate) mod invoke;
pub(crate) mod locking;
pub(crate) mod names;
pub(crate) mod sys;
