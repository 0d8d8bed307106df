pub(crate) mod allocators;
pub(crate) mod api;
pub(crate) mod events;
