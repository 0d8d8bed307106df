//! C's getters, setters and members as the host calls them, and the host's as C does.

use std::ffi::{CStr, c_int};
use std::ptr::null_mut;

use super::arguments::Arg;
use super::{entry, member};
use crate::abi::{PyGetSetDef, PyMemberDef, PyObject};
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

/// The words of the host's getter and setter for a member. The host cannot reach C's struct itself.
pub(crate) fn member_row(def: &PyMemberDef) -> [usize; 5] {
    let (getter, setter) = (get_member as *const () as usize, set_member as *const () as usize);
    [def.name as usize, getter, setter, def.doc as usize, std::ptr::from_ref(def) as usize]
}

unsafe extern "C" fn get(object: Option<HostRef>, def: &PyGetSetDef) -> *mut sys::PyObject {
    // SAFETY: the host has checked the object's type, and C's getter returns a new reference.
    entry::enter_for_object(|gil| unsafe {
        let object = Arg::new(object)?;
        let _call = observer::Call::named(gil, def.get.map_or(0, |f| f as usize), def.name);
        let result = def.get.map_or(null_mut(), |get| get(object.ptr(), def.closure));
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
        Ok(def.set.map_or(-1, |set| set(object.ptr(), value.ptr(), def.closure)))
    })
}

unsafe extern "C" fn get_member(object: Option<HostRef>, def: &PyMemberDef) -> *mut sys::PyObject {
    // SAFETY: the host has checked the object's type, so it has the member.
    entry::enter_for_object(|gil| unsafe {
        into_host(member::get(gil, Arg::new(object)?.ptr().cast(), def)?)
    })
}

unsafe extern "C" fn set_member(
    object: Option<HostRef>,
    value: Option<HostRef>,
    def: &PyMemberDef,
) -> c_int {
    // SAFETY: the host has checked the object's type, so it has the member.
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
    let (getter, setter) = (def.get.map(|f| f as usize), def.set.map(|f| f as usize));
    if getter == Some(get as *const () as usize) || setter == Some(set as *const () as usize) {
        return def.closure.cast();
    }
    let getter = getter.map_or(0, |_| get_from_host as *const () as usize);
    let setter = setter.map_or(0, |_| set_on_host as *const () as usize);
    let row =
        [def.name as usize, getter, setter, def.doc as usize, std::ptr::from_ref(def) as usize];
    persist::table(gil, std::iter::once(row))
}
