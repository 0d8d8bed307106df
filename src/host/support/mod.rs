pub(crate) mod persist;
pub(crate) mod stack;
pub(crate) mod thunk;
