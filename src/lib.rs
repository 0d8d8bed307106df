//! A moving, garbage-collected heap whose objects link to reference-counted C objects.
//!
//! With `default-features = false` this crate has no Python in it. It is then a collector for
//! language runtimes: [`heap`] has three collectors (copying, generational and concurrent) with
//! weak references and ordered finalizers, and [`link`] ties managed objects to C ones.
//!
//! ```
//! use cagelink::heap::{Heap, Int, Key, Null, Scope};
//!
//! static CONS: Key = Key::record("cons", 0, 2);
//!
//! let heap = Heap::default();
//! let mut cx = heap.enter();
//!
//! // A `Local` keeps the list alive, and follows it when it moves.
//! let mut list = cx.local(Null);
//! for n in 1..=100_000 {
//!     list = cx.alloc_with(&CONS, (Int(n), list))?.local();
//! }
//! cx.collect(Scope::Full);
//!
//! // A `Ref` costs nothing, and the compiler sees that none outlives a chance to collect.
//! let (mut cell, mut sum) = (list.get(&cx), 0);
//! while !cell.is_null() {
//!     sum += cell.get(0).as_int().unwrap();
//!     cell = cell.get(1);
//! }
//! assert_eq!(sum, 5_000_050_000);
//! assert_eq!(heap.stats().objects_moved, 100_000);
//! # Ok::<(), cagelink::heap::OutOfMemory>(())
//! ```
//!
//! Start with [`heap::Context`]. The repository's `docs/library.md` is the guide, and
//! `docs/collectors.md` explains how it all works.

#[cfg(feature = "python")]
pub(crate) mod abi;
pub mod heap;
pub mod link;

#[cfg(feature = "python")]
mod capi;
#[cfg(feature = "python")]
mod check;
#[cfg(feature = "python")]
mod host;
#[cfg(feature = "python")]
mod loader;
#[cfg(feature = "python")]
mod native;
#[cfg(feature = "python")]
mod numpy;
#[cfg(feature = "python")]
mod object;
mod sync;
