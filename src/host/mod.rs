//! The crossing between mirrors and the host CPython.
//!
//! Each of these uses only those before it: [`cpython`] (the host, behind safe types), [`support`],
//! [`kinds`], [`cross`] (values), [`reclaim`], [`calls`], [`builtins`], [`types`] and [`hooks`]. The
//! files beside them start and end the bridge. The one recursion, between values and their types,
//! passes through the door of [`cross`].
//!
//! [`from_host`] and [`adopt`] give C its mirror of a host object. [`to_host`] and [`cross::into_host`] go
//! the other way. Errors live in the host's per-thread indicator; [`Raised`] says that one is set.

pub(crate) mod builtins;
pub(crate) mod calls;
pub(crate) mod cpython;
pub(crate) mod cross;
pub(crate) mod exit;
mod hooks;
pub(crate) mod interop;
pub(crate) mod kinds;
pub(crate) mod reclaim;
pub(crate) mod record;
pub(crate) mod start;
pub(crate) mod support;
pub(crate) mod types;

pub(crate) use cpython::{Host, HostRef, HostType, Raised, Res, error, fail, host, host_raw, sys};
pub(crate) use cross::{adopt, from_host, to_host};
pub(crate) use reclaim::safe_point;
