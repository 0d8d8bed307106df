//! The fields that C reads in code objects, frames, tracebacks and generators.

use std::mem::offset_of;

use crate::abi::{PyCodeObject, PyFrameObject, PyGenObject, PyTracebackObject};
use crate::host::shapes::{OPAQUE, Shape, attributes};
use crate::host::{Host, HostRef, Res, from_host, host, host_raw, sys};
use crate::object::{Obj, Own};

fn int_attribute(object: HostRef, name: &std::ffi::CStr) -> Res<i32> {
    let value = object.attr(name)?;
    if *value == HostRef::none() { Ok(-1) } else { Ok(host!(PyLong_AsLong(value))? as i32) }
}

pub(crate) static CODE: Shape = Shape {
    size: size_of::<PyCodeObject>(),
    // SAFETY: both are code objects, and the mirror's fields are still null.
    fill: Some(|mirror, twin, importer| unsafe {
        let ours = mirror.cast::<PyCodeObject>();
        (*ours).co_argcount = int_attribute(twin, c"co_argcount")?;
        (*ours).co_flags = int_attribute(twin, c"co_flags")?;
        importer.set(&raw mut (*ours).co_name, twin.attr(c"co_name")?.ptr())?;
        importer.set(&raw mut (*ours).co_filename, twin.attr(c"co_filename")?.ptr())
    }),
    references: &[offset_of!(PyCodeObject, co_name), offset_of!(PyCodeObject, co_filename)],
    ..OPAQUE
};

/// `f_back` is filled only by [`running`], and `f_locals` never: asking for it changes the frame.
pub(crate) static FRAME: Shape = Shape {
    size: size_of::<PyFrameObject>(),
    // SAFETY: both are frames, and the mirror's fields are still null.
    fill: Some(|mirror, twin, importer| unsafe {
        let ours = mirror.cast::<PyFrameObject>();
        (*ours).f_lineno = sys::PyFrame_GetLineNumber(twin.cast());
        importer
            .set(&raw mut (*ours).f_code, Host::new(sys::PyFrame_GetCode(twin.cast()))?.ptr())?;
        importer
            .set(&raw mut (*ours).f_globals, Host::new(sys::PyFrame_GetGlobals(twin.cast()))?.ptr())
    }),
    references: &[
        offset_of!(PyFrameObject, f_back),
        offset_of!(PyFrameObject, f_code),
        offset_of!(PyFrameObject, f_globals),
    ],
    ..OPAQUE
};

pub(crate) static TRACEBACK: Shape = Shape {
    size: size_of::<PyTracebackObject>(),
    // SAFETY: both are tracebacks, and the mirror's fields are still null.
    fill: Some(|mirror, twin, importer| unsafe {
        let (ours, theirs) =
            (mirror.cast::<PyTracebackObject>(), twin.cast::<sys::PyTracebackObject>());
        ((*ours).tb_lasti, (*ours).tb_lineno) =
            ((*theirs).tb_lasti, int_attribute(twin, c"tb_lineno")?);
        importer.set(&raw mut (*ours).tb_next, (*theirs).tb_next)?;
        importer.set(&raw mut (*ours).tb_frame, (*theirs).tb_frame)
    }),
    references: &[offset_of!(PyTracebackObject, tb_next), offset_of!(PyTracebackObject, tb_frame)],
    ..OPAQUE
};

pub(crate) static GENERATOR: Shape = attributes!(PyGenObject { gi_code: c"gi_code" });

/// The mirror of a frame on the stack, with its line and those of its callers brought up to date.
pub(crate) fn running(frame: HostRef) -> Res<Obj> {
    let innermost = from_host(frame)?;
    let (mut mirror, mut twin) = (innermost, frame.own());
    loop {
        let caller = host_raw!(PyFrame_GetBack(twin.cast::<sys::PyFrameObject>()))?;
        // SAFETY: both are frames, the caller is null or a new reference, and `f_back` owns its own.
        unsafe {
            let (ours, caller) = (mirror.cast::<PyFrameObject>(), Host::new(caller).ok());
            (*ours).f_lineno = sys::PyFrame_GetLineNumber(twin.cast());
            let next = caller.as_ref().map(|caller| from_host(**caller)).transpose()?;
            Own::swap_ours((&raw mut (*ours).f_back).cast(), next.map(Obj::own));
            let Some(both) = next.zip(caller) else { return Ok(innermost) };
            (mirror, twin) = both;
        }
    }
}
