//! The Rust view of `include/`: structs, typedefs, constants and prototypes under their C names.
//!
//! `tools/generate_abi.py` writes `types`, `constants` and `prototypes`.

#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals)]
// The view is of all the headers, and Rust needs only part of it.
#![allow(dead_code)]

use core::ffi::*;

use libc::{FILE, time_t, timespec, timeval, tm, wchar_t};

/// Gives C structs the value that `= {0}` gives them.
macro_rules! zeroed_by_default {
    ($($name:ident)*) => {$(
        impl Default for $name {
            fn default() -> Self {
                // SAFETY: every field is a number, a raw pointer or an optional function pointer.
                unsafe { core::mem::zeroed() }
            }
        }
    )*};
}

mod constants;
pub(crate) mod prototypes;
mod types;
mod va_list;

#[allow(unused_imports)]
pub(crate) use {constants::*, types::*, va_list::VaList};

pub type Py_ssize_t = isize;
pub type Py_hash_t = isize;

/// A macro with a cast in it, which bindgen cannot evaluate.
pub const PY_VECTORCALL_ARGUMENTS_OFFSET: usize = 1 << (usize::BITS - 1);
