//! What is known: who holds each object, the memory that may hold pointers, and the freed.

pub(crate) mod blocks;
pub(crate) mod ledger;
pub(crate) mod quarantine;
