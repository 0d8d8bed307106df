pub(crate) mod collect;
pub(crate) mod cycles;
pub(crate) mod host_collector;
pub(crate) mod introspect;
