//! The host CPython behind safe types. It knows nothing of mirrors, and uses no other part of `host`.

pub(crate) mod class_slots;
pub(crate) mod containers;
pub(crate) mod error;
pub(crate) mod fields;
mod handle;
mod host_type;
pub(crate) mod interpreter;
pub(crate) mod invoke;
pub(crate) mod layout;
pub(crate) mod lifecycle;
pub(crate) mod locking;
pub(crate) mod names;
mod objects;
mod raised;
pub(crate) mod scalars;
pub(crate) mod sys;

pub(crate) use error::{exception, fail};
pub(crate) use handle::{Host, HostRef};
pub(crate) use host_type::HostType;
pub(crate) use invoke::{host, host_borrowed, host_optional, host_raw};
pub(crate) use raised::{Raised, Res};
