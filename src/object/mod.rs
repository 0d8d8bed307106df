//! Managed values and their mirrors: everything C can hold, with no call into the host.
//!
//! Three words recur. A *mirror* is the `PyObject` that C sees. A *cell* is the managed object it
//! is linked to. A *twin* is the host object that stands for both; its address is opaque here.
//!
//! All of it is guarded by the GIL. Any function that can return [`OutOfMemory`] can also collect,
//! so a raw managed address is never kept across one: it is read again from the mirror's link.

pub(crate) mod dealloc;
pub(crate) mod handle;
pub(crate) mod instances;
pub(crate) mod links;
pub(crate) mod memory;
pub(crate) mod values;

pub(crate) use crate::heap::OutOfMemory;
pub(crate) use addresses::ByAddress;
pub(crate) use gil_cell::GilCell;
pub(crate) use handle::addresses;
pub(crate) use handle::gil as gil_cell;
pub(crate) use handle::observer;
pub(crate) use handle::statics;
pub(crate) use handle::{Obj, Origin, Own, Ty};
pub(crate) use instances::instance;
pub(crate) use instances::tracking;
pub(crate) use links::address_table as shadow;
pub(crate) use links::cell;
pub(crate) use links::link_rules;
pub(crate) use links::loose;
pub(crate) use links::twins;
pub(crate) use links::world;
pub(crate) use memory::pressure;
pub(crate) use values::bytes;
pub(crate) use values::chars;
pub(crate) use values::dict;
pub(crate) use values::list;
pub(crate) use values::number;
pub(crate) use values::recent;
pub(crate) use values::record;
pub(crate) use values::text;
pub(crate) use values::tuple;

/// The result of an operation that can only fail for lack of memory.
pub(crate) type Alloc<T> = Result<T, OutOfMemory>;
