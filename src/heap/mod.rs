//! The managed heap: cages, keys, roots, mutators and three collectors.
//!
//! There are two interfaces to one [`Heap`]. [`Heap::enter`] gives a [`Context`], through which
//! nothing is `unsafe`. [`Heap::mutator`] gives a [`Mutator`], which works with the unchecked
//! references in [`raw`].

mod barrier;
mod cage;
mod collect;
mod config;
mod drops;
mod ephemerons;
mod evacuate;
mod finalize;
mod fork;
mod handles;
mod holes;
mod identities;
mod inspect;
mod key;
mod mapping;
mod mark;
mod marker;
mod mutator;
mod nursery;
mod object;
mod parallel;
mod policy;
mod pool;
mod presence;
mod registry;
mod roots;
pub(crate) mod run;
mod safe;
mod shared;
mod slots;
mod space;
mod state;
mod stats;
mod tables;
mod tracer;
mod typed;
mod waits;
mod world;

pub use cagelink_macros::Trace;
pub use config::{Collector, Config, OutOfMemory, Scope, UnknownCollector};
pub use handles::{Interior, Pinned, Root, Weak};
pub use inspect::{CensusEntry, Corruption};
pub use key::Key;
pub(crate) use mutator::Collected;
pub use mutator::Mutator;
pub use safe::{Context, Fields, Int, Local, Null, Record, Ref, Rooted, Storable};
pub use shared::Heap;
pub use stats::{Collection, Stats};
pub(crate) use tables::keep_first;
pub use typed::{Ephemeron, Gc, GcCell, Slot, Trace, View, Visitor, WeakMap};

/// Unchecked references, for embedders that keep the rooting rules themselves.
pub mod raw {
    pub use super::object::{Object, Value};
    pub use super::tables::{LinkTable, Panic, Survivors};
}

/// What `#[derive(Trace)]` expands to uses these.
#[doc(hidden)]
pub use typed::derived;

use crate::sync::{Mutex, MutexGuard};

/// Bytes in a heap word.
const WORD: usize = size_of::<usize>();

/// Locks a mutex, poisoned or not: the heap panics only where its state is consistent.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Runs the examples in the guide.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Guide;
