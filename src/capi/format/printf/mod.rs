//! The printf dialects of `PyUnicode_FromFormat` and `PyBytes_FromFormat`.
//!
//! The first has the flags and conversions of the host's version, in either view.

mod builder;
mod spec;

use crate::abi::VaList;
use crate::capi::prelude::*;
use crate::object::{OutOfMemory, bytes};
pub(super) use builder::TextBuilder;
use smallvec::SmallVec;
pub(super) use spec::Unknown;
use spec::{Spec, c_string};

#[export]
unsafe fn PyUnicode_FromFormatV(gil: Gil, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { formatted(gil, format, inputs, Unknown::Copied) }
}

#[export]
unsafe fn _PyUnicode_FromFormatV_Host(gil: Gil, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { formatted(gil, format, inputs, Unknown::IN_HOST_VIEW) }
}

/// # Safety
/// The inputs are what the format documents.
pub(super) unsafe fn formatted(
    gil: Gil,
    format: &CStr,
    inputs: VaList,
    unknown: Unknown,
) -> Res<Own> {
    let mut out = TextBuilder::default();
    let mut rest = format.to_bytes();
    let write_all = |inputs| {
        while let Some(&byte) = rest.first() {
            let whole = rest;
            rest = &rest[1..];
            match byte {
                // SAFETY: promised by the caller.
                b'%' if unsafe { out.push_next(&mut rest, inputs, unknown)? } => {}
                b'%' if unknown == Unknown::Copied => return out.push_ascii(whole),
                b'%' => {
                    let shown = String::from_utf8_lossy(whole);
                    return fail!(PyExc_SystemError, "invalid format string: {shown}");
                }
                0x80.. => {
                    return fail!(
                        PyExc_ValueError,
                        "PyUnicode_FromFormatV() expects an ASCII-encoded format string, \
                         got a non-ASCII byte: {byte:#04x}"
                    );
                }
                _ => out.push_byte(byte),
            }
        }
        Ok(())
    };
    // SAFETY: the list is live.
    unsafe { inputs.with_copy(write_all)? };
    out.finish(gil)
}

/// Widths are read and ignored, and a precision applies only to `%s`.
#[export]
unsafe fn PyBytes_FromFormatV(gil: Gil, format: &CStr, inputs: VaList) -> Res<Own> {
    let mut out = SmallVec::<[u8; 256]>::new();
    let mut rest = format.to_bytes();
    let write_all = |inputs: VaList| {
        while let Some(&byte) = rest.first() {
            let whole = rest;
            rest = &rest[1..];
            if byte != b'%' {
                out.push(byte);
                continue;
            }
            let (spec, mut room) = (Spec::read(&mut rest, true)?, [0; 24]);
            // SAFETY: C passes what the format documents.
            let piece = unsafe {
                match spec.code {
                    b'%' => b"%",
                    b'c' => &[single_byte(inputs.int())?],
                    b'd' | b'i' | b'u' | b'x' | b'p' => spec.number(inputs, &mut room),
                    b's' => {
                        c_string(inputs.pointer().cast(), spec.precision.filter(|limit| *limit > 0))
                    }
                    _ => {
                        rest = &[];
                        whole
                    }
                }
            };
            out.try_reserve(piece.len()).map_err(|_| OutOfMemory)?;
            out.extend_from_slice(piece);
        }
        Res::Ok(())
    };
    // SAFETY: the list is live.
    unsafe { inputs.with_copy(write_all)? };
    Ok(bytes::new(gil, &out)?)
}

fn single_byte(value: i32) -> Res<u8> {
    match u8::try_from(value) {
        Ok(byte) => Ok(byte),
        Err(_) => fail!(
            PyExc_OverflowError,
            "PyBytes_FromFormatV(): %c format expects an integer in range [0; 255]"
        ),
    }
}
