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
        if REFUSES_STATIC_TYPES && is_static { Some(release_proxy) } else { self.dealloc }
    }

    /// Follows a change of the flag for heap types.
    pub(crate) fn refit(&self, ty: HostType) {
        if self.deallocates(ty) && !has_release_proxy(ty) {
            ty.edit(|fields| fields.tp_dealloc = self.dealloc_for(fields));
        }
    }

    /// Whether the type's deallocator is a class's, or [`release_proxy`].
    pub(crate) fn deallocates(&self, ty: HostType) -> bool {
        ty.tp_dealloc.map(|f| f as usize) == self.dealloc.map(|f| f as usize)
            || has_release_proxy(ty)
    }
}

fn has_release_proxy(ty: HostType) -> bool {
    ty.tp_dealloc.map(|f| f as usize) == Some(release_proxy as *const () as usize)
}

/// Does what a class's deallocator does, for the twin of a C type, but not for a Python base's
/// `__slots__`. It also serves static types, and instances with no header for the host's collector.
/// A Python subclass takes it for its base's own, and so empties its dict before weak references die.
pub(crate) unsafe extern "C" fn release_proxy(object: *mut sys::PyObject) {
    // SAFETY: the host passes a dead instance, which has the places that its type declares, and
    // which its native base can free.
    unsafe {
        let instance = HostRef::new_unchecked(object);
        let (ty, class) = (instance.ty(), get(instance.gil()));
        let own = ty.lineage().find(|ty| has_release_proxy(*ty)).unwrap_or(ty);
        let native = own.lineage().find(|ty| !class.deallocates(*ty)).unwrap_or(HostType::root());
        let has_header = ty.has(sys::Py_TPFLAGS_HAVE_GC);
        if own == ty && ty.tp_finalize.is_some() {
            instance.track();
            if sys::PyObject_CallFinalizerFromDealloc(object) < 0 {
                return;
            }
        }
        has_header.then(|| sys::PyObject_GC_UnTrack(object.cast()));
        if own.tp_weaklistoffset != 0 && native.tp_weaklistoffset == 0 {
            sys::PyObject_ClearWeakRefs(object);
        }
        if own.gives_dicts() && !native.gives_dicts() {
            drop(instance.replace_dict(None));
        }
        if native.has(sys::Py_TPFLAGS_HAVE_GC) {
            sys::PyObject_GC_Track(object.cast());
        }
        // The deallocator of a heap type releases the instance's type, and a subtype's counts on it.
        let owns_type = own.has(sys::Py_TPFLAGS_HEAPTYPE) && !native.has(sys::Py_TPFLAGS_HEAPTYPE);
        let _type = owns_type.then(|| instance.ty().object().assume_owned());
        native.tp_dealloc.inspect(|dealloc| dealloc(object));
    }
}

pub(crate) fn get(gil: Gil) -> &'static ClassSlots {
    FOUND.get(gil).expect("the bridge is started")
}
