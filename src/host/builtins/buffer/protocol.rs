//! Getting, filling and releasing views on C's side.

use crate::abi::{self, Py_buffer, PyBufferProcs, PyObject};
use crate::host::cpython::{HostRef, Raised, Res, fail};
use crate::host::cross::pairing;
use crate::object::bytes::Bytes;
use crate::object::{Obj, Own, Ty, observer};
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

/// As `PyObject_GetBuffer`.
///
/// # Safety
/// `view` can be written, or is null for the exporter to refuse.
#[inline]
pub(crate) unsafe fn get(object: Obj, view: *mut Py_buffer, flags: c_int) -> Res<()> {
    // SAFETY: a type's table is null or valid, and its function accepts its instances.
    match unsafe { procs(object.ty()).bf_getbuffer.map(|get| get(object.ptr(), view, flags)) } {
        Some(0..) => {
            // SAFETY: the exporter has filled the view.
            let exporter = || unsafe { Obj::new(view.as_ref()?.obj) };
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
    procs(ty).bf_releasebuffer.is_some()
}

/// As `PyBuffer_FillInfo`.
///
/// # Safety
/// `view` is null or can be written.
#[inline]
pub(crate) unsafe fn fill_info(
    view: *mut Py_buffer,
    exporter: Option<Obj>,
    data: *mut c_void,
    len: isize,
    readonly: c_int,
    flags: c_int,
) -> Res<()> {
    if view.is_null() {
        return fail!(PyExc_BufferError, "PyBuffer_FillInfo: view==NULL argument is obsolete");
    }
    if readonly == 1 && flags & abi::PyBUF_WRITABLE != 0 {
        return fail!(PyExc_BufferError, "Object is not writable.");
    }
    let wants = |request: c_int| flags & request == request;
    // SAFETY: promised by the caller.
    unsafe {
        (*view).obj = exporter.map_or(null_mut(), |exporter| exporter.own().into_ptr());
        ((*view).buf, (*view).len, (*view).readonly) = (data, len, readonly);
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
pub(super) unsafe extern "C" fn export_bytes(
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
            .or(Bytes::borrowed(&object).map(Bytes::as_slice))
            .unwrap_or_default();
        let result = fill_info(
            view,
            Some(object),
            data.as_ptr().cast_mut().cast(),
            data.len() as isize,
            1,
            flags,
        );
        result.map_or(-1, |()| 0)
    }
}
