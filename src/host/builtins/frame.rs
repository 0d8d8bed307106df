//! The fields that C reads in code objects, frames, tracebacks and generators.

use std::ffi::c_int;

use super::watched;
use crate::abi::{PyCodeObject, PyFrameObject, PyGenObject, PyTracebackObject};
use crate::host::cpython::{HostRef, Raised, Res, fields, host_optional, host_raw, sys};
use crate::host::cross::from_host;
use crate::host::kinds::shape::{self, OPAQUE, Reference, Shape, reference};
use crate::host::support::on_return;
use crate::object::{Obj, freeing, twins};

pub(crate) static CODE: Shape = Shape {
    size: size_of::<PyCodeObject>(),
    references: &[
        reference!(PyCodeObject: co_name = c"co_name"),
        reference!(PyCodeObject: co_filename = c"co_filename"),
        reference!(PyCodeObject: co_qualname = c"co_qualname"),
    ],
    fill: Some(|mirror, twin, _| {
        watched::note(mirror, twin);
        macro_rules! copy {
            ($($field:ident = $name:literal)*) => {$(
                let value = twin.int_attr($name)? as c_int;
                mirror.edit(|ours: &mut PyCodeObject| ours.$field = value).ok_or(Raised)?;
            )*};
        }
        copy! {
            co_argcount = c"co_argcount"
            co_flags = c"co_flags"
            co_posonlyargcount = c"co_posonlyargcount"
            co_kwonlyargcount = c"co_kwonlyargcount"
            co_nlocals = c"co_nlocals"
            co_stacksize = c"co_stacksize"
            co_firstlineno = c"co_firstlineno"
        }
        Ok(())
    }),
    dealloc: watched::dealloc,
    ..OPAQUE
};

const BACK: Reference = reference!(PyFrameObject: f_back);

/// `f_back` is filled only by [`running`], and `f_locals` never: asking for it changes the frame.
pub(crate) static FRAME: Shape = Shape {
    size: size_of::<PyFrameObject>(),
    references: &[
        BACK,
        reference!(PyFrameObject: f_code = |twin| host_optional!(PyFrame_GetCode(as_frame(twin)))),
        reference!(PyFrameObject: f_globals = |twin| host_optional!(PyFrame_GetGlobals(as_frame(twin)))),
    ],
    fill: Some(|mirror, twin, _| {
        twins::ask_for_care(twin.twin());
        hold_for_silent_code(mirror, twin);
        copy_line(mirror, twin)
    }),
    revisit: Some(|mirror, twin| {
        if mirror.owners() == 0 {
            hold_for_silent_code(mirror, twin);
        }
        Ok(())
    }),
    ..OPAQUE
};

pub(crate) static TRACEBACK: Shape = Shape {
    size: size_of::<PyTracebackObject>(),
    references: &[
        reference!(PyTracebackObject: tb_next = lent by fields::traceback_next),
        reference!(PyTracebackObject: tb_frame = lent by fields::traceback_frame),
    ],
    fill: Some(|mirror, twin, _| {
        let instruction = fields::traceback_instruction(twin).ok_or(Raised)?;
        let values = (instruction, twin.int_attr(c"tb_lineno")? as c_int);
        mirror
            .edit(|ours: &mut PyTracebackObject| (ours.tb_lasti, ours.tb_lineno) = values)
            .ok_or(Raised)
    }),
    ..OPAQUE
};

pub(crate) static GENERATOR: Shape = Shape {
    size: size_of::<PyGenObject>(),
    references: &[reference!(PyGenObject: gi_code = c"gi_code")],
    ..OPAQUE
};

/// Such a frame cannot be saved as it dies. A count until the call returns lets C's own be heard.
fn hold_for_silent_code(mirror: Obj, twin: HostRef) {
    if freeing::has_silent_code() && twin.is_unfinished_frame() {
        on_return::defer(mirror, drop);
    }
}

fn as_frame(twin: HostRef) -> *mut sys::PyFrameObject {
    twin.cast()
}

fn copy_line(mirror: Obj, twin: HostRef) -> Res<()> {
    let line = host_raw!(PyFrame_GetLineNumber(as_frame(twin)))?;
    mirror.edit(|ours: &mut PyFrameObject| ours.f_lineno = line).ok_or(Raised)
}

/// The mirror of a frame on the stack, with its line and those of its callers brought up to date.
pub(crate) fn running(frame: HostRef) -> Res<Obj> {
    let innermost = from_host(frame)?;
    let (mut mirror, mut twin) = (innermost, frame.own());
    loop {
        let caller = host_optional!(PyFrame_GetBack(as_frame(*twin)))?;
        copy_line(mirror, *twin)?;
        let next = caller.as_ref().map(|caller| from_host(**caller)).transpose()?;
        shape::field(mirror, &BACK).map(|back| back.swap_ours(next.map(Obj::own)));
        let Some(both) = next.zip(caller) else { return Ok(innermost) };
        (mirror, twin) = both;
    }
}
