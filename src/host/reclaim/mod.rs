//! Reclaiming what has died: at its last release, from a collection's queues, or as a dead cycle.
//!
//! docs/freeing.md tells how the parts fit together.

pub(crate) mod allowance;
pub(crate) mod collect;
pub(crate) mod cycles;
pub(crate) mod dying_atoms;
pub(crate) mod finalizers;
pub(crate) mod hearing;
pub(crate) mod host_collector;
pub(crate) mod introspect;
pub(crate) mod low_memory;
pub(crate) mod pacing;
pub(crate) mod queues;
pub(crate) mod reaping;
pub(crate) mod silent_code;
pub(crate) mod unraisable;

pub(crate) use collect::safe_point;
