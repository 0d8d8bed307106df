//! Raising and inspecting exceptions, which are kept in the host's per-thread indicator.

use std::any::Any;
use std::fmt::Arguments;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use super::handle::{Host, HostRef};
use super::raised::{Raised, Res};
use super::sys;
use crate::object::turn;

pub(crate) use super::raised::check;

/// The host's built-in exception class of this name.
macro_rules! exception {
    ($class:ident) => {{
        #[allow(unused_unsafe)]
        // SAFETY: the built-in exception classes live for ever.
        let class = unsafe {
            $crate::host::cpython::HostRef::new_unchecked($crate::host::cpython::sys::$class)
        };
        class
    }};
}
pub(crate) use exception;

/// Raises an exception and evaluates to `Err`: `fail!(PyExc_TypeError, "not {what}")`.
macro_rules! fail {
    ($class:ident, $($message:tt)*) => {
        $crate::host::cpython::error::failure($crate::host::cpython::error::exception!($class), format_args!($($message)*))
    };
}
pub(crate) use fail;

#[inline]
pub(crate) fn failure<T>(class: HostRef, message: Arguments) -> Res<T> {
    Err(raise(class, message))
}

#[cold]
pub(crate) fn raise(class: HostRef, message: Arguments) -> Raised {
    if let Ok(message) = Host::text(&message.to_string()) {
        // SAFETY: both objects are live.
        unsafe { sys::PyErr_SetObject(class.ptr(), message.ptr()) }
    }
    Raised
}

/// Raises an exception whose cause is the one that is set now, if any.
#[cold]
pub(crate) fn raise_from_current(class: HostRef, message: Arguments) -> Raised {
    caused_by_current(|| _ = raise(class, message))
}

/// As [`raise_from_current`], for the exception that `raise` sets.
#[cold]
pub(crate) fn caused_by_current(raise: impl FnOnce()) -> Raised {
    let cause = take();
    raise();
    if let Some(cause) = cause
        && let Some(effect) = take()
    {
        // SAFETY: both are exception instances, and the calls take over the references given.
        unsafe {
            sys::PyException_SetCause(effect.ptr(), cause.clone().into_ptr());
            sys::PyException_SetContext(effect.ptr(), cause.into_ptr());
        }
        restore(effect);
    }
    Raised
}

/// The error for an argument that breaks the rules of the C API.
#[cold]
pub(crate) fn bad_call<T>(function: &str) -> Res<T> {
    fail!(PyExc_SystemError, "{function}: bad argument to internal function")
}

/// The class of the exception that is set.
#[inline]
pub(crate) fn occurred() -> Option<HostRef> {
    // SAFETY: the GIL is held, and the indicator keeps the class.
    unsafe { HostRef::new(sys::PyErr_Occurred()) }
}

pub(crate) fn clear() {
    // The exception's death may run any code.
    if turn::is_of_c() && occurred().is_some() {
        turn::to_host();
    }
    // SAFETY: the GIL is held.
    unsafe { sys::PyErr_Clear() }
}

/// Clears the exception if it is an instance of `class`, and says whether it was.
pub(crate) fn clear_if(class: HostRef) -> bool {
    // SAFETY: the class is live.
    let matches = unsafe { sys::PyErr_ExceptionMatches(class.ptr()) } != 0;
    if matches {
        clear();
    }
    matches
}

/// The indicator's class, value and traceback, which may not be normalised.
pub(crate) type Fetched = [Option<Host>; 3];

#[inline]
pub(crate) fn fetch() -> Fetched {
    let mut parts: Fetched = [None, None, None];
    let [class, value, traceback] = parts.each_mut().map(|part| std::ptr::from_mut(part).cast());
    #[allow(deprecated)]
    // SAFETY: `Option<Host>` is a nullable owned pointer.
    unsafe {
        sys::PyErr_Fetch(class, value, traceback)
    };
    parts
}

/// The exception that is being handled, as `sys.exc_info` gives it.
pub(crate) fn handled() -> Fetched {
    let mut parts: Fetched = [None, None, None];
    let [class, value, traceback] = parts.each_mut().map(|part| std::ptr::from_mut(part).cast());
    // SAFETY: `Option<Host>` is a nullable owned pointer.
    unsafe { sys::PyErr_GetExcInfo(class, value, traceback) };
    parts
}

