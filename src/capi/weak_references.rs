//! Weak references, which are the host's and refer to an object's twin.

use super::prelude::*;

forwarded! {
    PyWeakref_NewRef(object: Obj, callback: Option<Obj>) -> Own;
    PyWeakref_NewProxy(object: Obj, callback: Option<Obj>) -> Own;
}

super::macros::object_fields!(PyWeakref_GetObject);

/// A proxy is released before its object's deallocator runs, and its weak references with it.
#[export]
fn PyObject_ClearWeakRefs(object: Obj) -> Void {
    if object.ty().tp_weaklistoffset == 0 && !object.ty().has(abi::Py_TPFLAGS_MANAGED_WEAKREF) {
        return bad_call::<()>("PyObject_ClearWeakRefs").into();
    }
    Void
}
