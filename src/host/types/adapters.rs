//! The handlers behind slot thunks: for each signature, one that calls C and one that calls the host.

use std::ffi::c_int;
use std::ptr::null_mut;

use crate::abi::PyObject;
use crate::host::calls::arguments::{Arg, Args, Vector};
use crate::host::calls::{entry, iteration};
use crate::host::cpython::{Host, HostRef, HostType, Raised, Res, error, sys};
use crate::host::cross::{adopt, from_host, inbound, into_host, proxy, to_host};
use crate::host::reclaim::safe_point;
use crate::host::support::stack;
use crate::host::support::thunk::Unused;
use crate::object::tuple::Tuple;
use crate::object::{Gil, Obj, Own, dying, observer};

/// The two handlers for one signature.
pub(crate) struct Adapter {
    pub(super) to_c: *const (),
    pub(super) to_host: *const (),
}

// SAFETY: the pointers are addresses of functions.
unsafe impl Sync for Adapter {}

/// An argument register. A function that takes fewer than three arguments ignores the rest.
type Word = Unused;

fn word<T>(pointer: *mut T) -> Word {
    Word::new(pointer as usize)
}

/// How one argument crosses. Each method gives what must live through the call, and what to pass.
trait Parameter {
    type ForC;
    type ForHost;
    unsafe fn for_c(value: Word) -> Res<(Self::ForC, Word)>;
    unsafe fn for_host(value: Word) -> Res<(Self::ForHost, Word)>;
}

/// An object, or null.
struct Object;
/// A tuple of positional arguments, which is copied and not paired: C may reuse its own.
struct Positional;
/// A number, a C string, or nothing at all.
struct Plain;

impl Parameter for Object {
    type ForC = Arg;
    type ForHost = Option<Host>;

    #[inline(always)]
    unsafe fn for_c(value: Word) -> Res<(Arg, Word)> {
        // SAFETY: the host passes null or an object that it holds.
        let arg = Arg::new(unsafe { HostRef::new(value.assume_init() as *mut u8) })?;
        let pointer = arg.ptr();
        Ok((arg, word(pointer)))
    }

    #[inline(always)]
    unsafe fn for_host(value: Word) -> Res<(Option<Host>, Word)> {
        // SAFETY: C passes null or an object.
        let twin = unsafe { Obj::new(value.assume_init() as *mut PyObject) }
            .map(observer::used)
            .map(to_host)
            .transpose()?;
        let pointer = twin.as_ref().map_or(null_mut(), |twin| twin.ptr());
        Ok((twin, word(pointer)))
    }
}

impl Parameter for Positional {
    /// The tuple is dropped first, so that temporaries in it are seen to be unused.
    type ForC = (Own, Args);
    type ForHost = Host;

    #[inline(always)]
    unsafe fn for_c(value: Word) -> Res<((Own, Args), Word)> {
        let mut args = Args::default();
        // SAFETY: the host passes a filled tuple that it holds, and has the GIL.
        let gil = unsafe {
            let tuple = HostRef::new(value.assume_init() as *mut u8);
            let items = tuple.as_ref().and_then(HostRef::tuple_items).unwrap_or_default();
            args.fill(std::slice::from_raw_parts(items.as_ptr().cast(), items.len()))?;
            Gil::assume()
        };
        let tuple = args.tuple(gil, args.as_slice().len())?;
        let pointer = tuple.ptr();
        Ok(((tuple, args), word(pointer)))
    }

    unsafe fn for_host(value: Word) -> Res<(Host, Word)> {
        // SAFETY: C passes null or a tuple.
        let given = unsafe { Obj::new(value.assume_init() as *mut u8) }.and_then(Tuple::of);
        let items = given.as_ref().map_or(&[][..], Tuple::items);
        let tuple = Host::tuple(
            items.iter().map(|item| item.map_or_else(|| error::bad_call("a call slot"), to_host)),
        )?;
        let pointer = tuple.ptr();
        Ok((tuple, word(pointer)))
    }
}