#[inline]
pub(crate) fn put_back([class, value, traceback]: Fetched) {
    let raw = |part: Option<Host>| part.map_or(null_mut(), Host::into_ptr);
    #[allow(deprecated)]
    // SAFETY: the call takes over the three references.
    unsafe {
        sys::PyErr_Restore(raw(class), raw(value), raw(traceback))
    };
}

/// Makes the value an instance of the class.
pub(crate) fn normalise(parts: &mut Fetched) {
    turn::to_host();
    let [class, value, traceback] = parts.each_mut().map(|part| std::ptr::from_mut(part).cast());
    #[allow(deprecated)]
    // SAFETY: `Option<Host>` is a nullable owned pointer.
    unsafe {
        sys::PyErr_NormalizeException(class, value, traceback)
    };
}

/// Clears the indicator and returns the exception, with its traceback attached.
pub(crate) fn take() -> Option<Host> {
    occurred()?;
    let mut parts = fetch();
    normalise(&mut parts);
    let [_, value, traceback] = parts;
    if let Some((value, traceback)) = value.as_ref().zip(traceback) {
        // SAFETY: a normalised value is an exception instance.
        unsafe { sys::PyException_SetTraceback(value.ptr(), traceback.ptr()) };
    }
    value
}

/// Undoes [`take`].
pub(crate) fn restore(exception: Host) {
    // SAFETY: the object is an exception instance, and the result is a new reference or null.
    let traceback = unsafe { Host::new(sys::PyException_GetTraceback(exception.ptr())) }.ok();
    put_back([Some(exception.ty().object().own()), Some(exception), traceback]);
}

/// Runs `action` with no exception set, and then sets the earlier one again.
pub(crate) fn shielded<R>(action: impl FnOnce() -> R) -> R {
    let saved = occurred().map(|_| fetch());
    let result = action();
    if saved.is_some() || occurred().is_some() {
        put_back(saved.unwrap_or_default());
    }
    result
}

/// Runs `action` with no exception set. The earlier one is set again unless `action` raises.
#[inline]
pub(crate) fn aside<T>(action: impl FnOnce() -> Res<T>) -> Res<T> {
    let saved = occurred().map(|_| fetch());
    action().inspect(|_| saved.map_or((), put_back))
}

/// Reports the exception that is set, if any, to `sys.unraisablehook`.
pub(crate) fn report_unraisable(context: Option<HostRef>) {
    if occurred().is_some() {
        turn::to_host();
        // SAFETY: an exception is set, and the context is null or live.
        unsafe { sys::PyErr_WriteUnraisable(context.map_or(null_mut(), HostRef::ptr)) }
    }
}

/// Ends the process, and prints the cause with the exception that is set.
#[cold]
pub(crate) fn fatal(cause: &std::ffi::CStr) -> ! {
    // SAFETY: both are C strings.
    unsafe { sys::_Py_FatalErrorFunc(c"cagelink".as_ptr(), cause.as_ptr()) }
}

/// Runs `action`, turning a panic into a `SystemError`.
#[inline]
pub(crate) fn no_panic<T>(action: impl FnOnce() -> Res<T>) -> Res<T> {
    or_on_panic(action, || Err(Raised))
}

/// The same, where the result is then `failure`.
#[inline]
pub(crate) fn or_on_panic<T>(action: impl FnOnce() -> T, failure: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(action)).unwrap_or_else(|payload| {
        raise_for_panic(payload);
        failure()
    })
}

/// Runs `action` where no exception can be raised. A panic goes to `sys.unraisablehook`.
#[inline]
pub(crate) fn reporting_panic(action: impl FnOnce()) {
    #[cold]
    fn report(payload: Box<dyn Any + Send>) {
        shielded(|| {
            raise_for_panic(payload);
            report_unraisable(None);
        });
    }
    catch_unwind(AssertUnwindSafe(action)).unwrap_or_else(report);
}

#[cold]
fn raise_for_panic(payload: Box<dyn Any + Send>) {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    raise(exception!(PyExc_SystemError), format_args!("internal error in cagelink: {text}"));
}
