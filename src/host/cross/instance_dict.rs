//! Keeps the dict at a C type's `tp_dictoffset` and its proxy's `__dict__` the same object.
//!
//! C writes its field directly and the host makes a dict on first use, so the two are compared
//! whenever the object crosses. If both sides have one, C's wins.

use crate::abi::PyObject;
use crate::host::{Host, HostRef, Res, from_host, host, stack, sys, to_host};
use crate::object::{Obj, Own, cell, instance, twins};

/// The field that holds the object's dict, if its type has one.
pub(crate) fn field(object: Obj) -> Option<*mut *mut PyObject> {
    let ty = object.ty();
    match ty.tp_dictoffset {
        0 => None,
        offset @ 1.. => Some(object.at(offset)),
        from_end => {
            let items = if ty.tp_itemsize == 0 {
                0
            } else {
                // SAFETY: only objects of variable size have an item size.
                (unsafe { object.size() } as isize).unsigned_abs()
            };
            Some(object.at(instance::size_for(ty, items).ok()? as isize + from_end))
        }
    }
}

#[inline(always)]
pub(crate) fn sync(mirror: Obj, proxy: HostRef) -> Res<()> {
    if mirror.ty().tp_dictoffset == 0 { Ok(()) } else { compare(mirror, proxy) }
}

fn compare(mirror: Obj, proxy: HostRef) -> Res<()> {
    if proxy.type_has(sys::Py_TPFLAGS_TYPE_SUBCLASS) {
        return Ok(());
    }
    // SAFETY: the proxy is live, and both fields hold null or an owned reference.
    unsafe {
        let host_field = sys::_PyObject_GetDictPtr(proxy.ptr()).cast::<Option<Host>>();
        let Some(field) = field(mirror).filter(|_| !host_field.is_null()) else { return Ok(()) };
        let theirs = (*host_field).as_deref().copied();
        match (Obj::new(*field).filter(|dict| dict.is_dict()), theirs) {
            (None, Some(theirs)) if (*field).is_null() && !was_shared(theirs) => {
                let dict = from_host(theirs)?.own();
                cell::link(*dict)?.note_store();
                drop(Own::swap(field, Some(dict)));
            }
            (None, Some(_)) if (*field).is_null() => drop(host_field.replace(None)),
            (Some(ours), _)
                if theirs.is_none() || cell::twin_of(ours) != theirs.map(HostRef::twin) =>
            {
                stack::check()?;
                cell::link(ours)?.note_store();
                let ours = to_host(ours)?;
                // Attributes set by Python before C made its own dict must not be lost.
                if let Some(theirs) = theirs.filter(|theirs| !was_shared(*theirs)) {
                    host!(PyDict_Merge(&ours, theirs, 0_i32))?;
                }
                drop(host_field.replace(Some(ours)));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Whether C had this dict, so that a field which no longer holds it was changed on purpose.
fn was_shared(dict: HostRef) -> bool {
    twins::find(dict.twin()).and_then(cell::Cell::of).is_some_and(|cell| cell.stores() > 0)
}
