//! The crossing between mirrors and the host CPython. No other layer names a host object's fields.
//!
//! [`from_host`] and [`adopt`] give C its view of a host object. [`to_host`] and [`into_host`] go
//! the other way. Errors live in the host's per-thread indicator; [`Raised`] says that one is set.

pub(crate) mod builtins;
pub(crate) mod calls;
pub(crate) mod cpython;
pub(crate) mod cross;
pub(crate) mod exit;
pub(crate) mod reclaim;
pub(crate) mod record;
pub(crate) mod start;
pub(crate) mod support;
pub(crate) mod types;

pub(crate) use builtins::basic as shapes;
pub(crate) use builtins::buffer;
pub(crate) use builtins::capsule;
pub(crate) use builtins::datetime;
pub(crate) use builtins::descriptor;
pub(crate) use builtins::frame;
pub(crate) use builtins::function;
pub(crate) use builtins::module;
pub(crate) use builtins::struct_sequence;
pub(crate) use calls::arguments;
pub(crate) use calls::call;
pub(crate) use calls::conventions;
pub(crate) use calls::direct;
pub(crate) use calls::entry;
pub(crate) use calls::iteration;
pub(crate) use calls::member;
pub(crate) use collect::safe_point;
pub(crate) use cpython::containers;
pub(crate) use cpython::error;
pub(crate) use cpython::handle;
pub(crate) use cpython::invoke as forward;
pub(crate) use cpython::locking as gil;
pub(crate) use cpython::names;
pub(crate) use cpython::sys;
pub(crate) use cross::atoms;
pub(crate) use cross::brief as loan;
pub(crate) use cross::docs;
pub(crate) use cross::escape;
pub(crate) use cross::inbound;
pub(crate) use cross::instance_dict;
pub(crate) use cross::numbers as number;
pub(crate) use cross::outbound;
pub(crate) use cross::proxy;
pub(crate) use error::{Raised, Res, fail};
pub(crate) use forward::{host, host_raw};
pub(crate) use handle::{Host, HostRef};
pub(crate) use inbound::{adopt, from_host};
pub(crate) use outbound::{host_text as copy_text, into_host, to_host};
pub(crate) use reclaim::collect;
pub(crate) use reclaim::cycles;
pub(crate) use reclaim::host_collector;
pub(crate) use reclaim::introspect;
pub(crate) use support::persist;
pub(crate) use support::stack;
pub(crate) use support::thunk;
