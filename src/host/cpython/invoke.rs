//! Calls of the host's C API, with arguments and results converted.

use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};

use super::handle::{Host, HostRef};
use super::raised::{self, Res};
use super::sys;

/// Calls a host function as [`host!`] does, and gives its result unchecked.
macro_rules! host_raw {
    ($function:ident($($argument:expr),* $(,)?)) => {
        $crate::host::cpython::invoke::run(|| {
            #[allow(unused_imports)]
            use $crate::host::cpython::invoke::{Argument, Pass};
            if const { $crate::host::cpython::invoke::may_run_code(stringify!($function)) } {
                $crate::object::turn::to_host();
            }
            #[allow(unused_unsafe, deprecated, clippy::unit_arg, clippy::let_unit_value)]
            // SAFETY: object arguments are live through the call. The rest is as the function documents.
            let result = unsafe { $crate::host::cpython::sys::$function($(Pass::pass(&Argument::hold($argument)?)),*) };
            Ok(result)
        })
    };
}
pub(crate) use host_raw;

/// Calls a host function: `host!(PyNumber_Add(left, right))`.
///
/// Mirrors become their twins, and other arguments pass as they are, so raw pointers must be what
/// the function documents. The result is checked in the usual way for its type, and an object is
/// taken to be a new reference. [`host_borrowed!`] and [`host_optional!`] are for other objects.
macro_rules! host {
    ($($call:tt)*) => {
        $crate::host::cpython::invoke::host_raw!($($call)*).and_then($crate::host::cpython::invoke::Answer::check)
    };
}
pub(crate) use host;

/// As [`host!`], for a function that lends an object or gives null, which is not checked.
macro_rules! host_borrowed {
    ($($call:tt)*) => {
        $crate::host::cpython::invoke::host_raw!($($call)*)
            // SAFETY: this macro is for functions that give null or an object.
            .map(|result| unsafe { $crate::host::cpython::HostRef::new(result) })
    };
}
pub(crate) use host_borrowed;

/// As [`host!`], for a function that gives a new reference, or null with no exception.
macro_rules! host_optional {
    ($($call:tt)*) => {
        $crate::host::cpython::invoke::host_raw!($($call)*)
            // SAFETY: this macro is for functions that give null or a new reference.
            .map(|result| unsafe { $crate::host::cpython::Host::new(result) }.ok())
    };
}
pub(crate) use host_optional;

/// Calls a host function that takes and gives no object, declaring it with the types given.
macro_rules! same_function {
    ($name:ident($($argument:ident: $ty:ty),*) $(-> $result:ty)?) => {{
        #[allow(clashing_extern_declarations)]
        unsafe extern "C" {
            fn $name($($argument: $ty),*) $(-> $result)?;
        }
        // SAFETY: the host's function has this signature, and C passes what it documents.
        unsafe { $name($($argument),*) }
    }};
}
pub(crate) use same_function;

/// Whether a host function needs [the turn](crate::object::turn): all do but these.
pub(crate) const fn may_run_code(function: &str) -> bool {
    !matches!(
        function.as_bytes(),
        b"PyBytes_FromStringAndSize"
            | b"PyByteArray_AsString"
            | b"PyByteArray_Size"
            | b"PyDict_New"
            | b"PyDict_Size"
            | b"PyFloat_FromDouble"
            | b"PyGC_Disable"
            | b"PyGC_Enable"
            | b"PyGC_IsEnabled"
            | b"PyList_Append"
            | b"PyList_Insert"
            | b"PyList_New"
            | b"PyLong_FromLong"
            | b"PyGILState_GetThisThreadState"
            | b"PyThreadState_Get"
            | b"PyTraceMalloc_Track"
            | b"PyTraceMalloc_Untrack"
            | b"PyTuple_New"
            | b"PyUnicode_FromOrdinal"
            | b"PyUnicode_New"
            | b"_PyBytes_Resize"
            | b"current_thread"
    )
}

#[inline]
pub(crate) fn run<T>(call: impl FnOnce() -> Res<T>) -> Res<T> {
    call()
}

/// An argument for a host function.
pub(crate) trait Argument {
    /// What must stay alive during the call.
    type Held: Pass;
    fn hold(self) -> Res<Self::Held>;
}

pub(crate) trait Pass {
    type Raw;
    fn pass(&self) -> Self::Raw;
}

/// Implements [`Argument`]: `[generics] Type => Held: |value| conversion;`.
macro_rules! arguments {
    ($([$($generics:tt)*] $from:ty => $held:ty: |$value:ident| $hold:expr;)*) => {$(
        impl<$($generics)*> $crate::host::cpython::invoke::Argument for $from {
            type Held = $held;

            #[inline]
            fn hold(self) -> $crate::host::cpython::Res<$held> {
                let $value = self;
                $hold
            }
        }
    )*};
}
pub(crate) use arguments;

arguments! {
    [] Host => Host: |object| Ok(object);
    [] Option<Host> => Option<Host>: |object| Ok(object);
    [] &Host => *mut sys::PyObject: |object| Ok(object.ptr());
    [] HostRef => *mut sys::PyObject: |object| Ok(object.ptr());
    [] Option<HostRef> => *mut sys::PyObject: |object| Ok(object.map_or(null_mut(), HostRef::ptr));
    [] &CStr => *const c_char: |text| Ok(text.as_ptr());
    [] Option<&CStr> => *const c_char: |text| Ok(text.map_or(null(), CStr::as_ptr));
    [T] &mut T => *mut T: |place| Ok(place);
}

impl Pass for Host {
    type Raw = *mut sys::PyObject;

    #[inline]
    fn pass(&self) -> Self::Raw {
        self.ptr()
    }
}

impl Pass for Option<Host> {
    type Raw = *mut sys::PyObject;

    #[inline]
    fn pass(&self) -> Self::Raw {
        self.as_ref().map_or(null_mut(), Host::pass)
    }
}

macro_rules! pass_unchanged {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        arguments! { [$($generics)*] $ty => $ty: |value| Ok(value); }

        impl<$($generics)*> Pass for $ty {
            type Raw = $ty;

            #[inline]
            fn pass(&self) -> $ty {
                *self
            }
        }
    )*};
}

pass_unchanged!([] i8, [] u8, [] i32, [] u32, [] i64, [] u64, [] isize, [] usize, [] f64, [T] *mut T, [T] *const T);

/// A result of a host function, with its conventional way to signal an error.
pub(crate) trait Answer {
    type Checked;
    fn check(self) -> Res<Self::Checked>;
}

impl Answer for *mut sys::PyObject {
    type Checked = Host;

    #[inline]
    fn check(self) -> Res<Host> {
        // SAFETY: `host!` is for functions that return a new reference.
        unsafe { Host::new(self) }
    }
}

impl Answer for () {
    type Checked = ();

    #[inline]
    fn check(self) -> Res<()> {
        Ok(())
    }
}

macro_rules! numeric_answers {
    ($($ty:ty: $failure:expr),*) => {$(
        impl Answer for $ty {
            type Checked = $ty;

            #[inline]
            fn check(self) -> Res<$ty> {
                if self == $failure {
                    raised::check()?;
                }
                Ok(self)
            }
        }
    )*};
}

numeric_answers!(i32: -1, i64: -1, isize: -1, f64: -1.0, u32: u32::MAX, u64: u64::MAX, usize: usize::MAX);
