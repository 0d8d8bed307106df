//! Everything that is driven by a format string or takes C varargs.
//!
//! Stable Rust cannot define a variadic function. So `capi::entries` exports a jump to a C function in
//! `csrc/varargs.c`, which starts a `va_list` and calls a function that is written here.

mod build;
mod call;
mod cursor;
mod messages;
mod parse;
mod printf;

use crate::host::{Res, error, fail};

/// A null object is taken to be the result of a call that failed, whose exception stands.
#[cold]
fn null_object<T>(message: &str) -> Res<T> {
    error::check()?;
    fail!(PyExc_SystemError, "{message}")
}

/// Whether the caller was compiled with `PY_SSIZE_T_CLEAN`, which the `#` units need.
#[derive(Clone, Copy, PartialEq)]
enum Lengths {
    Allowed,
    Refused,
}

impl Lengths {
    #[inline]
    fn of(clean: std::ffi::c_int) -> Self {
        if clean == 0 { Self::Refused } else { Self::Allowed }
    }

    #[inline]
    fn require(self) -> Res<()> {
        if self == Self::Refused {
            return fail!(
                PyExc_SystemError,
                "PY_SSIZE_T_CLEAN macro must be defined for '#' formats"
            );
        }
        Ok(())
    }
}
