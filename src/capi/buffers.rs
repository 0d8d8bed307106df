//! The buffer protocol and memoryviews.

use super::prelude::*;
use crate::abi::Py_buffer;
use crate::host::builtins::buffer::{self, copy_description};

#[export]
fn PyObject_CheckBuffer(object: Obj) -> bool {
    buffer::procs(object.ty()).bf_getbuffer.is_some()
}

/// These two are flags of a memoryview's, and from 3.13 no request may be one.
fn refuse_access_mode(flags: c_int, function: &str) -> Res<()> {
    let is_refused = cfg!(Py_3_13) && [abi::PyBUF_READ, abi::PyBUF_WRITE].contains(&flags);
    if is_refused { bad_call(function) } else { Ok(()) }
}

#[export]
fn PyObject_GetBuffer(object: Obj, view: *mut Py_buffer, flags: c_int) -> Res<()> {
    crate::host::support::stack::check(object.gil())?;
    refuse_access_mode(flags, "PyObject_GetBuffer")?;
    // SAFETY: C passes a view to fill.
    unsafe { buffer::get(object, view, flags) }
}

#[export]
fn PyBuffer_Release(view: *mut Py_buffer) {
    // SAFETY: C passes a view that was filled.
    unsafe { buffer::release(view) }
}

#[export]
fn PyBuffer_FillInfo(
    view: *mut Py_buffer,
    exporter: Option<Obj>,
    data: *mut c_void,
    len: isize,
    readonly: c_int,
    flags: c_int,
) -> Res<()> {
    refuse_access_mode(flags, "PyBuffer_FillInfo")?;
    // SAFETY: C passes a view to fill.
    unsafe { buffer::fill_info(view, exporter, data, len, readonly, flags) }
}

/// The same description in the host's struct, with no exporter.
fn for_host(view: *const Py_buffer) -> sys::Py_buffer {
    let mut copy = sys::Py_buffer::new();
    // SAFETY: C passes a view that was filled.
    unsafe { copy_description!(view => &raw mut copy) };
    copy
}

#[export]
fn PyBuffer_IsContiguous(view: *const Py_buffer, order: c_char) -> Res<c_int> {
    host_raw!(PyBuffer_IsContiguous(&mut for_host(view), order))
}

#[export]
fn PyBuffer_GetPointer(view: *const Py_buffer, indices: *const isize) -> Res<*mut c_void> {
    host_raw!(PyBuffer_GetPointer(&mut for_host(view), indices))
}

#[export]
fn PyBuffer_ToContiguous(
    target: *mut c_void,
    view: *const Py_buffer,
    len: isize,
    order: c_char,
) -> Res<()> {
    host!(PyBuffer_ToContiguous(target, &mut for_host(view), len, order)).map(drop)
}

#[export]
fn PyBuffer_FromContiguous(
    view: *const Py_buffer,
    source: *const c_void,
    len: isize,
    order: c_char,
) -> Res<()> {
    host!(PyBuffer_FromContiguous(&mut for_host(view), source, len, order)).map(drop)
}

passed_through! {
    PyBuffer_FillContiguousStrides(dimensions: c_int, shape: *mut isize, strides: *mut isize, item_size: c_int, order: c_char);
}

forwarded! {
    PyBuffer_SizeFromFormat(format: &CStr) -> isize;
    PyObject_CopyData(target: Obj, source: Obj) -> ();
    PyMemoryView_FromObject(exporter: Obj) -> Own;
    PyMemoryView_FromMemory(data: *mut c_char, len: isize, flags: c_int) -> Own;
    PyMemoryView_GetContiguous(exporter: Obj, access: c_int, order: c_char) -> Own;
}

/// The old protocol's answer: where the data is, with nothing held.
fn glimpse(object: Obj, flags: c_int) -> Res<(*mut c_void, isize)> {
    let mut view = Py_buffer::default();
    PyObject_GetBuffer(object, &raw mut view, flags)?;
    let found = (view.buf, view.len);
    PyBuffer_Release(&raw mut view);
    Ok(found)
}

#[export]
fn PyObject_CheckReadBuffer(object: Obj) -> bool {
    glimpse(object, abi::PyBUF_SIMPLE).inspect_err(|_| error::clear()).is_ok()
}

#[export]
fn PyObject_AsCharBuffer(object: Obj, data: &mut *const c_char, len: &mut isize) -> Res<()> {
    glimpse(object, abi::PyBUF_SIMPLE).map(|found| (*data, *len) = (found.0.cast(), found.1))
}

#[export]
fn PyObject_AsReadBuffer(object: Obj, data: &mut *const c_void, len: &mut isize) -> Res<()> {
    glimpse(object, abi::PyBUF_SIMPLE).map(|found| (*data, *len) = (found.0, found.1))
}

#[export]
fn PyObject_AsWriteBuffer(object: Obj, data: &mut *mut c_void, len: &mut isize) -> Res<()> {
    let found = glimpse(object, abi::PyBUF_WRITABLE).map(|found| (*data, *len) = found);
    found.or_else(|_| fail!(PyExc_TypeError, "expected a writable bytes-like object"))
}

#[export]
fn PyMemoryView_Check(object: Obj) -> bool {
    object.is(named::MEMORY_VIEW)
}

#[export]
fn PyMemoryView_FromBuffer(view: *const Py_buffer) -> Res<Own> {
    adopt(host!(PyMemoryView_FromBuffer(&mut for_host(view)))?)
}
