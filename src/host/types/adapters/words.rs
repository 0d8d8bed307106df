//! How a slot's arguments and result cross, each as one machine word.

use crate::abi::PyObject;
use crate::host::calls::arguments::{Arg, Lent};
use crate::host::calls::{entry, iteration};
use crate::host::cpython::{Host, HostRef, Raised, Res, error};
use crate::host::cross::{adopt, into_host, to_host};
use crate::host::support::thunk::Unused;
use crate::object::tuple::Tuple;
use crate::object::{Gil, Obj, Own, observer};
use std::ffi::c_int;
use std::ptr::null_mut;

/// An argument register. A function that takes fewer than three arguments ignores the rest.
pub(super) type Word = Unused;

pub(super) fn word<T>(pointer: *mut T) -> Word {
    Word::new(pointer as usize)
}

/// How one argument crosses. Each method gives what must live through the call, and what to pass.
pub(super) trait Parameter {
    /// Whether only the slots of calls have it.
    const IS_OF_A_CALL: bool = false;
    type ForC;
    type ForHost;
    unsafe fn for_c(value: Word) -> Res<(Self::ForC, Word)>;
    unsafe fn for_host(value: Word) -> Res<(Self::ForHost, Word)>;
}

/// An object, or null.
pub(super) struct Object;
/// A tuple of positional arguments, which is copied and not paired: C may reuse its own.
pub(super) struct Positional;
/// A number, a C string, or nothing at all.
pub(super) struct Plain;

impl Parameter for Object {
    type ForC = Arg;
    type ForHost = Option<Host>;

    #[inline]
    unsafe fn for_c(value: Word) -> Res<(Arg, Word)> {
        // SAFETY: the host passes null or an object that it holds.
        let arg = Arg::new(unsafe { HostRef::new(value.assume_init() as *mut u8) })?;
        let pointer = arg.ptr();
        Ok((arg, word(pointer)))
    }

    #[inline]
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
    const IS_OF_A_CALL: bool = true;
    type ForC = (Own, Lent<'static>);
    type ForHost = Host;

    #[inline]
    unsafe fn for_c(value: Word) -> Res<((Own, Lent<'static>), Word)> {
        // SAFETY: the host passes a filled tuple that it holds until the call returns, and has the GIL.
        let (gil, items) = unsafe {
            let tuple = HostRef::new(value.assume_init() as *mut u8);
            let items = tuple.as_ref().and_then(HostRef::tuple_items).unwrap_or_default();
            (Gil::assume(), std::slice::from_raw_parts(items.as_ptr().cast(), items.len()))
        };
        let mut args = Lent::new(items);
        let tuple = args.tuple(gil, items.len())?;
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

    #[inline]
    unsafe fn for_c(value: Word) -> Res<((), Word)> {
        Ok(((), value))
    }

    #[inline]
    unsafe fn for_host(value: Word) -> Res<((), Word)> {
        Ok(((), value))
    }
}

/// How a result crosses.
pub(super) trait Outcome {
    type Raw;
    const FAILURE: Self::Raw;
    /// In both, `first` is the mirror of the call's first argument.
    unsafe fn from_c(result: Self::Raw, first: Word) -> Res<Self::Raw>;
    unsafe fn from_host(result: Self::Raw, first: Word) -> Res<Self::Raw>;
}

/// An object, or null for the end of an iteration as well as for an error.
pub(super) struct NextItem;

impl Outcome for Object {
    type Raw = *mut u8;
    const FAILURE: *mut u8 = null_mut();

    #[inline]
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

    #[inline]
    unsafe fn from_host(result: *mut u8, _: Word) -> Res<*mut u8> {
        // SAFETY: the host returns null or a new reference.
        Ok(adopt(unsafe { Host::new(result) }?)?.into_ptr().cast())
    }
}

impl Outcome for NextItem {
    type Raw = *mut u8;
    const FAILURE: *mut u8 = null_mut();

    #[inline]
    unsafe fn from_c(result: *mut u8, _: Word) -> Res<*mut u8> {
        // SAFETY: C returns null or a new reference.
        Ok(into_host(unsafe { Own::new(result) }.ok_or(Raised)?)?.into_ptr().cast())
    }

    #[inline]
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

            #[inline]
            unsafe fn from_c(result: $ty, _: Word) -> Res<$ty> {
                // SAFETY: C returns with the GIL.
                observer::status(unsafe { Gil::assume() }, result as i64);
                Ok(result)
            }

            #[inline]
            unsafe fn from_host(result: $ty, _: Word) -> Res<$ty> {
                Ok(result)
            }
        }
    )*};
}

plain_outcomes!(c_int, isize);
