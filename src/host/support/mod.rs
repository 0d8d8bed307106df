//! What calls across the bridge need of the machine: stack room, code and lasting tables.

pub(crate) mod on_return;
pub(crate) mod persist;
pub(crate) mod stack;
pub(crate) mod thunk;
