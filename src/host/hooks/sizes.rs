//! Giving Python the size that an instance of a C type has on CPython, in place of its proxy's.

use super::patch::{self, builtin};
use crate::abi;
use crate::host::cpython::{Host, HostRef, HostType, Res, host, host_raw, interpreter, sys};
use crate::host::support::thunk::Unused;
use crate::object::{Obj, Origin, Ty, twins};

type Function = unsafe extern "C" fn(HostRef, Unused, Unused) -> *mut sys::PyObject;

/// What CPython keeps in front of an instance for its collector, or for a dict and weak references.
const HEADER: isize = 2 * size_of::<usize>() as isize;

pub(super) fn install() -> Res<()> {
    let module = host_raw!(PyModule_GetDef(host!(PyImport_ImportModule(c"sys"))?))?;
    let methods = builtin!(PyBaseObject_Type).tp_methods;
    // SAFETY: both tables are the host's own, and neither function takes more than three words.
    unsafe {
        patch::method(methods, c"__sizeof__", own_size as *const ())?;
        module
            .as_ref()
            .map_or(Ok(()), |it| patch::method(it.m_methods, c"getsizeof", whole_size as *const ()))
    }
}

fn mirror_of(class: HostType) -> Option<Ty> {
    twins::find(class.object().twin()).and_then(Obj::as_type)
}

/// How much larger than the host's `tp_basicsize` that of a class would be on CPython.
pub(super) fn basic_excess(class: HostType) -> isize {
    let of_c = |twin: HostType| {
        let ours = mirror_of(twin).filter(|ty| ty.origin() == Origin::C)?;
        let base = ours.lineage().find(|ty| ty.is_host_only())?;
        // A built-in type's struct may have less in it than the host's, and C's fields follow it.
        let fields = (ours.tp_basicsize - base.tp_basicsize).max(0);
        Some(HostType::twin_of(base)?.tp_basicsize + fields - twin.tp_basicsize)
    };
    interpreter::home().and_then(|_| class.lineage().find_map(of_c)).unwrap_or(0)
}

fn instance(object: HostRef) -> Option<Obj> {
    interpreter::home()?;
    twins::find(object.twin()).filter(|it| !it.ty().is_host_only() && it.as_type().is_none())
}

/// Adds to the int that a function has returned.
///
/// # Safety
/// `size` is a new reference, or null with an exception.
pub(super) unsafe fn add(size: *mut sys::PyObject, more: isize) -> *mut sys::PyObject {
    if more == 0 {
        return size;
    }
    // SAFETY: promised by the caller.
    let sum = unsafe { Host::new(size) }
        .and_then(|size| host!(PyNumber_Add(size, host!(PyLong_FromSsize_t(more))?)));
    sum.map_or(std::ptr::null_mut(), Host::into_ptr)
}

unsafe extern "C" fn own_size(
    object: HostRef,
    a: Unused,
    b: Unused,
    _: Unused,
    _: Unused,
    own: Function,
) -> *mut sys::PyObject {
    let has_own_items = |it: &Obj| it.ty().tp_itemsize != 0 && object.ty().tp_itemsize == 0;
    // SAFETY: an object of variable size has that size, and the host's function gets its arguments.
    unsafe {
        let items = instance(object)
            .filter(has_own_items)
            .map(|it| (it.size() as isize).abs() * it.ty().tp_itemsize);
        add(own(object, a, b), basic_excess(object.ty()) + items.unwrap_or(0))
    }
}

fn headers(flags: std::ffi::c_ulong) -> isize {
    let managed = abi::Py_TPFLAGS_MANAGED_DICT
        | if cfg!(Py_3_12) { abi::Py_TPFLAGS_MANAGED_WEAKREF } else { 0 };
    HEADER * (isize::from(flags & abi::Py_TPFLAGS_HAVE_GC != 0) + isize::from(flags & managed != 0))
}

unsafe extern "C" fn whole_size(
    module: HostRef,
    arguments: HostRef,
    keywords: Unused,
    _: Unused,
    _: Unused,
    own: Function,
) -> *mut sys::PyObject {
    let object = arguments.tuple_items().and_then(|all| *all.first()?);
    let more = object.zip(object.and_then(instance)).map(|(twin, ours)| {
        // Of a Python class's flags, C can have changed only that for the collector.
        let of_c = if ours.ty().origin() == Origin::C { !0 } else { abi::Py_TPFLAGS_HAVE_GC };
        headers(ours.ty().tp_flags & of_c) - headers(twin.ty().tp_flags & of_c)
    });
    // SAFETY: the host's function gets the arguments that were meant for it.
    unsafe { add(own(module, Unused::new(arguments.ptr() as usize), keywords), more.unwrap_or(0)) }
}