impl Parameter for Plain {
    type ForC = ();
    type ForHost = ();

    #[inline(always)]
    unsafe fn for_c(value: Word) -> Res<((), Word)> {
        Ok(((), value))
    }

    #[inline(always)]
    unsafe fn for_host(value: Word) -> Res<((), Word)> {
        Ok(((), value))
    }
}

/// How a result crosses.
trait Outcome {
    type Raw;
    const FAILURE: Self::Raw;
    /// In both, `first` is the mirror of the call's first argument.
    unsafe fn from_c(result: Self::Raw, first: Word) -> Res<Self::Raw>;
    unsafe fn from_host(result: Self::Raw, first: Word) -> Res<Self::Raw>;
}

/// An object, or null for the end of an iteration as well as for an error.
struct NextItem;

impl Outcome for Object {
    type Raw = *mut u8;
    const FAILURE: *mut u8 = null_mut();

    #[inline(always)]
    unsafe fn from_c(result: *mut u8, first: Word) -> Res<*mut u8> {
        // SAFETY: C returns null or a new reference, and the first argument is still alive.
        unsafe {
            if result.is_null() && error::occurred().is_none() {
                let ty = Obj::new_unchecked(first.assume_init() as *mut u8).ty();
                entry::checked(null_mut(), || {
                    format!("a slot called on a '{}' object", ty.name())
                })?;
            }
            NextItem::from_c(result, first)
        }
    }

    #[inline(always)]
    unsafe fn from_host(result: *mut u8, _: Word) -> Res<*mut u8> {
        // SAFETY: the host returns null or a new reference.
        Ok(adopt(unsafe { Host::new(result) }?)?.into_ptr().cast())
    }
}

impl Outcome for NextItem {
    type Raw = *mut u8;
    const FAILURE: *mut u8 = null_mut();

    #[inline(always)]
    unsafe fn from_c(result: *mut u8, _: Word) -> Res<*mut u8> {
        // SAFETY: C returns null or a new reference.
        Ok(into_host(unsafe { Own::new(result) }.ok_or(Raised)?)?.into_ptr().cast())
    }

    #[inline(always)]
    unsafe fn from_host(result: *mut u8, first: Word) -> Res<*mut u8> {
        // SAFETY: the host returns null or a new reference, and C holds the iterator.
        let (item, iterator) =
            unsafe { (Host::new(result)?, Obj::new_unchecked(first.assume_init() as *mut u8)) };
        Ok(iteration::adopt_item(iterator.ty(), item)?.into_ptr().cast())
    }
}

macro_rules! plain_outcomes {
    ($($ty:ty),*) => {$(
        impl Outcome for $ty {
            type Raw = $ty;
            const FAILURE: $ty = -1;

            #[inline(always)]
            unsafe fn from_c(result: $ty, _: Word) -> Res<$ty> {
                Ok(result)
            }

            #[inline(always)]
            unsafe fn from_host(result: $ty, _: Word) -> Res<$ty> {
                Ok(result)
            }
        }
    )*};
}

plain_outcomes!(c_int, isize);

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
        R::from_c(target(a, b, c), a)
    })
}

unsafe extern "C" fn to_the_host<B: Parameter, C: Parameter, R: Outcome>(
    a: Word,
    b: Word,
    c: Word,
    _: Unused,
    _: Unused,
    target: Target<R::Raw>,
) -> R::Raw {
    // SAFETY: C calls a slot only with the GIL.
    let gil = unsafe { Gil::assume() };
    safe_point(gil);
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
    // SAFETY: the host passes an instance of the finalizer's type.
    let finalize = |gil| unsafe {
        let mirror = from_host(object)?;
        if dying::claim_finalizer(mirror) {
            let _call = observer::Call::of(gil, target as usize);
            target(mirror.ptr());
        }
        Ok(())
    };
    error::shielded(|| {
        entry::enter((), finalize);
        error::report_unraisable(Some(object.ty().object()));
    });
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
pub(super) unsafe extern "C" fn vectorcall_to_c(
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
