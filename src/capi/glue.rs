//! What `#[export]` wraps each function in: argument and result conversion, and the panic guard.
//!
//! | Rust | C argument | C result |
//! |---|---|---|
//! | `Obj`, `Ty` | borrowed; null is a `SystemError` | borrowed |
//! | `Own` | stolen; null is a `SystemError` | a new reference |
//! | `Option<_>` of those | may be null | null with no exception |
//! | `&CStr`, `&T`, `&mut T`, and `Option`s of them | pointers | |
//! | `Out<T>` | a place for a result, which may be null | |
//! | [`As<T, _>`] | an object that C declares as `T *` | the same |
//! | `bool` | `int` | 1 or 0 |
//! | `Res<()>` | | 0, or -1 on error |
//! | `Res<T>` | | `T`, or null or -1 on error |
//! | [`Void`] | | `void`, with any error left set |

use std::ffi::{CStr, c_char, c_int};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use super::observed::Role;
use crate::abi::{self, PyObject, PyTypeObject};
use crate::host::{Res, error, fail};
use crate::object::{Obj, Own, Ty, observer, turn};

/// Runs an exported function.
#[inline]
pub(crate) fn enter<R: IntoC>(_name: &'static str, call: impl FnOnce() -> Res<R>) -> R::Raw {
    error::or_on_panic(
        || {
            let result = call().map_or_else(|_| R::failure(), R::into_c);
            turn::to_c();
            result
        },
        R::failure,
    )
}

/// Runs an exported function's shortcut. If it panics, the function itself runs and reports that.
#[inline]
pub(crate) fn try_shortcut<R: IntoC>(shortcut: impl FnOnce() -> Option<R>) -> Option<R::Raw> {
    #[cold]
    #[inline(never)]
    extern "C" fn with_the_turn<T>(result: T) -> T {
        turn::to_c();
        result
    }
    let result = catch_unwind(AssertUnwindSafe(|| shortcut().map(R::into_c))).ok()??;
    // It may have touched a mirror that was protected.
    Some(if turn::is_of_the_host() { with_the_turn(result) } else { result })
}

/// An argument for a shortcut, unless converting it would raise.
///
/// # Safety
/// As for [`FromC::from_c`].
#[inline]
pub(crate) unsafe fn peek<T: FromC>(raw: T::Raw) -> Option<T> {
    const { assert!(!matches!(T::ROLE, Role::Owned), "a shortcut cannot steal an argument") };
    // SAFETY: promised by the caller.
    T::accepts(&raw).then(|| unsafe { T::from_c(raw, "") }.ok())?
}

pub(crate) trait FromC: Sized {
    type Raw;
    const ROLE: Role = Role::Plain;

    /// Whether [`from_c`](Self::from_c) would succeed.
    #[inline]
    fn accepts(_: &Self::Raw) -> bool {
        true
    }

