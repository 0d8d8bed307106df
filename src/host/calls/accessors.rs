//! C's getters, setters and members as the host calls them, and the host's as C does.

use std::ffi::{CStr, c_int};
use std::ptr::null_mut;

use super::arguments::Arg;
use super::{entry, member};
use crate::abi::{self, PyGetSetDef, PyMemberDef, PyObject};
use crate::host::cpython::{Host, HostRef, Raised, error, sys};
use crate::host::cross::{adopt, into_host, to_host};
use crate::host::support::persist;
use crate::object::{Gil, Obj, Own, observer};

/// The words of the host's definition for one of C's getters and setters.
pub(crate) fn getset_row(def: &PyGetSetDef) -> [usize; 5] {
    let getter = def.get.map_or(0, |_| get as *const () as usize);
    let setter = def.set.map_or(0, |_| set as *const () as usize);
    [def.name as usize, getter, setter, def.doc as usize, std::ptr::from_ref(def) as usize]
}

/// Marks a definition of the host's whose `offset` is the address of C's. CPython has no such flag.
const IS_FROM_C: c_int = 1 << 30;

/// The type of a definition of C's whose `offset` is the address of the host's.
const OF_THE_HOST: c_int = -1;

/// The words of C's definition for a member of a built-in type. A subtype may list it as its own.
pub(crate) fn lent_member_row(def: &sys::PyMemberDef) -> [usize; 5] {
    let address = std::ptr::from_ref(def) as usize;
    [def.name as usize, OF_THE_HOST as usize, address, def.flags as usize, def.doc as usize]
}

/// The words of the host's definition for a member. The host cannot reach C's struct, so by itself
/// it reads `None`.
pub(crate) fn member_row(def: &PyMemberDef) -> [usize; 5] {
    if def.type_ == OF_THE_HOST {
        // SAFETY: `lent_member_row` wrote the address of a static definition.
        return unsafe { *(def.offset as *const [usize; 5]) };
    }
    let flags = def.flags & (abi::READONLY | abi::PY_AUDIT_READ) | IS_FROM_C;
    let address = std::ptr::from_ref(def) as usize;
    [def.name as usize, abi::T_NONE as usize, address, flags as usize, def.doc as usize]
}

/// The definition of C's that one of the host's stands for, if any.
#[inline]
pub(crate) fn served_member(def: &sys::PyMemberDef) -> Option<*mut PyMemberDef> {
    (def.flags & IS_FROM_C != 0).then_some(def.offset as *mut PyMemberDef)
}

/// As [`served_member`], for a getter and setter.
pub(crate) fn served_getset(def: &sys::PyGetSetDef) -> Option<*mut PyGetSetDef> {
    let is_ours = def.get.map(|f| f as usize) == Some(get as *const () as usize)
        || def.set.map(|f| f as usize) == Some(set as *const () as usize);
    is_ours.then_some(def.closure.cast())
}

unsafe extern "C" fn get(object: Option<HostRef>, def: &PyGetSetDef) -> *mut sys::PyObject {
    // SAFETY: the host has checked the object's type, and C's getter returns a new reference.
    entry::enter_for_object(|gil| unsafe {
        let object = Arg::new(object)?;
        let _call = observer::Call::named(gil, def.get.map_or(0, |f| f as usize), def.name);
        let result =
            def.get.map_or(null_mut(), |get| get(observer::received(object.ptr()), def.closure));
        if result.is_null() && error::occurred().is_none() {
            // `getattr` with a default and `hasattr` take this for a missing attribute.
            observer::tell(|observer| observer.returned(gil, false));
            return Err(Raised);
        }
        entry::returned(result, || format!("the getter of {:?}", CStr::from_ptr(def.name)))
    })
}

unsafe extern "C" fn set(
    object: Option<HostRef>,
    value: Option<HostRef>,
    def: &PyGetSetDef,
) -> c_int {
    // SAFETY: the host has checked the object's type.
    entry::enter(-1, |gil| unsafe {
        let (object, value) = (Arg::new(object)?, Arg::new(value)?);
        let _call = observer::Call::named(gil, def.set.map_or(0, |f| f as usize), def.name);
        Ok(def.set.map_or(-1, |set| {
            observer::status(gil, set(observer::received(object.ptr()), value.ptr(), def.closure))
        }))
    })
}

/// # Safety
/// The object is of the type that has the member.
pub(crate) unsafe fn get_member(object: Option<HostRef>, def: &PyMemberDef) -> *mut sys::PyObject {
    // SAFETY: promised by the caller.
    entry::enter_for_object(|gil| unsafe {
        into_host(member::get(gil, Arg::new(object)?.ptr().cast(), def)?)
    })
}

/// # Safety
/// The object is of the type that has the member.
pub(crate) unsafe fn set_member(
    object: Option<HostRef>,
    value: Option<HostRef>,
    def: &PyMemberDef,
) -> c_int {
    // SAFETY: promised by the caller.
    entry::enter(-1, |gil| unsafe {
        let (object, value) = (Arg::new(object)?, Arg::new(value)?);
        let _call = observer::Call::of(gil, 0);
        member::set(object.ptr().cast(), def, value.get()).map(|()| 0)
    })
}

/// The getter that C finds in a descriptor that it did not define.
unsafe extern "C" fn get_from_host(object: *mut PyObject, def: &sys::PyGetSetDef) -> *mut PyObject {
    // SAFETY: C passes an instance of the descriptor's type, and the getter returns a new reference.
    let result = error::no_panic(|| unsafe {
        let (object, get) = (to_host(Obj::new_unchecked(object))?, def.get.ok_or(Raised)?);
        adopt(Host::new(get(object.ptr(), def.closure))?)
    });
    result.map_or(null_mut(), Own::into_ptr)
}

unsafe extern "C" fn set_on_host(
    object: *mut PyObject,
    value: *mut PyObject,
    def: &sys::PyGetSetDef,
) -> c_int {
    // SAFETY: C passes an instance of the descriptor's type.
    let result = error::no_panic(|| unsafe {
        let (object, set) = (to_host(Obj::new_unchecked(object))?, def.set.ok_or(Raised)?);
        let value = Obj::new(value).map(to_host).transpose()?;
        Ok(set(object.ptr(), value.as_ref().map_or(null_mut(), |value| value.ptr()), def.closure))
    });
    result.unwrap_or(-1)
}

/// C's definition for one of the host's: the original, or one that calls back.
pub(crate) fn c_getset(gil: Gil, def: &sys::PyGetSetDef) -> *mut PyGetSetDef {
    served_getset(def).unwrap_or_else(|| persist::table(gil, std::iter::once(c_getset_row(def))))
}

/// The words of a definition that calls one of the host's.
pub(crate) fn c_getset_row(def: &sys::PyGetSetDef) -> [usize; 5] {
    let getter = def.get.map_or(0, |_| get_from_host as *const () as usize);
    let setter = def.set.map_or(0, |_| set_on_host as *const () as usize);
    [def.name as usize, getter, setter, def.doc as usize, std::ptr::from_ref(def) as usize]
}
