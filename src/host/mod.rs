//! The crossing between mirrors and the host CPython. No other layer names a host object's fields.
//!
//! [`from_host`] and [`adopt`] give C its view of a host object. [`to_host`] and [`into_host`] go
//! the other way. Errors live in the host's per-thread indicator; [`Raised`] says that one is set.

mod arguments;
pub(crate) mod atoms;
pub(crate) mod buffer;
pub(crate) mod builtins;
pub(crate) mod call;
pub(crate) mod capsule;
pub(crate) mod collect;
pub(crate) mod containers;
pub(crate) mod conventions;
pub(crate) mod cycles;
mod datetime;
pub(crate) mod descriptor;
mod direct;
mod docs;
pub(crate) mod entry;
pub(crate) mod error;
mod escape;
pub(crate) mod exit;
pub(crate) mod forward;
pub(crate) mod frame;
pub(crate) mod function;
pub(crate) mod gil;
mod handle;
mod host_collector;
pub(crate) mod inbound;
pub(crate) mod instance_dict;
pub(crate) mod introspect;
pub(crate) mod iteration;
mod loan;
pub(crate) mod member;
pub(crate) mod module;
pub(crate) mod names;
pub(crate) mod number;
mod outbound;
pub(crate) mod persist;
mod proxy;
pub(crate) mod record;
pub(crate) mod shapes;
pub(crate) mod stack;
pub(crate) mod start;
pub(crate) mod struct_sequence;
pub(crate) mod sys;
pub(crate) mod thunk;
pub(crate) mod types;

pub(crate) use collect::safe_point;
pub(crate) use error::{Raised, Res, fail};
pub(crate) use forward::{host, host_raw};
pub(crate) use handle::{Host, HostRef};
pub(crate) use inbound::{adopt, from_host};
pub(crate) use outbound::{host_text as copy_text, into_host, to_host};
