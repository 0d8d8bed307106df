//! The functions that only the host view declares, in `include/cagelink/since/`.
//!
//! One that is written on mirrors or on older functions is exported on every host. One that is the
//! host's own is exported only where the host has it.

pub(super) mod allocators;
mod bytes_writer;
mod callbacks;
mod code;
mod errors;
mod ints;
mod locks;
mod lookups;
mod modules;
#[cfg(Py_3_13)]
mod monitoring;
mod objects;
mod private;
mod relayed;
mod running;
mod system;
mod text;
mod threads;
mod types;
#[cfg(Py_3_12)]
mod watchers;

pub(super) use bytes_writer::append_bytes;
pub(super) use system::copy_flags;

/// What nearly every file here uses.
#[allow(unused_imports)]
mod prelude {
    pub(super) use crate::capi::prelude::*;
    pub(super) use crate::capi::relay::{Place, give, relay, relayed};
}
