//! The managed heap: cages, keys, roots, mutators and three collectors.
//!
//! There are two interfaces to one [`Heap`]. [`Heap::enter`] gives a [`Context`], through which
//! nothing is `unsafe`. [`Heap::mutator`] gives a [`Mutator`], which works with the unchecked
//! references in [`raw`].

mod barrier;
mod cage;
mod collect;
mod config;
mod evacuate;
mod finalize;
mod fork;
mod holes;
mod inspect;
mod key;
mod mapping;
mod mark;
mod marker;
mod mutator;
mod nursery;
mod object;
mod policy;
mod pool;
mod roots;
pub(crate) mod run;
mod safe;
mod shared;
mod space;
mod state;
mod stats;
mod tables;
mod world;

pub use config::{Collector, Config, OutOfMemory, Scope, UnknownCollector};
pub use inspect::{CensusEntry, Corruption};
pub use key::Key;
pub use mutator::Mutator;
pub use roots::{Interior, Root, Weak};
pub use safe::{Context, Fields, Int, Local, Null, Record, Ref, Rooted, Storable};
pub use shared::Heap;
pub use stats::{Collection, Stats};

/// Unchecked references, for embedders that keep the rooting rules themselves.
pub mod raw {
    pub use super::object::{Object, Value};
    pub use super::tables::{LinkTable, Survivors};
}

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
