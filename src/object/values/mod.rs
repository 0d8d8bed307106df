//! The kinds of value whose data the bridge keeps itself, in the mirror or in the managed heap.

pub(crate) mod bytes;
pub(crate) mod chars;
pub(crate) mod containers;
pub(crate) mod dict;
pub(crate) mod list;
pub(crate) mod number;
pub(crate) mod recent;
pub(crate) mod record;
mod singletons;
pub(crate) mod text;
pub(crate) mod tuple;