    /// # Safety
    /// `raw` is what the documentation of `function` asks for.
    unsafe fn from_c(raw: Self::Raw, function: &'static str) -> Res<Self>;
}

pub(crate) trait IntoC {
    type Raw;
    const ROLE: Role;
    fn failure() -> Self::Raw;
    fn into_c(self) -> Self::Raw;
}

/// A null argument often is the result of a call that failed, so its exception stays.
#[cold]
pub(super) fn null_argument<T>(function: &str) -> Res<T> {
    refuse_null(format_args!("{function}: "))
}

/// The same in CPython's words, for a function that refuses null there too.
#[cold]
pub(super) fn null_error<T>() -> Res<T> {
    refuse_null(format_args!(""))
}

fn refuse_null<T>(prefix: std::fmt::Arguments) -> Res<T> {
    observer::tell(|observer| observer.refused_null());
    error::check()?;
    fail!(PyExc_SystemError, "{prefix}null argument to internal routine")
}

/// Implements `FromC` for a type that is made from a pointer, and for an `Option` of it.
macro_rules! from_pointer {
    ($([$($generics:tt)*] $ty:ty: $role:ident $raw:ty, |$pointer:ident| $convert:expr;)*) => {$(
        impl<$($generics)*> FromC for Option<$ty> {
            type Raw = $raw;
            const ROLE: Role = Role::$role;

            #[inline]
            unsafe fn from_c($pointer: $raw, _: &'static str) -> Res<Self> {
                // SAFETY: the pointer is null or valid, as the caller promises.
                Ok(unsafe { $convert })
            }
        }

        impl<$($generics)*> FromC for $ty {
            type Raw = $raw;
            const ROLE: Role = Role::$role;

            #[inline]
            fn accepts(raw: &$raw) -> bool {
                !raw.is_null()
            }

            #[inline]
            unsafe fn from_c(raw: $raw, function: &'static str) -> Res<Self> {
                // SAFETY: as above.
                unsafe { Option::from_c(raw, function) }?.map_or_else(|| null_argument(function), Ok)
            }
        }
    )*};
}

from_pointer! {
    [] Obj: Borrowed *mut PyObject, |pointer| Obj::new(pointer);
    [] Own: Owned *mut PyObject, |pointer| Obj::new(pointer).map(|object| object.assume_owned());
    [] Ty: Borrowed *mut PyTypeObject, |pointer| Ty::new(pointer);
    [] &CStr: Plain *const c_char, |pointer| (!pointer.is_null()).then(|| CStr::from_ptr(pointer));
    [T] &T: Plain *const T, |pointer| pointer.as_ref();
    [T] &mut T: Plain *mut T, |pointer| pointer.as_mut();
}

/// An object that C declares with a more specific pointer type.
pub(crate) struct As<T, O>(pub(crate) O, PhantomData<*mut T>);

impl<T, O> From<O> for As<T, O> {
    fn from(object: O) -> Self {
        Self(object, PhantomData)
    }
}

impl<T, O: FromC<Raw = *mut PyObject>> FromC for As<T, O> {
    type Raw = *mut T;
    const ROLE: Role = O::ROLE;

    #[inline]
    fn accepts(raw: &*mut T) -> bool {
        O::accepts(&raw.cast())
    }

    #[inline]
    unsafe fn from_c(raw: *mut T, function: &'static str) -> Res<Self> {
        // SAFETY: the struct starts with an object header.
        unsafe { O::from_c(raw.cast(), function) }.map(Self::from)
    }
}

impl<T, O: IntoC<Raw = *mut PyObject>> IntoC for As<T, O> {
    type Raw = *mut T;
    const ROLE: Role = O::ROLE;

    fn failure() -> *mut T {
        null_mut()
    }

    #[inline]
    fn into_c(self) -> *mut T {
        self.0.into_c().cast()
    }
}

/// A place where C wants a result. It may be null, and may hold anything beforehand.
pub(crate) struct Out<T>(*mut T);

impl<T> Out<T> {
    #[inline]
    pub(crate) fn is_wanted(&self) -> bool {
        !self.0.is_null()
    }

    /// Stores the value, or drops it if C does not want it.
    #[inline]
    pub(crate) fn set<V: IntoC<Raw = T>>(&self, value: V) {
        if self.is_wanted() {
            // SAFETY: C gave a place for a `T`.
            unsafe { self.0.write(value.into_c()) };
            if V::ROLE == Role::Owned {
                // SAFETY: by its role, what was just written is null or an object.
                let object = || unsafe { self.0.cast::<Option<Obj>>().read() };
                observer::tell(|observer| object().map(|object| observer.taken(object)));
            }
        }
    }
}

impl<T> From<&mut T> for Out<T> {
    fn from(place: &mut T) -> Self {
        Self(place)
    }
}

impl<T> FromC for Out<T> {
    type Raw = *mut T;

    #[inline]
    unsafe fn from_c(raw: *mut T, _: &'static str) -> Res<Self> {
        Ok(Self(raw))
    }
}

macro_rules! unchanged_arguments {
    ($role:ident: $([$($generics:tt)*] $ty:ty),* $(,)?) => {$(
        impl<$($generics)*> FromC for $ty {
            type Raw = $ty;
            const ROLE: Role = Role::$role;

            #[inline]
            unsafe fn from_c(raw: $ty, _: &'static str) -> Res<$ty> {
                Ok(raw)
            }
        }
    )*};
}

unchanged_arguments!(Float: [] f64, [] abi::Py_complex);
unchanged_arguments!(
    Plain:
    [] i8, [] u8, [] i32, [] u32, [] i64, [] u64, [] isize, [] usize,
    [] abi::VaList, [T] *mut T, [T] *const T,
    [R] Option<unsafe extern "C" fn() -> R>, [A, R] Option<unsafe extern "C" fn(A) -> R>,
    [A, B, R] Option<unsafe extern "C" fn(A, B) -> R>,
    [A, B, C, R] Option<unsafe extern "C" fn(A, B, C) -> R>,
    [A, B, C, D, R] Option<unsafe extern "C" fn(A, B, C, D) -> R>,
);

impl FromC for bool {
    type Raw = c_int;

