//! C's getters, setters and members as host descriptors, and host descriptors as C sees them.

use std::ffi::{CStr, c_int, c_void};
use std::mem::offset_of;
use std::ptr::null_mut;

use crate::abi::{self, PyDescrObject, PyGetSetDef, PyMemberDef, PyObject};
use crate::host::arguments::Arg;
use crate::host::entry;
use crate::host::inbound::Importer;
use crate::host::shapes::{OPAQUE, Shape};
use crate::host::{
    HostRef, Raised, Res, adopt, error, function, into_host, member, persist, sys, to_host,
};
use crate::object::observer;
use crate::object::{Obj, Own};

type Theirs = *mut sys::PyObject;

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

unsafe extern "C" fn get(object: Theirs, def: &PyGetSetDef) -> Theirs {
    // SAFETY: the host has checked the object's type, and C's getter returns a new reference.
    entry::enter_for_object(|| unsafe {
        let object = Arg::new(object)?;
        let _call = observer::Call::named(def.get.map_or(0, |f| f as usize), def.name);
        let result = def.get.map_or(null_mut(), |get| get(object.ptr(), def.closure));
        entry::returned(result, || format!("the getter of {:?}", CStr::from_ptr(def.name)))
    })
}

unsafe extern "C" fn set(object: Theirs, value: Theirs, def: &PyGetSetDef) -> c_int {
    // SAFETY: the host has checked the object's type.
    entry::enter(-1, || unsafe {
        let (object, value) = (Arg::new(object)?, Arg::new(value)?);
        let _call = observer::Call::named(def.set.map_or(0, |f| f as usize), def.name);
        Ok(def.set.map_or(-1, |set| set(object.ptr(), value.ptr(), def.closure)))
    })
}

unsafe extern "C" fn get_member(object: Theirs, def: &PyMemberDef) -> Theirs {
    // SAFETY: the host has checked the object's type, so it has the member.
    entry::enter_for_object(|| unsafe {
        into_host(member::get(Arg::new(object)?.ptr().cast(), def)?)
    })
}

unsafe extern "C" fn set_member(object: Theirs, value: Theirs, def: &PyMemberDef) -> c_int {
    // SAFETY: the host has checked the object's type, so it has the member.
    entry::enter(-1, || unsafe {
        let (object, value) = (Arg::new(object)?, Arg::new(value)?);
        let _call = observer::Call::of(0);
        member::set(object.ptr().cast(), def, Obj::new(value.ptr())).map(|()| 0)
    })
}

/// The getter that C finds in a descriptor that it did not define.
unsafe extern "C" fn get_from_host(object: *mut PyObject, def: &sys::PyGetSetDef) -> *mut PyObject {
    // SAFETY: C passes an instance of the descriptor's type, and the getter returns a new reference.
    let result = error::no_panic(|| unsafe {
        let (object, get) = (to_host(Obj::new_unchecked(object))?, def.get.ok_or(Raised)?);
        adopt(crate::host::Host::new(get(object.ptr(), def.closure))?)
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

/// Whether the host's definition stands for a getter, setter or member of C's.
pub(crate) fn is_published(def: &sys::PyGetSetDef) -> bool {
    let ours = [get as *const () as usize, get_member as *const () as usize];
    def.get.is_some_and(|getter| ours.contains(&(getter as usize)))
        || def.set.map(|setter| setter as usize) == Some(set as *const () as usize)
}

/// C's definition for one of the host's: the original, or one that calls back.
fn c_getset(def: &sys::PyGetSetDef) -> *mut PyGetSetDef {
    let (getter, setter) = (def.get.map(|f| f as usize), def.set.map(|f| f as usize));
    if getter == Some(get as *const () as usize) || setter == Some(set as *const () as usize) {
        return def.closure.cast();
    }
    let getter = getter.map_or(0, |_| get_from_host as *const () as usize);
    let setter = setter.map_or(0, |_| set_on_host as *const () as usize);
    let row =
        [def.name as usize, getter, setter, def.doc as usize, std::ptr::from_ref(def) as usize];
    persist::table(std::iter::once(row))
}

/// Fills the common fields, and returns the field after them in the mirror and its value in the twin.
unsafe fn fill_common(
    mirror: Obj,
    twin: HostRef,
    importer: &mut Importer,
) -> Res<(*mut *mut c_void, *mut c_void)> {
    // SAFETY: both are descriptors, whose definition follows the common fields.
    unsafe {
        let (ours, theirs) = (mirror.cast::<PyDescrObject>(), twin.cast::<sys::PyDescrObject>());
        importer.set(&raw mut (*ours).d_type, (*theirs).d_type)?;
        importer.set(&raw mut (*ours).d_name, (*theirs).d_name)?;
        Ok((ours.add(1).cast(), theirs.add(1).cast::<*mut c_void>().read()))
    }
}

const COMMON: Shape = Shape {
    size: size_of::<abi::PyMethodDescrObject>(),
    references: &[offset_of!(PyDescrObject, d_type), offset_of!(PyDescrObject, d_name)],
    ..OPAQUE
};

pub(crate) static METHOD_SHAPE: Shape = Shape {
    // SAFETY: both are method descriptors.
    fill: Some(|mirror, twin, importer| unsafe {
        let (field, def) = fill_common(mirror, twin, importer)?;
        field.write(function::c_def(def.cast())?.cast());
        Ok(())
    }),
    ..COMMON
};

pub(crate) static GETSET_SHAPE: Shape = Shape {
    // SAFETY: both are getset descriptors.
    fill: Some(|mirror, twin, importer| unsafe {
        let (field, def) = fill_common(mirror, twin, importer)?;
        field.write(c_getset(&*def.cast()).cast());
        Ok(())
    }),
    ..COMMON
};

/// A host member's offset is into the twin, so C gets only its name and doc, and reads `None`.
pub(crate) static MEMBER_SHAPE: Shape = Shape {
    // SAFETY: both are member descriptors.
    fill: Some(|mirror, twin, importer| unsafe {
        let (field, def) = fill_common(mirror, twin, importer)?;
        let def = &*def.cast::<sys::PyMemberDef>();
        let name = persist::text(def.name) as usize;
        let row = [name, abi::T_NONE as usize, 0, abi::READONLY as usize, def.doc as usize];
        field.write(persist::table::<PyMemberDef, 5>(std::iter::once(row)).cast());
        Ok(())
    }),
    ..COMMON
};

/// C gets a slot wrapper's name and doc in a `wrapperbase` of its own.
pub(crate) static WRAPPER_SHAPE: Shape = Shape {
    size: size_of::<abi::PyWrapperDescrObject>(),
    // SAFETY: both are slot wrappers, and the two `wrapperbase` structs have the same layout.
    fill: Some(|mirror, twin, importer| unsafe {
        let (field, base) = fill_common(mirror, twin, importer)?;
        let base = &*base.cast::<abi::wrapperbase>();
        let row = [base.name as usize, 0, 0, 0, base.doc as usize, base.flags as usize, 0];
        field.write(persist::table::<abi::wrapperbase, 7>(std::iter::once(row)).cast());
        Ok(())
    }),
    ..COMMON
};
