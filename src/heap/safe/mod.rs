//! The safe interface, a thin layer over the raw one.
//!
//! Its argument: objects move or die only at collection points, every collection point needs `&mut
//! Context`, and every [`Ref`] borrows its context. What must outlast a collection point sits in a
//! table that the collector updates. The only stores go through the barrier, and check shape,
//! bounds and heap.

pub(super) mod allocation;
pub(super) mod context;
pub(super) mod handles;
pub(super) mod local;
pub(super) mod locals;
pub(super) mod record;
pub(super) mod reference;
pub(super) mod scalars;
pub(super) mod storable;
pub(super) mod stores;
