//! The life of any object, whatever its type: allocation, traversal, and what is known as it dies.

pub(crate) mod dying;
pub(crate) mod instance;
pub(crate) mod tracking;
pub(crate) mod trashcan;
mod traversal;
