//! The threading primitives the heap is written against.
//!
//! The model checker in `tests/protocols.rs` compiles the heap against its own version of this
//! module, so every lock, wait and flag of the heap's protocols must come from here.

pub(crate) use std::sync::atomic::AtomicBool;
pub(crate) use std::sync::{Condvar, Mutex, MutexGuard};
pub(crate) use std::{thread, thread_local};

/// Marks a place between two plain memory accesses where a thread switch matters.
#[inline(always)]
pub(crate) fn switch_point() {}
