//! What the host's own introspection cannot see of an object: C's share in it.

use std::ffi::{c_int, c_void};

use super::cycles::survey::is_container;
use super::start::is_pinned;
use super::{Host, HostRef, Res, collect, to_host};
use crate::abi::PyObject;
use crate::object::statics::STATIC_COUNT;
use crate::object::{Obj, Own, cell, tracking, twins};

/// What to add to the host's count of `object` to count C's references and not the bridge's.
pub(crate) fn count_correction(object: HostRef) -> isize {
    if twins::find(object.twin()).is_none() {
        return 0;
    }
    // Dead objects must let go first.
    collect::settle();
    twins::find(object.twin())
        .map_or(0, |mirror| mirror.owners() - 1 - if is_pinned(mirror) { STATIC_COUNT } else { 0 })
}

/// The objects that C's `tp_traverse` visits for `object`.
pub(crate) fn referents_in_c(object: HostRef) -> Res<Vec<Host>> {
    unsafe extern "C" fn visit(target: *mut PyObject, found: *mut c_void) -> c_int {
        // SAFETY: a traversal passes null or an object, and the state that it was given.
        unsafe { (*found.cast::<Vec<Own>>()).extend(Obj::new(target).map(Obj::own)) };
        0
    }
    let is_open = |mirror: &Obj| {
        !mirror.ty().is_host_only() && is_container(*mirror) && tracking::is_tracked(*mirror)
    };
    let mut found = Vec::<Own>::new();
    if let Some(mirror) = twins::find(object.twin()).filter(is_open)
        && let Some(traverse) = mirror.ty().tp_traverse.filter(|_| cell::twin_of(mirror).is_some())
    {
        // SAFETY: the function is of the object's own type, and the visitor gets its list.
        unsafe { traverse(mirror.ptr(), Some(visit), (&raw mut found).cast()) };
    }
    found.iter().map(|referent| to_host(**referent)).collect()
}
