//! Managed values and their mirrors: everything C can hold, with no call into the host.
//!
//! Three words recur. A *mirror* is the `PyObject` that C sees. A *cell* is the managed object it
//! is linked to. A *twin* is the host object that stands for both; its address is opaque here.
//!
//! Each of [`handle`], [`memory`], [`links`], [`instances`], [`values`] and [`dealloc`] uses only
//! those before it. Freeing is the one recursion, and it passes through [`door`].
//!
//! All of it is guarded by the GIL. Any function that can return [`OutOfMemory`] can also collect,
//! so a raw managed address is never kept across one: it is read again from the mirror's link.

pub(crate) mod dealloc;
mod door;
mod handle;
mod instances;
mod links;
pub(crate) mod memory;
mod values;

pub(crate) use crate::heap::OutOfMemory;
pub(crate) use handle::addresses::ByAddress;
pub(crate) use handle::{
    Field, Gil, GilCell, GilOnce, Guarded, Layout, Obj, Origin, Own, Ty, freeing, guarded, hint,
    observer, statics, turn,
};
pub(crate) use instances::{dying, instance, tracking, trashcan};
pub(crate) use links::twins::OwnedTwin;
pub(crate) use links::{
    cell, link_rules, linking, loose, queue_of_dead, reuse, state, stores, twins, world,
};
pub(crate) use memory::{Alloc, attention};
pub(crate) use values::chars::Chars;
pub(crate) use values::{bytes, containers, dict, list, number, recent, record, text, tuple};
