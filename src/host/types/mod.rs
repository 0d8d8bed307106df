//! Types on both sides: a C type becomes a real host type, and a host type gets a mirror.
//!
//! The host works out inheritance. A slot that C leaves empty is filled from the twin afterwards,
//! and comes back as the C function if it was a C type's in the first place.

pub(crate) mod adapters;
pub(crate) mod changes;
pub(crate) mod exports;
mod flags;
mod instantiate;
pub(crate) mod lifetime;
pub(crate) mod members;
pub(crate) mod mirror;
pub(crate) mod own_shapes;
mod proxy_layout;
mod publish;
pub(crate) mod ready;
mod slot_copies;
pub(crate) mod slots;
pub(crate) mod spec;
mod spec_rules;
pub(crate) mod tokens;
pub(crate) mod type_data;
