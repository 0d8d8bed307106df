//! Calls of the host's C API with mirrors for arguments.

use std::ffi::{CStr, c_char};
use std::ptr::{null, null_mut};

use crate::host::loan::Loan;
use crate::host::{Host, HostRef, Res, error, sys, to_host};
use crate::object::{Obj, Own, Ty};

/// Calls a host function as [`host!`] does, and gives its result unchecked.
macro_rules! host_raw {
    ($function:ident($($argument:expr),* $(,)?)) => {
        $crate::host::forward::run(|| {
            #[allow(unused_imports)]
            use $crate::host::forward::{Lend, Pass};
            #[allow(unused_unsafe, deprecated, clippy::unit_arg, clippy::let_unit_value)]
            // SAFETY: object arguments are live through the call. The rest is as the function documents.
            let result = unsafe { $crate::host::sys::$function($(Pass::pass(&Lend::lend($argument)?)),*) };
            Ok(result)
        })
    };
}
pub(crate) use host_raw;

/// Calls a host function: `host!(PyNumber_Add(left, right))`.
///
/// Mirrors become their twins, and other arguments pass as they are, so raw pointers must be what
/// the function documents. The result is checked in the usual way for its type, and an object is
/// taken to be a new reference. Use [`host_raw!`] for a borrowed or optional one.
macro_rules! host {
    ($($call:tt)*) => {
        $crate::host::host_raw!($($call)*).and_then($crate::host::forward::Answer::check)
    };
}
pub(crate) use host;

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

#[inline(always)]
pub(crate) fn run<T>(call: impl FnOnce() -> Res<T>) -> Res<T> {
    call()
}

/// An argument for a host function.
pub(crate) trait Lend {
    /// What must stay alive during the call.
    type Loan: Pass;
    fn lend(self) -> Res<Self::Loan>;
}

pub(crate) trait Pass {
    type Raw;
    fn pass(&self) -> Self::Raw;
}

macro_rules! lend_as {
    ($([$($generics:tt)*] $from:ty => $loan:ty: |$value:ident| $lend:expr;)*) => {$(
        impl<$($generics)*> Lend for $from {
            type Loan = $loan;

            #[inline(always)]
            fn lend(self) -> Res<$loan> {
                let $value = self;
                $lend
            }
        }
    )*};
}

lend_as! {
    [] Obj => Loan: |object| Loan::new(object);
    [] &Own => Loan: |object| Loan::new(**object);
    [] Ty => Host: |ty| to_host(ty.obj());
    [] Option<Obj> => Option<Host>: |object| object.map(to_host).transpose();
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

    #[inline(always)]
    fn pass(&self) -> Self::Raw {
        self.ptr()
    }
}

impl Pass for Loan {
    type Raw = *mut sys::PyObject;

    #[inline(always)]
    fn pass(&self) -> Self::Raw {
        self.twin().ptr()
    }
}

impl Pass for Option<Host> {
    type Raw = *mut sys::PyObject;

    #[inline(always)]
    fn pass(&self) -> Self::Raw {
        self.as_ref().map_or(null_mut(), Host::pass)
    }
}

macro_rules! pass_unchanged {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        lend_as! { [$($generics)*] $ty => $ty: |value| Ok(value); }

        impl<$($generics)*> Pass for $ty {
            type Raw = $ty;

            #[inline(always)]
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

    #[inline(always)]
    fn check(self) -> Res<Host> {
        // SAFETY: `host!` is for functions that return a new reference.
        unsafe { Host::new(self) }
    }
}

impl Answer for () {
    type Checked = ();

    #[inline(always)]
    fn check(self) -> Res<()> {
        Ok(())
    }
}

macro_rules! numeric_answers {
    ($($ty:ty: $failure:expr),*) => {$(
        impl Answer for $ty {
            type Checked = $ty;

            #[inline(always)]
            fn check(self) -> Res<$ty> {
                if self == $failure {
                    error::check()?;
                }
                Ok(self)
            }
        }
    )*};
}

numeric_answers!(i32: -1, i64: -1, isize: -1, f64: -1.0, u32: u32::MAX, u64: u64::MAX, usize: usize::MAX);
