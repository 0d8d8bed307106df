//! Wrappers around a few of the host's own functions, where Python code must not get ahead of C.
//!
//! Each calls the function that it replaced, and adds to it only for objects that the bridge knows.
//! docs/architecture.md has the one list of all that the bridge changes in the host.

mod allocator;
mod classes;
mod docs;
pub(super) mod iterators;
mod members;
mod patch;
mod sizes;
mod streams;
mod tracemalloc;

use crate::host::cpython::{Res, interpreter};
use crate::object::Gil;

pub(crate) fn install(gil: Gil) -> Res<()> {
    if interpreter::claim(gil) {
        allocator::install(gil)?;
        tracemalloc::install()?;
        classes::install()?;
        docs::install()?;
        members::install()?;
        sizes::install()?;
        streams::install()?;
    }
    Ok(())
}
