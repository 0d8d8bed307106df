//! The functions that the host gives every class written in Python, and does not export.

use super::handle::Host;
use super::host_type::HostType;
use super::invoke::host;
use super::raised::{Raised, Res};
use super::sys;
use crate::object::{Gil, GilOnce, Guarded};

#[derive(Guarded)]
pub(crate) struct ClassSlots {
    pub(crate) dealloc: Option<sys::destructor>,
    pub(crate) traverse: Option<sys::traverseproc>,
    pub(crate) clear: Option<sys::inquiry>,
    pub(crate) not_an_iterator: Option<sys::iternextfunc>,
}

static FOUND: GilOnce<ClassSlots> = GilOnce::new();

/// Reads them from a class that is made for the purpose.
pub(crate) fn find(gil: Gil) -> Res<()> {
    let probe = || {
        let parts = [Host::text("probe"), Host::tuple(std::iter::empty()), host!(PyDict_New())];
        let metatype = HostType::root().object().ty().object();
        let class = host!(PyObject_CallObject(metatype, Host::tuple(parts.into_iter())?))?;
        let ty = class.as_type().ok_or(Raised)?;
        let slots = ClassSlots {
            dealloc: ty.tp_dealloc,
            traverse: ty.tp_traverse,
            clear: ty.tp_clear,
            not_an_iterator: ty.tp_iternext,
        };
        // Breaking the class's cycles frees it now, so that it never shows in `__subclasses__()`.
        class.clear();
        Ok(slots)
    };
    FOUND.get_or_try_init(gil, probe).map(drop)
}

/// Has the host keep a dict in front of each instance of a heap type that has its size, but is
/// not ready yet.
pub(crate) fn manage_dict(ty: &mut sys::PyTypeObject) {
    ty.tp_flags |= sys::Py_TPFLAGS_MANAGED_DICT;
    // Python 3.11 traverses the dict only if an offset, from the instance's end, leads to it.
    if cfg!(not(Py_3_12)) {
        ty.tp_dictoffset = -ty.tp_basicsize - 3 * size_of::<usize>() as isize;
    }
}

pub(crate) fn get(gil: Gil) -> &'static ClassSlots {
    FOUND.get(gil).expect("the bridge is started")
}
