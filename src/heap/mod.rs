//! The managed heap: cages, keys, roots, mutators and three collectors.
//!
//! There are two interfaces to one [`Heap`]. [`Heap::enter`] gives a [`Context`], through which
//! nothing is `unsafe`. [`Heap::mutator`] gives a [`Mutator`], which works with the unchecked
//! references in [`raw`].

mod containers;
mod lists;
mod memory;
mod mutator;
mod pacing;
mod pause;
mod safe;
mod system;
mod threads;
mod tracing;
mod typed;

pub use cagelink_macros::Trace;
pub use containers::ephemeron::Ephemeron;
pub use containers::map::GcMap;
pub use containers::ref_cell::{Borrowed, BorrowedMut, GcRefCell};
pub use containers::vector::GcVec;
pub use containers::weak_gc::WeakGc;
pub use containers::weak_map::WeakMap;
pub use memory::key::Key;
pub(crate) use mutator::collected::{Collected, Marks};
pub use mutator::handles::{Interior, Pinned, Root, Weak};
pub use mutator::heap::Heap;
pub use mutator::member::Mutator;
pub use pacing::config::{Collector, Config, Growth, OutOfMemory, Scope, UnknownCollector};
pub use pacing::stats::{Collection, Stats};
pub use pause::inspect::{CensusEntry, Corruption};
pub use safe::context::Context;
pub use safe::local::Local;
pub use safe::record::Record;
pub use safe::reference::Ref;
pub use safe::storable::{Fields, Int, Null, Rooted, Storable};
pub(crate) use system::run::prefetch;
pub(crate) use system::{keep_first, lock};
pub use typed::cells::{GcCell, Slot};
pub use typed::gc::{Gc, View};
pub use typed::linkable::Linkable;
pub use typed::trace::{Trace, Visitor};

/// Unchecked references, for embedders that keep the rooting rules themselves.
pub mod raw {
    pub use super::lists::link_table::LinkTable;
    pub use super::memory::object::{Object, Value};
    pub use super::system::Panic;
    pub use super::tracing::survivors::Survivors;
}

/// What `#[derive(Trace)]` expands to uses these.
#[doc(hidden)]
pub use typed::trace::derived;

/// Runs the examples in the guide.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Guide;
