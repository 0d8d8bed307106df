//! The buffer protocol across the bridge. Only the description is copied, never the data.
//!
//! Each side's view keeps the other's in its `internal` field, so an exporter gets back at release
//! the very struct that it filled.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use crate::abi::{self, Py_buffer, PyBufferProcs, PyMemoryViewObject, PyObject};
use crate::host::calls::arguments::Arg;
use crate::host::calls::entry;
use crate::host::cpython::{HostRef, HostType, Raised, Res, error, fail, fields, sys};
use crate::host::cross::{pairing, to_host};
use crate::host::kinds::shape::{OPAQUE, Shape, reference};
use crate::host::support::thunk::{self, Unused};
use crate::object::bytes::Bytes;
use crate::object::{Gil, Obj, Own, Ty, memory, observer};

type GetOurs = unsafe extern "C" fn(*mut PyObject, *mut Py_buffer, c_int) -> c_int;
type GetTheirs = unsafe extern "C" fn(*mut sys::PyObject, *mut sys::Py_buffer, c_int) -> c_int;

/// Copies the description of the data between views of either side.
macro_rules! copy_description {
    ($from:expr => $to:expr) => {{
        let (from, to) = ($from, $to);
        (*to).buf = (*from).buf;
        (*to).len = (*from).len;
        (*to).itemsize = (*from).itemsize;
        (*to).readonly = (*from).readonly;
        (*to).ndim = (*from).ndim;
        (*to).format = (*from).format;
        (*to).shape = (*from).shape;
        (*to).strides = (*from).strides;
        (*to).suboffsets = (*from).suboffsets;
    }};
}
pub(crate) use copy_description;

/// As `PyObject_GetBuffer`.
///
/// # Safety
/// `view` can be written.
#[inline]
pub(crate) unsafe fn get(object: Obj, view: *mut Py_buffer, flags: c_int) -> Res<()> {
    // SAFETY: a type's table is null or valid, and its function accepts its instances.
    match unsafe { procs(object.ty()).bf_getbuffer.map(|get| get(object.ptr(), view, flags)) } {
        Some(0..) => {
            // SAFETY: the exporter has filled the view.
            let exporter = || unsafe { Obj::new((*view).obj) };
            observer::tell(|observer| exporter().map(|exporter| observer.buffer(exporter, true)));
            Ok(())
        }
        Some(_) => Err(Raised),
        None => {
            fail!(PyExc_TypeError, "a bytes-like object is required, not '{}'", object.ty().name())
        }
    }
}

/// As `PyBuffer_Release`.
///
/// # Safety
/// `view` was filled by an exporter, or has no object.
#[inline]
pub(crate) unsafe fn release(view: *mut Py_buffer) {
    // SAFETY: the view owns a reference to its exporter, whose function accepts it.
    unsafe {
        let Some(object) = Obj::new((*view).obj) else { return };
        observer::tell(|observer| observer.buffer(object, false));
        if let Some(release) = procs(object.ty()).bf_releasebuffer {
            release(object.ptr(), view);
        }
        drop(Own::swap(&raw mut (*view).obj, None));
    }
}

/// A type's buffer functions, which are both null if it has none.
#[inline]
pub(crate) fn procs(ty: Ty) -> PyBufferProcs {
    ty.buffer_slots().copied().unwrap_or_default()
}

/// Whether the data of an instance may move or go once its buffer is released.
pub(crate) fn needs_release(ty: Ty) -> bool {
    // The mirror of a host type always has a release function, to free the host's view.
    match HostType::twin_of(ty).filter(|_| ty.is_host_only()) {
        Some(twin) => twin.buffer_slots().is_some_and(|procs| procs.bf_releasebuffer.is_some()),
        None => procs(ty).bf_releasebuffer.is_some(),
    }
}

/// As `PyBuffer_FillInfo`.
///
/// # Safety
/// `view` can be written.
#[inline]
pub(crate) unsafe fn fill_info(
    view: *mut Py_buffer,
    exporter: Option<Obj>,
    data: *mut c_void,
    len: isize,
    readonly: bool,
    flags: c_int,
) -> Res<()> {
    if readonly && flags & abi::PyBUF_WRITABLE != 0 {
        return fail!(PyExc_BufferError, "Object is not writable.");
    }
    let wants = |request: c_int| flags & request == request;
    // SAFETY: promised by the caller.
    unsafe {
        (*view).obj = exporter.map_or(null_mut(), |exporter| exporter.own().into_ptr());
        ((*view).buf, (*view).len, (*view).readonly) = (data, len, readonly.into());
        ((*view).itemsize, (*view).ndim) = (1, 1);
        (*view).format =
            if wants(abi::PyBUF_FORMAT) { c"B".as_ptr().cast_mut() } else { null_mut() };
        (*view).shape = if wants(abi::PyBUF_ND) { &raw mut (*view).len } else { null_mut() };
        (*view).strides =
            if wants(abi::PyBUF_STRIDES) { &raw mut (*view).itemsize } else { null_mut() };
        ((*view).suboffsets, (*view).internal) = (null_mut(), null_mut());
    }
    Ok(())
}

/// A large bytes object that has a twin exports the twin's data, so both sides see one address.
unsafe extern "C" fn export_bytes(
    object: *mut PyObject,
    view: *mut Py_buffer,
    flags: c_int,
) -> c_int {
    // SAFETY: C passes a bytes object and a view to fill. The mirror that the view holds keeps its twin.
    unsafe {
        let object = Obj::new_unchecked(object);
        let twin = pairing::twin_of(object).filter(|_| object.size() >= 4096);
        let data = twin
            .as_ref()
            .and_then(HostRef::as_bytes)
            .or(Bytes::view(&object).map(Bytes::as_slice))
            .unwrap_or_default();
        let result = fill_info(
            view,
            Some(object),
            data.as_ptr().cast_mut().cast(),
            data.len() as isize,
            true,
            flags,
        );
        result.map_or(-1, |()| 0)
    }
}

