//! `PyBytesWriter`: a block that C fills and grows, and that is copied when it is finished.

use super::prelude::*;
use crate::abi::PyBytesWriter;
use crate::capi::bytes::{PyBytes_FromStringAndSize, slice};
use crate::object::OutOfMemory;
use crate::object::bytes::Bytes;

/// The data, whose length is the writer's size.
type Writer = Vec<u8>;

fn inner<'a>(writer: *mut PyBytesWriter) -> Res<&'a mut Writer> {
    // SAFETY: only `PyBytesWriter_Create` makes the pointer, from a boxed `Writer`.
    unsafe { writer.cast::<Writer>().as_mut() }.map_or_else(|| bad_call("PyBytesWriter"), Ok)
}

fn resize(data: &mut Writer, size: isize) -> Res<()> {
    let Ok(size) = usize::try_from(size) else {
        return fail!(PyExc_ValueError, "size must be >= 0");
    };
    data.try_reserve(size.saturating_sub(data.len())).map_err(|_| OutOfMemory)?;
    data.resize(size, 0);
    Ok(())
}

#[export]
fn PyBytesWriter_Create(size: isize) -> Res<*mut PyBytesWriter> {
    let mut data = Writer::new();
    resize(&mut data, size)?;
    Ok(Box::into_raw(Box::new(data)).cast())
}

#[export]
fn PyBytesWriter_Discard(writer: *mut PyBytesWriter) {
    if !writer.is_null() {
        // SAFETY: C gives up a writer from `PyBytesWriter_Create`.
        drop(unsafe { Box::from_raw(writer.cast::<Writer>()) });
    }
}

#[export]
fn PyBytesWriter_Finish(gil: Gil, writer: *mut PyBytesWriter) -> Res<Own> {
    PyBytesWriter_FinishWithSize(gil, writer, PyBytesWriter_GetSize(writer)?)
}

#[export]
fn PyBytesWriter_FinishWithSize(gil: Gil, writer: *mut PyBytesWriter, size: isize) -> Res<Own> {
    let result = match inner(writer)?.get(..size as usize) {
        Some(data) => PyBytes_FromStringAndSize(gil, data.as_ptr().cast(), size),
        None => fail!(PyExc_ValueError, "invalid end pointer"),
    };
    PyBytesWriter_Discard(writer);
    result
}

fn position(writer: *mut PyBytesWriter, pointer: *mut c_void) -> Res<isize> {
    Ok((pointer as isize).wrapping_sub(PyBytesWriter_GetData(writer)? as isize))
}

#[export]
fn PyBytesWriter_FinishWithPointer(
    gil: Gil,
    writer: *mut PyBytesWriter,
    end: *mut c_void,
) -> Res<Own> {
    PyBytesWriter_FinishWithSize(gil, writer, position(writer, end)?)
}

#[export]
fn PyBytesWriter_GetData(writer: *mut PyBytesWriter) -> Res<*mut c_void> {
    Ok(inner(writer)?.as_mut_ptr().cast())
}

#[export]
fn PyBytesWriter_GetSize(writer: *mut PyBytesWriter) -> Res<isize> {
    Ok(inner(writer)?.len() as isize)
}

#[export]
fn PyBytesWriter_Resize(writer: *mut PyBytesWriter, size: isize) -> Res<()> {
    resize(inner(writer)?, size)
}

#[export]
fn PyBytesWriter_Grow(writer: *mut PyBytesWriter, more: isize) -> Res<()> {
    PyBytesWriter_Resize(
        writer,
        PyBytesWriter_GetSize(writer)?.checked_add(more).ok_or(OutOfMemory)?,
    )
}

#[export]
fn PyBytesWriter_GrowAndUpdatePointer(
    writer: *mut PyBytesWriter,
    more: isize,
    at: *mut c_void,
) -> Res<*mut c_void> {
    let position = position(writer, at)?;
    PyBytesWriter_Grow(writer, more)?;
    Ok(PyBytesWriter_GetData(writer)?.wrapping_byte_offset(position))
}

fn append(data: &mut Writer, more: &[u8]) -> Res<()> {
    data.try_reserve(more.len()).map_err(|_| OutOfMemory)?;
    data.extend_from_slice(more);
    Ok(())
}

pub(in crate::capi) fn append_bytes(writer: *mut PyBytesWriter, bytes: Obj) -> Res<()> {
    append(inner(writer)?, Bytes::borrowed(&bytes).ok_or(Raised)?.as_slice())
}

#[export]
fn PyBytesWriter_WriteBytes(
    writer: *mut PyBytesWriter,
    data: *const c_void,
    len: isize,
) -> Res<()> {
    // SAFETY: C passes that many bytes, or a C string if the length is negative.
    let more = unsafe {
        slice(data.cast(), usize::try_from(len).unwrap_or_else(|_| libc::strlen(data.cast())))
    };
    append(inner(writer)?, more)
}
