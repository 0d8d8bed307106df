//! The safe interface, a thin layer over the raw one.
//!
//! Its argument: objects move or die only at collection points, every collection point needs `&mut
//! Context`, and every [`Ref`] borrows its context. What must outlast a collection point sits in a
//! table that the collector updates. The only stores go through the barrier, and check shape,
//! bounds and heap.

mod context;
mod handles;
mod local;
mod record;
mod reference;
mod scalars;
mod storable;

pub use context::Context;
pub use local::Local;
pub use record::Record;
pub use reference::Ref;
pub(super) use storable::sealed::Sealed;
pub use storable::{Fields, Int, Null, Rooted, Storable};
