//! What calls across the bridge need of the machine: stack room, code, lasting tables, spare
//! numbers, protected pages, and ways to do without the GIL.

pub(crate) mod errands;
pub(crate) mod faults;
pub(crate) mod locked;
pub(crate) mod on_return;
pub(crate) mod persist;
pub(crate) mod scoped;
mod signals;
pub(crate) mod slot_arrays;
pub(crate) mod spare_numbers;
pub(crate) mod stack;
pub(crate) mod thunk;
pub(crate) mod unlocked;
