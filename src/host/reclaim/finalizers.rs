//! Running the `tp_finalize` of a C type, or the `__del__` of its proxy, once.

use crate::abi;
use crate::host::cpython::HostRef;
use crate::host::support::thunk;
use crate::object::{Obj, Origin, Ty, cell, dying};

/// The `tp_finalize` that C defines for a type. A class's `__del__` belongs to its proxy.
fn c_finalizer(ty: Ty) -> abi::destructor {
    let defined_in_c = ty.mro().iter().find(|base| base.origin() == Origin::C);
    defined_in_c
        .and_then(|base| base.tp_finalize)
        .filter(|finalize| thunk::target(ty.gil(), *finalize as usize).is_none())
}

/// Whether [`finalize`] would run anything.
pub(crate) fn awaits_finalizer(object: Obj) -> bool {
    match cell::twin_of(object) {
        Some(twin) => HostRef::from(twin).awaits_finalizer(),
        None => {
            object.ty().tp_finalize.is_some()
                && c_finalizer(object.ty()).is_some()
                && !dying::is_finalized(object)
        }
    }
}

/// As `PyObject_CallFinalizer`.
pub(crate) fn finalize(object: Obj) {
    if let Some(twin) = cell::twin_of(object) {
        HostRef::from(twin).finalize();
    } else if let Some(finalize) =
        c_finalizer(object.ty()).filter(|_| dying::claim_finalizer(object))
    {
        // SAFETY: the finalizer is of the object's own type.
        unsafe { finalize(object.ptr()) }
    }
}

/// Runs the finalizer of an object whose count is zero. False if that resurrected it.
pub(crate) fn finalize_from_dealloc(object: Obj) -> bool {
    if object.ty().tp_finalize.is_none() || dying::is_finalized(object) {
        return true;
    }
    object.adjust_count(1);
    dying::while_revivable(object, || finalize(object));
    object.adjust_count(-1);
    object.count() == 0
}
