//! A moving, garbage-collected heap whose objects link to reference-counted C objects.

#[cfg(feature = "python")]
pub(crate) mod abi;
pub mod heap;
pub mod link;

#[cfg(feature = "python")]
mod loader;
mod sync;
