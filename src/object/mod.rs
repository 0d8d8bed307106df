//! Managed values and their mirrors: everything C can hold, with no call into the host.
//!
//! Three words recur. A *mirror* is the `PyObject` that C sees. A *cell* is the managed object it
//! is linked to. A *twin* is the host object that stands for both; its address is opaque here.
//!
//! All of it is guarded by the GIL. Any function that can return [`OutOfMemory`] can also collect,
//! so a raw managed address is never kept across one: it is read again from the mirror's link.

mod addresses;
pub(crate) mod bytes;
pub(crate) mod cell;
mod chars;
pub(crate) mod dealloc;
pub(crate) mod dict;
mod gil_cell;
mod handle;
pub(crate) mod instance;
mod link_rules;
pub(crate) mod list;
pub(crate) mod loose;
pub(crate) mod memory;
pub(crate) mod number;
pub(crate) mod observer;
mod pressure;
pub(crate) mod recent;
pub(crate) mod record;
mod shadow;
pub(crate) mod statics;
pub(crate) mod text;
pub(crate) mod tracking;
pub(crate) mod tuple;
pub(crate) mod twins;
pub(crate) mod world;

pub(crate) use crate::heap::OutOfMemory;
pub(crate) use addresses::ByAddress;
pub(crate) use gil_cell::GilCell;
pub(crate) use handle::{Obj, Origin, Own, Ty};

/// The result of an operation that can only fail for lack of memory.
pub(crate) type Alloc<T> = Result<T, OutOfMemory>;
