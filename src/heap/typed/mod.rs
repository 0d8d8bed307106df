//! Rust values in the heap, on top of the safe interface.
//!
//! A value lies in its object as it would on the stack, and moves as Rust values do. Its handles
//! are one word each. Outside the heap that word leads to a local root. [`Context::put`] turns it
//! into a plain reference, which collections update through [`Trace`]. A value in the heap is only
//! ever lent, while its context cannot collect, so no plain reference can be taken out of it. Those
//! of a value that leaves a container become roots again, and those of a dead one are cut.
//!
//! [`Context::put`]: crate::heap::Context::put

pub(super) mod cells;
pub(super) mod crossing;
pub(super) mod gc;
pub(super) mod impls;
pub(super) mod linkable;
pub(super) mod methods;
pub(super) mod trace;
pub(super) mod walk;
pub(super) mod word;
