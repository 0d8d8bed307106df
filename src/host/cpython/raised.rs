//! The result of whatever can set an exception.

use super::sys;
use crate::object::memory::shortage;
use crate::object::{Gil, OutOfMemory};

/// Says that an exception has been set.
#[derive(Debug)]
pub(crate) struct Raised;

pub(crate) type Res<T> = Result<T, Raised>;

impl From<OutOfMemory> for Raised {
    #[cold]
    fn from(_: OutOfMemory) -> Self {
        // SAFETY: the GIL is held.
        unsafe {
            shortage::begin(Gil::assume());
            sys::PyErr_NoMemory();
        }
        Raised
    }
}

/// `Err` if an exception is set.
#[inline]
pub(crate) fn check() -> Res<()> {
    // SAFETY: the GIL is held.
    if unsafe { sys::PyErr_Occurred() }.is_null() { Ok(()) } else { Err(Raised) }
}
