//! Values crossing between mirrors and the host: [`inbound`] to C, and [`outbound`] from it.
//!
//! The recursion is real. An instance's mirror needs its type's, and a type's holds values; a
//! proxy needs its type's twin, and shares a dict. All of it passes through [`door`].

pub(crate) mod brief;
pub(crate) mod copies;
mod door;
mod escape;
mod forward;
pub(crate) mod inbound;
pub(crate) mod instance_dict;
pub(crate) mod lists;
mod number_pairs;
pub(crate) mod numbers;
pub(crate) mod outbound;
pub(crate) mod pairing;
pub(crate) mod proxy;
mod twinning;

pub(crate) use inbound::{adopt, from_host};
pub(crate) use outbound::{into_host, to_host};
