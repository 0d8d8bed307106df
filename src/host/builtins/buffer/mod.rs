//! The buffer protocol across the bridge. Only the description is copied, never the data.

mod memory_view;
pub(crate) mod objects;
mod protocol;
mod relay;
mod tables;

pub(crate) use memory_view::MEMORY_VIEW_SHAPE;
pub(crate) use protocol::{fill_info, get, needs_release, procs, release};
pub(crate) use relay::copy_description;
pub(crate) use tables::{c_procs, host_procs};
