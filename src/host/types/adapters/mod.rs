//! The handlers behind slot thunks: for each signature, one that calls C and one that calls the host.

mod words;

use crate::abi::PyObject;
use crate::host::calls::arguments::{Arg, Vector};
use crate::host::calls::entry;
use crate::host::cpython::{HostRef, HostType, error, sys};
use crate::host::cross::{from_host, inbound, proxy, to_host};
use crate::host::reclaim::collect::{deferred_safe_point, safe_point};
use crate::host::reclaim::finalizers;
use crate::host::support::stack;
use crate::host::support::thunk::Unused;
use crate::object::{Gil, Obj, dying, observer};
use std::ffi::c_int;
use std::ptr::null_mut;
use words::{NextItem, Object, Outcome, Parameter, Plain, Positional, Word, word};

/// The two handlers for one signature.
pub(crate) struct Adapter {
    pub(super) to_c: *const (),
    pub(super) to_host: *const (),
}

// SAFETY: the pointers are addresses of functions.
unsafe impl Sync for Adapter {}

type Target<R> = unsafe extern "C" fn(Word, Word, Word) -> R;

unsafe extern "C" fn to_c<B: Parameter, C: Parameter, R: Outcome>(
    a: Word,
    b: Word,
    c: Word,
    _: Unused,
    _: Unused,
    target: Target<R::Raw>,
) -> R::Raw {
    // SAFETY: the slot's signature is the one that this adapter was chosen for.
    entry::enter(R::FAILURE, |gil| unsafe {
        let (_first, a) = Object::for_c(a)?;
        let (_second, b) = B::for_c(b)?;
        let (_third, c) = C::for_c(c)?;
        let _call = observer::Call::of(gil, target as usize);
        let a = words::word(observer::received(a.assume_init() as *mut _));
        let may_store = size_of::<R::Raw>() == size_of::<std::ffi::c_int>();
        let deletes =
            may_store && observer::tell(move |observer| observer.deletes(gil)) == Some(true);
        R::from_c(target(a, b, if deletes { Word::new(0) } else { c }), a)
    })
}

#[unsafe(naked)]
unsafe extern "C" fn to_the_host<B: Parameter, C: Parameter, R: Outcome>() {
    stack::with_caller!(called_by_c::<B, C, R>)
}

unsafe extern "C" fn called_by_c<B: Parameter, C: Parameter, R: Outcome>(
    a: Word,
    b: Word,
    c: Word,
    _: Unused,
    _: Unused,
    target: Target<R::Raw>,
    caller: f64,
) -> R::Raw {
    // SAFETY: C calls a slot only with the GIL, and as its signature says.
    let (gil, work) =
        unsafe { (Gil::assume(), move |gil| in_host::<B, C, R>(gil, a, b, c, target)) };
    let observed = observer::tell(move |observer| {
        let mut result = R::FAILURE;
        observer.slot_called(gil, caller.to_bits() as usize, &mut || result = work(gil));
        result
    });
    observed.unwrap_or_else(|| work(gil))
}

#[inline]
unsafe fn in_host<B: Parameter, C: Parameter, R: Outcome>(
    gil: Gil,
    a: Word,
    b: Word,
    c: Word,
    target: Target<R::Raw>,
) -> R::Raw {
    if B::IS_OF_A_CALL {
        safe_point(gil)
    } else {
        deferred_safe_point(gil)
    }
    // SAFETY: the slot's signature is the one that this adapter was chosen for.
    let result = error::no_panic(|| unsafe {
        stack::check(gil)?;
        let result = {
            let (_first, a) = Object::for_host(a)?;
            let (_second, b) = B::for_host(b)?;
            let (_third, c) = C::for_host(c)?;
            target(a, b, c)
        };
        R::from_host(result, a)
    });
    result.unwrap_or(R::FAILURE)
}

const fn adapter<B: Parameter, C: Parameter, R: Outcome>() -> Adapter {
    Adapter { to_c: to_c::<B, C, R> as *const (), to_host: to_the_host::<B, C, R> as *const () }
}

pub(super) static UNARY: Adapter = adapter::<Plain, Plain, Object>();
pub(super) static BINARY: Adapter = adapter::<Object, Plain, Object>();
pub(super) static TERNARY: Adapter = adapter::<Object, Object, Object>();
pub(super) static NEXT: Adapter = adapter::<Plain, Plain, NextItem>();
pub(super) static SIZE: Adapter = adapter::<Plain, Plain, isize>();
pub(super) static TEST: Adapter = adapter::<Plain, Plain, c_int>();
pub(super) static CONTAINS: Adapter = adapter::<Object, Plain, c_int>();
pub(super) static ASSIGN: Adapter = adapter::<Object, Object, c_int>();
pub(super) static ASSIGN_AT: Adapter = adapter::<Plain, Object, c_int>();
pub(super) static CALL: Adapter = adapter::<Positional, Object, Object>();
pub(super) static INIT: Adapter = adapter::<Positional, Object, c_int>();
pub(super) use {BINARY as COMPARE, UNARY as AT};

