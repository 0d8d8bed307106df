//! Docstrings that C writes into a type, function or descriptor that it was given as an argument.

use crate::abi;
use crate::host::cpython::{HostRef, error, sys};
use crate::host::kinds::docs;
use crate::host::kinds::named::{
    C_FUNCTION, C_METHOD, CLASS_METHOD_DESCRIPTOR, GETSET_DESCRIPTOR, METHOD_DESCRIPTOR,
};
use crate::host::support::{persist, thunk};
use crate::object::{Obj, cell, linking};

/// Gives the twin the mirror's doc, if an extension defines the object.
#[inline(never)]
pub(crate) fn share(mirror: Obj) {
    if let Some(ty) = mirror.as_type() {
        // Without memory for a copy, the doc stays as it was until the next crossing.
        return docs::share_of_type(ty).unwrap_or_else(|_| error::clear());
    }
    let Some(twin) = cell::twin_of(mirror).map(HostRef::from) else { return };
    // SAFETY: both have the struct of their type, and the bridge's definitions can be written.
    unsafe {
        let (ours, theirs) = if mirror.is(GETSET_DESCRIPTOR) {
            let theirs = (*twin.cast::<sys::PyGetSetDescrObject>()).d_getset;
            let doc = (*(*mirror.cast::<abi::PyGetSetDescrObject>()).d_getset).doc;
            if (*theirs).doc != doc && persist::is_in_table(mirror.gil(), theirs) {
                (*theirs).doc = doc;
            }
            return;
        } else if mirror.is(C_FUNCTION) || mirror.is(C_METHOD) {
            let ours = (*mirror.cast::<abi::PyCFunctionObject>()).m_ml;
            (ours, (*twin.cast::<sys::PyCFunctionObject>()).m_ml)
        } else {
            let ours = (*mirror.cast::<abi::PyMethodDescrObject>()).d_method;
            (ours, (*twin.cast::<sys::PyMethodDescrObject>()).d_method)
        };
        if (*theirs).ml_doc != (*ours).ml_doc
            && thunk::target(mirror.gil(), (*theirs).ml_meth.as_ptr() as usize).is_some()
        {
            (*theirs).ml_doc = (*ours).ml_doc;
        }
    }
}

pub(crate) fn mark_types() {
    for ty in [C_FUNCTION, C_METHOD, METHOD_DESCRIPTOR, CLASS_METHOD_DESCRIPTOR, GETSET_DESCRIPTOR]
    {
        ty.edit(|ty| ty.tp_flags |= linking::HAS_DEFINITION);
    }
}
