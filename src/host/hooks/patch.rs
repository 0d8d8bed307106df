//! Putting a wrapper in place of a function of one of the host's built-in types.
//!
//! A wrapper is a thunk whose context is the function that it replaces.

use std::ffi::{CStr, c_int, c_void};

use crate::host::cpython::{
    Host, HostRef, HostType, Raised, Res, error, host, interpreter, layout, names, sys,
};
use crate::host::support::persist;
use crate::host::support::thunk::{self, Unused};

pub(super) type Get = unsafe extern "C" fn(HostRef, *mut c_void) -> *mut sys::PyObject;
pub(super) type Set = unsafe extern "C" fn(HostRef, Option<HostRef>, *mut c_void) -> c_int;
type GetWrapper =
    unsafe extern "C" fn(HostRef, *mut c_void, Unused, Unused, Unused, Get) -> *mut sys::PyObject;
type SetWrapper =
    unsafe extern "C" fn(HostRef, Option<HostRef>, *mut c_void, Unused, Unused, Set) -> c_int;

/// The host's built-in type of this name.
macro_rules! builtin {
    ($name:ident) => {
        // SAFETY: the host's static types live for ever.
        unsafe { $crate::host::HostType::new_unchecked(&raw mut $crate::host::sys::$name) }
    };
}
pub(super) use builtin;

/// Runs a wrapper's own work, unless another interpreter has called it. False if that raised.
pub(super) fn at_home(work: impl FnOnce() -> Res<()>) -> bool {
    interpreter::home().is_none() || error::no_panic(work).is_ok()
}

/// The descriptor that a type itself has under `name`, if it is of the `kind` given.
fn descriptor(ty: HostType, name: &CStr, kind: *mut sys::PyTypeObject) -> Res<Host> {
    let found = host!(PyObject_GetItem(ty.dict()?, names::interned(ty.gil(), name)?))?;
    if found.type_ptr() == kind { Ok(found) } else { error::bad_call("wrapping a descriptor") }
}

/// Gives a getset descriptor a copy of its definition, with one word wrapped.
fn wrap_accessor(ty: HostType, name: &CStr, word: usize, wrapper: usize) -> Res<()> {
    let descriptor = descriptor(ty, name, &raw mut sys::PyGetSetDescr_Type)?;
    // SAFETY: the descriptor is a getset one, whose definition is five words.
    unsafe {
        let def = &mut *layout::getset_place(*descriptor);
        let mut row = def.cast::<[usize; 5]>().read();
        row[word] = thunk::make(ty.gil(), wrapper, row[word])?;
        *def = persist::table(ty.gil(), std::iter::once(row));
    }
    Ok(())
}

pub(super) fn getter(ty: HostType, name: &CStr, wrapper: GetWrapper) -> Res<()> {
    wrap_accessor(ty, name, 1, wrapper as usize)
}

pub(super) fn setter(ty: HostType, name: &CStr, wrapper: SetWrapper) -> Res<()> {
    wrap_accessor(ty, name, 2, wrapper as usize)
}

/// Wraps the function of this name in a table of the host's, which reaches every alias of it.
///
/// # Safety
/// The table is null or ends with a null name. `wrapper` takes the function's arguments, with that
/// function as the sixth.
pub(super) unsafe fn method(
    table: *mut sys::PyMethodDef,
    name: &CStr,
    wrapper: *const (),
) -> Res<()> {
    // SAFETY: promised by the caller, and the host's tables are writable.
    unsafe {
        for entry in
            persist::entries(table).filter(|entry| CStr::from_ptr((**entry).ml_name) == name)
        {
            let place = (&raw mut (*entry).ml_meth).cast::<usize>();
            *place = thunk::make(crate::object::Gil::assume(), wrapper as usize, *place)?;
        }
    }
    Ok(())
}

/// Wraps the slot at `offset` in a type, in the subtypes that inherit it, and in the `methods`
/// that call it.
///
/// # Safety
/// The slot holds a function, whose arguments `wrapper` takes, with that function as the sixth.
pub(super) unsafe fn slot(
    ty: HostType,
    offset: usize,
    methods: &[&CStr],
    wrapper: *const (),
) -> Res<()> {
    let place = |ty: HostType| ty.ptr().wrapping_byte_add(offset).cast::<usize>();
    let kind = &raw mut sys::PyWrapperDescr_Type;
    let methods: Vec<_> =
        methods.iter().map(|name| descriptor(ty, name, kind)).collect::<Res<_>>()?;
    let family = ty.with_descendants()?;
    // SAFETY: every type has the slot, and each of the methods is a slot wrapper.
    unsafe {
        let old = *place(ty);
        let new = thunk::make(ty.gil(), wrapper as usize, old)?;
        for member in &family {
            let place = place(member.as_type().ok_or(Raised)?);
            if *place == old {
                *place = new;
            }
        }
        for method in methods {
            *layout::wrapped_place(*method) = new as *mut c_void;
        }
    }
    Ok(())
}