unsafe extern "C" fn get_from_host(
    object: *mut PyObject,
    view: *mut Py_buffer,
    flags: c_int,
    _: Unused,
    _: Unused,
    get: GetTheirs,
) -> c_int {
    // SAFETY: C passes an instance of the exporting type, and a view to fill.
    let result = error::no_panic(|| unsafe {
        let object = Obj::new_unchecked(object);
        let (gil, twin) = (object.gil(), to_host(object)?);
        let inner = memory::alloc_zeroed(gil, size_of::<sys::Py_buffer>())?
            .cast::<sys::Py_buffer>()
            .as_ptr();
        if get(twin.ptr(), inner, flags) < 0 {
            memory::free(gil, inner.cast());
            return Err(Raised);
        }
        copy_description!(inner => view);
        ((*view).obj, (*view).internal) = (object.own().into_ptr(), inner.cast());
        Ok(0)
    });
    result.unwrap_or(-1)
}

unsafe extern "C" fn release_to_host(object: *mut PyObject, view: *mut Py_buffer) {
    // SAFETY: `get_from_host` filled the view, and the inner one is released once.
    unsafe {
        let inner = std::mem::replace(&mut (*view).internal, null_mut());
        if !inner.is_null() {
            sys::PyBuffer_Release(inner.cast());
            memory::free(Obj::new_unchecked(object).gil(), inner.cast());
        }
    }
}

unsafe extern "C" fn get_from_c(
    object: *mut sys::PyObject,
    view: *mut sys::Py_buffer,
    flags: c_int,
    _: Unused,
    _: Unused,
    get: GetOurs,
) -> c_int {
    // SAFETY: the host passes an instance of the exporting type, and a view to fill.
    entry::enter(-1, |gil| unsafe {
        let (mirror, inner) = (
            Arg::new(HostRef::new(object))?,
            memory::alloc_zeroed(gil, size_of::<Py_buffer>())?.cast::<Py_buffer>().as_ptr(),
        );
        let _call = observer::Call::of(gil, get as usize);
        if get(mirror.ptr(), inner, flags) < 0 {
            memory::free(gil, inner.cast());
            return Err(Raised);
        }
        copy_description!(inner => view);
        ((*view).obj, (*view).internal) =
            (HostRef::new_unchecked(object).own().into_ptr(), inner.cast());
        Ok(0)
    })
}

unsafe extern "C" fn release_to_c(object: *mut sys::PyObject, view: *mut sys::Py_buffer) {
    // SAFETY: `get_from_c` filled the view, and the inner one is released once.
    unsafe {
        let inner = std::mem::replace(&mut (*view).internal, null_mut()).cast::<Py_buffer>();
        if !inner.is_null() {
            release(inner);
            memory::free(HostRef::new_unchecked(object).gil(), inner.cast());
        }
    }
}

/// The host's functions for a C type that exports buffers through `get`.
pub(crate) fn host_procs(gil: Gil, get: GetOurs) -> Res<sys::PyBufferProcs> {
    let address = thunk::make(gil, get_from_c as *const () as usize, get as usize)?;
    // SAFETY: the thunk takes the arguments of this slot.
    let get = unsafe { std::mem::transmute::<usize, GetTheirs>(address) };
    Ok(sys::PyBufferProcs { bf_getbuffer: Some(get), bf_releasebuffer: Some(release_to_c) })
}

/// C's functions for a type whose twin has `get`.
pub(crate) fn c_procs(ty: Ty, get: GetTheirs) -> Res<PyBufferProcs> {
    let gil = ty.gil();
    if let Some(original) = thunk::context(gil, get as usize, get_from_c as *const () as usize) {
        let mut inherited = ty.mro().iter().skip(1).map(|base| procs(*base));
        return Ok(inherited
            .find(|procs| procs.bf_getbuffer.map(|f| f as usize) == Some(original))
            .unwrap_or_default());
    }
    // SAFETY: `bytes` has a table, and a thunk takes the arguments of its slot.
    unsafe {
        if (*sys::PyBytes_Type.tp_as_buffer).bf_getbuffer.map(|f| f as usize) == Some(get as usize)
        {
            return Ok(PyBufferProcs { bf_getbuffer: Some(export_bytes), bf_releasebuffer: None });
        }
        let address = thunk::make(gil, get_from_host as *const () as usize, get as usize)?;
        let get = std::mem::transmute::<usize, GetOurs>(address);
        Ok(PyBufferProcs { bf_getbuffer: Some(get), bf_releasebuffer: Some(release_to_host) })
    }
}

pub(crate) static MEMORY_VIEW_SHAPE: Shape = Shape {
    size: size_of::<PyMemoryViewObject>(),
    references: &[reference!(PyMemoryViewObject: view.obj = lent by fields::memory_view_exporter)],
    fill: Some(|mirror, twin, _| {
        let Some(theirs) = fields::memory_view(twin) else { return Ok(()) };
        // SAFETY: the view is the twin's, and so are the arrays that it points at.
        let copy = |ours: &mut PyMemoryViewObject| unsafe {
            copy_description!(theirs.as_ptr() => &raw mut ours.view)
        };
        mirror.edit(copy).ok_or(Raised)
    }),
    ..OPAQUE
};
