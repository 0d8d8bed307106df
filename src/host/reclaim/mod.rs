//! Reclaiming what has died: the queues, dead cycles, and the moments at which they are attended to.

mod ahead;
pub(crate) mod collect;
pub(crate) mod cycles;
pub(crate) mod finalizers;
pub(crate) mod hearing;
pub(crate) mod host_collector;
pub(crate) mod introspect;
mod nesting;
mod orphans;
pub(crate) mod prompt;
pub(crate) mod queues;
pub(crate) mod quiet;
mod reaping;
pub(crate) mod relief;
mod review;
pub(crate) mod temporaries;

pub(crate) use collect::safe_point;
