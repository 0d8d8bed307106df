//! Rust values in the heap, on top of the safe interface.
//!
//! A value lies in its object as it would on the stack, and moves as Rust values do. Its handles
//! are one word each. Outside the heap that word leads to a local root. [`Context::put`] turns it
//! into a plain reference, which collections update through [`Trace`]. A value in the heap is only
//! ever lent, while its context cannot collect, so no plain reference can be taken out of it. Those
//! of a dead value are cut before it is dropped.
//!
//! [`Context::put`]: crate::heap::Context::put

pub(super) mod cells;
pub(super) mod gc;
pub(super) mod impls;
pub(super) mod trace;
pub(super) mod word;
