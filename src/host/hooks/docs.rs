//! Reading docstrings from C's structs at the time that Python code asks for them.

use std::ffi::c_void;

use super::classes::mirror_of;
use super::patch::{self, Get, at_home, builtin};
use crate::host::calls::{accessors, conventions};
use crate::host::cpython::{HostRef, Res, fields, sys};
use crate::host::support::thunk::Unused;
use crate::host::types::changes::amend::amend;

pub(super) fn install() -> Res<()> {
    let with_signatures = [
        builtin!(PyType_Type),
        builtin!(PyCFunction_Type),
        builtin!(PyMethodDescr_Type),
        builtin!(PyClassMethodDescr_Type),
    ];
    for ty in with_signatures {
        patch::getter(ty, c"__doc__", get)?;
        patch::getter(ty, c"__text_signature__", get)?;
    }
    patch::getter(builtin!(PyGetSetDescr_Type), c"__doc__", get)?;
    patch::getter(builtin!(PyMemberDescr_Type), c"__doc__", get)?;
    Ok(())
}

/// Gives the host's definition of an object the doc that C's has now, if C defines it.
fn refresh(object: HostRef) -> Res<()> {
    if object.as_type().is_some() {
        return mirror_of(object).map_or(Ok(()), amend);
    }
    let def = fields::function_def(object).map(|def| def.cast());
    let Some(def) = def.or_else(|| fields::descriptor_def(object)) else { return Ok(()) };
    // SAFETY: the object's type says what kind of definition it has. One that stands for C's is in
    // the bridge's own memory, and C keeps the original for as long as the object lives.
    unsafe {
        if object.type_ptr() == &raw mut sys::PyGetSetDescr_Type {
            let def = def.cast::<sys::PyGetSetDef>().as_ptr();
            accessors::served_getset(&*def).inspect(|ours| (*def).doc = (**ours).doc);
        } else if object.type_ptr() == &raw mut sys::PyMemberDescr_Type {
            let def = def.cast::<sys::PyMemberDef>().as_ptr();
            accessors::served_member(&*def).inspect(|ours| (*def).doc = (**ours).doc);
        } else {
            let def = def.cast::<sys::PyMethodDef>().as_ptr();
            conventions::served_def(object.gil(), (*def).ml_meth.as_ptr() as usize)
                .inspect(|ours| (*def).ml_doc = (**ours).ml_doc);
        }
    }
    Ok(())
}

unsafe extern "C" fn get(
    object: HostRef,
    closure: *mut c_void,
    _: Unused,
    _: Unused,
    _: Unused,
    get: Get,
) -> *mut sys::PyObject {
    // SAFETY: the host's function gets the arguments that were meant for it.
    if at_home(|| refresh(object)) { unsafe { get(object, closure) } } else { std::ptr::null_mut() }
}