    #[inline]
    unsafe fn from_c(raw: c_int, _: &'static str) -> Res<bool> {
        Ok(raw != 0)
    }
}

/// The result of a function that C declares `void`, but that can leave an exception set.
pub(crate) struct Void;

impl<T> From<Res<T>> for Void {
    fn from(_: Res<T>) -> Self {
        Self
    }
}

macro_rules! results {
    ($role:expr; $([$($generics:tt)*] $ty:ty => $raw:ty: |$value:pat_param| $convert:expr, else $failure:expr;)*) => {$(
        impl<$($generics)*> IntoC for $ty {
            type Raw = $raw;
            const ROLE: Role = $role;

            #[inline]
            fn failure() -> $raw {
                $failure
            }

            #[inline]
            fn into_c(self) -> $raw {
                let $value = self;
                $convert
            }
        }
    )*};
}

/// Implements `IntoC` for types that can also stand inside a `Res`.
macro_rules! fallible_results {
    ($role:expr; $([$($generics:tt)*] $ty:ty => $raw:ty: |$value:ident| $convert:expr, else $failure:expr;)*) => {
        results! {$role; $(
            [$($generics)*] $ty => $raw: |$value| $convert, else $failure;
            [$($generics)*] Res<$ty> => $raw: |result| result.map_or($failure, IntoC::into_c), else $failure;
        )*}
    };
}

results! {
    Role::Plain;
    [] () => (): |()| (), else ();
    [] Void => (): |_| (), else ();
    [] Res<()> => c_int: |result| result.map_or(-1, |()| 0), else -1;
}

results! {
    O::ROLE;
    [T, O: IntoC<Raw = *mut PyObject>] Res<As<T, O>> => *mut T: |result| result.map_or(null_mut(), IntoC::into_c), else null_mut();
}

// The checker's entries tell it of these references, so that the usual ones need no test.
fallible_results! {
    Role::Owned;
    [] Own => *mut PyObject: |object| object.leak().ptr(), else null_mut();
    [] Option<Own> => *mut PyObject: |object| object.map_or(null_mut(), IntoC::into_c), else null_mut();
}

fallible_results! {
    Role::Borrowed;
    [] Obj => *mut PyObject: |object| object.ptr(), else null_mut();
    [] Option<Obj> => *mut PyObject: |object| object.map_or(null_mut(), Obj::ptr), else null_mut();
}

fallible_results! {
    Role::Plain;
    [] &CStr => *const c_char: |text| text.as_ptr(), else std::ptr::null();
    [] bool => c_int: |value| value.into(), else -1;
    [] i32 => i32: |value| value, else -1;
    [] i64 => i64: |value| value, else -1;
    [] isize => isize: |value| value, else -1;
    [] u32 => u32: |value| value, else u32::MAX;
    [] u64 => u64: |value| value, else u64::MAX;
    [] usize => usize: |value| value, else usize::MAX;
    [] f64 => f64: |value| value, else -1.0;
    [] abi::Py_complex => abi::Py_complex: |value| value, else abi::Py_complex { real: -1.0, imag: 0.0 };
    [T] *mut T => *mut T: |pointer| pointer, else null_mut();
    [T] *const T => *const T: |pointer| pointer, else std::ptr::null();
    [R] Option<unsafe extern "C" fn() -> R> => Option<unsafe extern "C" fn() -> R>: |function| function, else None;
    [A, B, C, D, R] Option<unsafe extern "C" fn(A, B, C, D) -> R> => Option<unsafe extern "C" fn(A, B, C, D) -> R>: |function| function, else None;
    [A, R] Option<unsafe extern "C" fn(A) -> R> => Option<unsafe extern "C" fn(A) -> R>: |function| function, else None;
    [A, B, R] Option<unsafe extern "C" fn(A, B) -> R> => Option<unsafe extern "C" fn(A, B) -> R>: |function| function, else None;
}
