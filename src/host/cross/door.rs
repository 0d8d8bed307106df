//! The one way by which a crossing calls what stands above it: itself, or the code for types.

pub(super) use super::inbound::from_host;
pub(super) use super::outbound::twin_for as to_host;
pub(super) use crate::host::types::changes::amend::{if_new as amend_if_new, share_type};
pub(super) use crate::host::types::mirror::{import as import_type, keep_current};
pub(super) use crate::host::types::ready::ready as ready_type;