/// Spares the class what is done about other types that C is given, and may write to.
pub(super) static NEW: Adapter = Adapter {
    to_c: new_in_c as *const (),
    to_host: to_the_host::<Positional, Object, Object> as *const (),
};

unsafe extern "C" fn new_in_c(
    class: HostType,
    b: Word,
    c: Word,
    _: Unused,
    _: Unused,
    target: Target<*mut u8>,
) -> *mut u8 {
    // SAFETY: the host passes a class, a tuple, and a dict or null.
    entry::enter(null_mut(), |gil| unsafe {
        let class = word(inbound::type_from_host(class)?.ptr());
        let (_second, b) = Positional::for_c(b)?;
        let (_third, c) = Object::for_c(c)?;
        let _call = observer::Call::of(gil, target as usize);
        Object::from_c(target(class, b, c), class)
    })
}

pub(super) static FINALIZE: Adapter =
    Adapter { to_c: finalize_in_c as *const (), to_host: finalize_in_host as *const () };

unsafe extern "C" fn finalize_in_c(
    object: HostRef,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    target: unsafe extern "C" fn(*mut PyObject),
) {
    if proxy::is_being_released(object) {
        return;
    }
    let has_exception = error::occurred().is_some();
    // SAFETY: the host passes an instance of the finalizer's type.
    let finalize = |gil| unsafe {
        let mirror = from_host(object)?;
        let _call = observer::Call::of(gil, target as usize);
        let in_c =
            || observer::finalize(gil, target as usize, has_exception, &|| target(mirror.ptr()));
        Ok(!dying::is_finalized(mirror) && finalizers::is_due_again_after(mirror, in_c))
    };
    let mut is_due_again = false;
    error::shielded(|| {
        is_due_again = entry::enter(false, finalize);
        error::report_unraisable(Some(object.ty().object()));
    });
    if is_due_again {
        finalizers::note_saved(object);
    }
}

unsafe extern "C" fn finalize_in_host(
    object: Obj,
    _: Unused,
    _: Unused,
    _: Unused,
    _: Unused,
    target: unsafe extern "C" fn(HostRef),
) {
    error::shielded(|| {
        // SAFETY: C passes an instance of the finalizer's type.
        if error::no_panic(|| to_host(object).map(|twin| unsafe { target(*twin) })).is_err() {
            error::report_unraisable(None);
        }
    });
}

pub(super) static SEND: Adapter =
    Adapter { to_c: send_to_c as *const (), to_host: send_to_host as *const () };

type Send = unsafe extern "C" fn(Word, Word, *mut *mut u8) -> c_int;

unsafe extern "C" fn send_to_c(
    a: Word,
    b: Word,
    out: *mut *mut u8,
    _: Unused,
    _: Unused,
    target: Send,
) -> c_int {
    // SAFETY: the host passes two objects and a place for the result, which is null after an error.
    entry::enter(-1, |gil| unsafe {
        out.write(null_mut());
        let ((_first, a), (_second, b), mut result) =
            (Object::for_c(a)?, Object::for_c(b)?, null_mut());
        let _call = observer::Call::of(gil, target as usize);
        let status = target(a, b, &mut result);
        out.write(Object::from_c(result, a)?);
        Ok(status)
    })
}

unsafe extern "C" fn send_to_host(
    a: Word,
    b: Word,
    out: *mut *mut u8,
    _: Unused,
    _: Unused,
    target: Send,
) -> c_int {
    // SAFETY: C passes two objects and a place for the result, which is null after an error.
    let status = error::no_panic(|| unsafe {
        out.write(null_mut());
        let ((_first, a), (_second, b), mut result) =
            (Object::for_host(a)?, Object::for_host(b)?, null_mut());
        let status = target(a, b, &mut result);
        out.write(Object::from_host(result, a)?);
        Ok(status)
    });
    status.unwrap_or(-1)
}

type Vectorcall = unsafe extern "C" fn(
    *mut PyObject,
    *const *mut PyObject,
    usize,
    *mut PyObject,
) -> *mut PyObject;

/// The handler for a type's own `tp_vectorcall`, which only the host ever calls across the bridge.
pub(crate) unsafe extern "C" fn vectorcall_to_c(
    callable: HostRef,
    values: *const HostRef,
    count: usize,
    names: Option<HostRef>,
    _: Unused,
    target: Vectorcall,
) -> *mut sys::PyObject {
    // SAFETY: the host follows the vectorcall protocol, and C returns null or a new reference.
    entry::enter_for_object(|gil| unsafe {
        let callable = Arg::new(Some(callable))?;
        let vector = Vector::new(values, count, names);
        vector.with_array(|args, names| {
            let _call = observer::Call::of(gil, target as usize);
            entry::returned(
                target(callable.ptr(), args.as_ptr().cast(), vector.count, names),
                || "a type's tp_vectorcall",
            )
        })
    })
}
