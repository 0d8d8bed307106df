//! Reclaiming what has died: the queues, dead cycles, and the moments at which they are attended to.

pub(crate) mod collect;
pub(crate) mod cycles;
pub(crate) mod finalizers;
pub(crate) mod host_collector;
pub(crate) mod introspect;
pub(crate) mod queues;
pub(crate) mod relief;

pub(crate) use collect::safe_point;
