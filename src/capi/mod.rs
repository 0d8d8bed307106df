//! The exported C API: a file for each family of functions.
//!
//! Every function has one shape. `#[export]` takes its name and checks its type against the
//! prototype in `include/`; [`glue`] lists the argument and result types and what each means for
//! ownership. The body works on mirrors where the data is ours, and otherwise asks the host with
//! `host!`. That is always correct, but makes a managed container escape and links a temporary.
//!
//! An exported function is also a plain Rust function of the same name.

pub(crate) mod glue;
pub(crate) mod observed;

mod arithmetic;
mod buffers;
mod bytes;
mod calls;
mod capsules;
mod characters;
mod clocks;
mod computed;
#[cfg(not(Py_3_14))]
mod config;
mod contexts;
mod counts;
mod datetimes;
mod dicts;
mod encodings;
mod entries;
mod errors;
mod exceptions;
mod floats;
mod format;
mod frames;
mod functions;
mod host_view;
mod imports;
mod interning;
mod ints;
mod iteration;
mod lists;
mod macros;
mod memory;
mod modules;
mod objects;
mod pypy_only;
mod pypy_types;
mod pypy_wide;
mod references;
mod relay;
mod sequences;
mod sets;
mod slices;
mod source;
mod string_methods;
mod string_writer;
mod strings;
mod struct_sequences;
mod system;
mod thread_states;
mod thread_tools;
mod threads;
mod tuples;
mod types;
mod unicode_errors;
mod weak_references;
mod wide_strings;
mod workers;

pub(crate) use capsules::{
    HANDLES_OBJECTS, STAND_IN, is_free_of_objects, note_refused_library, take_refused_library,
    with_cause,
};
pub(crate) use references::{CHECKER, FORMAT_CHECKER, MACRO_CHECKER, hear_counts};
pub(crate) use system::copy_settings;
pub(crate) use thread_tools::try_lock;

/// What nearly every family uses.
#[allow(unused_imports)]
mod prelude {
    pub(super) use std::ffi::{
        CStr, c_char, c_int, c_long, c_longlong, c_ulong, c_ulonglong, c_void,
    };
    pub(super) use std::ptr::{null, null_mut};

    pub(super) use cagelink_macros::export;

    pub(super) use super::glue::{As, Out, Void};
    pub(super) use super::observed::entry_of;
    pub(super) use super::{forwarded, passed_through, type_checks};
    pub(super) use crate::abi::{self, PyObject};
    pub(super) use crate::host::HostType;
    pub(super) use crate::host::error::{self, bad_call, exception};
    pub(super) use crate::host::kinds::named;
    pub(super) use crate::host::{
        Host, HostRef, Raised, Res, adopt, fail, from_host, host, host_raw, safe_point, sys,
        to_host,
    };
    pub(super) use crate::object::{Gil, Obj, Own, Ty, observer, statics, turn};
}

/// Exports functions that only pass their arguments to the host's function of the same name.
///
/// `-> Own` is a new reference, `-> Obj` a borrowed one, `-> ()` a status, and any other result
/// passes as it is.
macro_rules! forwarded {
    ($($name:ident($($argument:ident: $ty:ty),*) -> $result:tt;)*) => {$(
        forwarded!(@one $name($($argument: $ty),*) $result);
    )*};
    (@one $name:ident($($argument:ident: $ty:ty),*) Own) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<Own> {
            adopt(host!($name($($argument),*))?)
        }
    };
    (@one $name:ident($($argument:ident: $ty:ty),*) Obj) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<Option<Obj>> {
            crate::capi::borrowed(host_raw!($name($($argument),*))?)
        }
    };
    (@one $name:ident($($argument:ident: $ty:ty),*) ()) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<()> {
            host!($name($($argument),*)).map(drop)
        }
    };
    (@one $name:ident($($argument:ident: $ty:ty),*) $result:ty) => {
        #[export]
        fn $name($($argument: $ty),*) -> Res<$result> {
            host!($name($($argument),*))
        }
    };
}
use forwarded;

/// Exports functions that involve no object, and so are the host's own under another name.
macro_rules! passed_through {
    ($($name:ident($($argument:ident: $ty:ty),*) $(-> $result:ty)?;)*) => {$(
        #[export]
        fn $name($($argument: $ty),*) $(-> $result)? {
            crate::host::cpython::invoke::same_function!($name($($argument: $ty),*) $(-> $result)?)
        }
    )*};
}
use passed_through;

/// Exports the checks for a type with its subtypes, and for exactly that type.
macro_rules! type_checks {
    ($($check:ident $exact:ident: $ty:expr;)*) => {$(
        #[export]
        fn $check(object: Obj) -> bool {
            object.is_a($ty)
        }

        #[export]
        fn $exact(object: Obj) -> bool {
            object.is($ty)
        }
    )*};
}
use type_checks;

/// The mirror of a borrowed result from the host, which is null if there is none or on error.
#[inline]
fn borrowed(
    result: *mut crate::host::sys::PyObject,
) -> crate::host::Res<Option<crate::object::Obj>> {
    // SAFETY: callers pass what a host function has just lent them.
    match unsafe { crate::host::HostRef::new(result) } {
        Some(object) => crate::host::from_host(object).map(Some),
        None => crate::host::error::check().map(|()| None),
    }
}

/// The functions that the host layer puts in slots.
pub(crate) fn exports() -> crate::host::types::exports::Exports {
    crate::host::types::exports::Exports {
        alloc: Some(observed::entry_of!(types::PyType_GenericAlloc)),
        free: Some(observed::entry_of!(memory::PyObject_Free)),
        gc_free: Some(observed::entry_of!(memory::PyObject_GC_Del)),
        get_attribute: Some(observed::entry_of!(objects::PyObject_GenericGetAttr)),
        set_attribute: Some(observed::entry_of!(objects::PyObject_GenericSetAttr)),
        unhashable: Some(observed::entry_of!(objects::PyObject_HashNotImplemented)),
        self_iter: Some(observed::entry_of!(iteration::PyObject_SelfIter)),
        not_an_iterator: Some(observed::entry_of!(iteration::_PyObject_NextNotImplemented)),
    }
}
