//! The settings, when to collect, and what the heap reports of that.

pub(super) mod config;
pub(super) mod owned;
pub(super) mod policy;
pub(super) mod stats;
