//! Wrappers around a few of the host's own functions, where Python code must not get ahead of C.
//!
//! Each calls the function that it replaced, and adds to it only for objects that the bridge knows.

mod classes;
mod docs;
mod members;
mod patch;

use crate::host::cpython::Res;
use crate::object::Gil;

pub(crate) fn install(gil: Gil) -> Res<()> {
    if patch::claim(gil) {
        classes::install()?;
        docs::install()?;
        members::install()?;
    }
    Ok(())
}
