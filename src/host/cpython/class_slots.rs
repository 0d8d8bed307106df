//! The functions that the host gives every class written in Python, and does not export.

use super::handle::{Host, HostRef};
use super::host_type::HostType;
use super::invoke::host;
use super::raised::{Raised, Res};
use super::sys;
use crate::object::{Gil, GilOnce, Guarded};

#[derive(Guarded)]
pub(crate) struct ClassSlots {
    dealloc: Option<sys::destructor>,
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

/// Whether the host's deallocator of classes asserts that the type is a heap type.
const REFUSES_STATIC_TYPES: bool = cfg!(py_sys_config = "Py_DEBUG");

impl ClassSlots {
    /// A deallocator that does for `ty` all that a class's does.
    pub(crate) fn dealloc_for(&self, ty: &sys::PyTypeObject) -> Option<sys::destructor> {
        let is_static = ty.tp_flags & sys::Py_TPFLAGS_HEAPTYPE == 0;
        if REFUSES_STATIC_TYPES && is_static { Some(release_static) } else { self.dealloc }
    }

    /// Follows a change of the flag for heap types.
    pub(crate) fn refit(&self, ty: HostType) {
        if self.deallocates(ty) {
            ty.edit(|fields| fields.tp_dealloc = self.dealloc_for(fields));
        }
    }

    /// Whether the type's deallocator is one that [`dealloc_for`](Self::dealloc_for) gives.
    pub(crate) fn deallocates(&self, ty: HostType) -> bool {
        let address = |function: Option<sys::destructor>| function.map(|f| f as usize);
        address(ty.tp_dealloc) == address(self.dealloc)
            || REFUSES_STATIC_TYPES && address(ty.tp_dealloc) == address(Some(release_static))
    }
}

/// What the host's does, for a static type. A Python base's `__slots__` are not released.
unsafe extern "C" fn release_static(object: *mut sys::PyObject) {
    // SAFETY: the host passes a dead instance, which has the places that its type declares, and
    // which its native base can free.
    unsafe {
        let instance = HostRef::new_unchecked(object);
        let (ty, class) = (instance.ty(), get(instance.gil()));
        let has_header = ty.has(sys::Py_TPFLAGS_HAVE_GC);
        if has_header && sys::PyObject_GC_IsTracked(object) == 0 {
            sys::PyObject_GC_Track(object.cast());
        }
        if ty.tp_finalize.is_some() && sys::PyObject_CallFinalizerFromDealloc(object) < 0 {
            return;
        }
        has_header.then(|| sys::PyObject_GC_UnTrack(object.cast()));
        let native = ty.lineage().find(|ty| !class.deallocates(*ty)).unwrap_or(HostType::root());
        if ty.tp_weaklistoffset != 0 && native.tp_weaklistoffset == 0 {
            sys::PyObject_ClearWeakRefs(object);
        }
        if ty.gives_dicts() && !native.gives_dicts() {
            drop(instance.replace_dict(None));
        }
        if native.has(sys::Py_TPFLAGS_HAVE_GC) {
            sys::PyObject_GC_Track(object.cast());
        }
        native.tp_dealloc.inspect(|dealloc| dealloc(object));
    }
}

pub(crate) fn get(gil: Gil) -> &'static ClassSlots {
    FOUND.get(gil).expect("the bridge is started")
}
