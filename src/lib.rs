//! A moving, garbage-collected heap whose objects link to reference-counted C objects.

pub mod heap;
pub mod link;
