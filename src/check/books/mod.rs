//! What is known: who holds each object, the memory that may hold pointers, and the freed.

pub(crate) mod blocks;
pub(crate) mod fences;
pub(crate) mod guards;
pub(crate) mod junk;
pub(crate) mod ledger;
pub(crate) mod new_tuples;
pub(crate) mod per_call;
pub(crate) mod pointers;
pub(crate) mod quarantine;
pub(crate) mod sanitizer;
