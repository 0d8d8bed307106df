//! The threading primitives the heap is written against.
//!
//! The model checker in `tests/protocols/main.rs` compiles the heap against its own version of this
//! module, so the locks, waits and flags of the protocols that it checks come from here. Atomic
//! words in objects and cages, and the lock around `fork`, are the standard library's.

pub(crate) use std::sync::atomic::AtomicBool;
pub(crate) use std::sync::{Condvar, Mutex, MutexGuard};
pub(crate) use std::{thread, thread_local};

/// Marks a place between two plain memory accesses where a thread switch matters.
#[inline(always)]
pub(crate) fn switch_point() {}
