//! Formatted text that goes somewhere: an exception, a warning, a stream or a buffer.

use std::io::Write;

use super::printf::{PyUnicode_FromFormatV, Unknown, formatted};
use crate::abi::{PyUnicodeWriter, VaList};
use crate::capi::prelude::*;
use crate::capi::string_writer::PyUnicodeWriter_WriteStr;
use crate::object::text::{self, Text};

unsafe extern "C" {
    fn vsnprintf(buffer: *mut c_char, size: usize, format: *const c_char, inputs: VaList) -> c_int;
}

#[export]
unsafe fn PyErr_FormatV(class: Obj, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { raise(class, format, inputs, Unknown::Copied) }
}

#[export]
unsafe fn _PyErr_FormatV_Host(class: Obj, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { raise(class, format, inputs, Unknown::IN_HOST_VIEW) }
}

/// # Safety
/// The inputs are what the format documents.
unsafe fn raise(class: Obj, format: &CStr, inputs: VaList, unknown: Unknown) -> Res<Own> {
    let gil = class.gil();
    // `%R` and its like run Python code, which must not start with an exception set.
    let class = class.own();
    error::clear();
    // SAFETY: promised by the caller.
    let message = unsafe { formatted(gil, format, inputs, unknown)? };
    host!(PyErr_SetObject(&class, &message))?;
    Err(Raised)
}

#[export]
unsafe fn _PyErr_FormatFromCauseV(class: Obj, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    Err(error::caused_by_current(|| _ = unsafe { PyErr_FormatV(class, format, inputs) }))
}

#[export]
unsafe fn _PyErr_WarnFormatV(
    gil: Gil,
    category: Option<Obj>,
    level: isize,
    format: &CStr,
    inputs: VaList,
) -> Res<()> {
    // SAFETY: C passes what the format documents.
    let message = unsafe { PyUnicode_FromFormatV(gil, format, inputs)? };
    host!(PyErr_WarnFormat(category, level, c"%U", &message)).map(drop)
}

#[export]
unsafe fn _PyErr_ResourceWarningV(
    gil: Gil,
    source: Option<Obj>,
    level: isize,
    format: &CStr,
    inputs: VaList,
) -> Res<()> {
    // SAFETY: C passes what the format documents.
    let message = unsafe { PyUnicode_FromFormatV(gil, format, inputs)? };
    host!(PyErr_ResourceWarning(source, level, c"%U", &message)).map(drop)
}

#[export]
unsafe fn _PyErr_WarnExplicitFormatV(
    gil: Gil,
    category: Option<Obj>,
    path: &CStr,
    line: c_int,
    module: Option<&CStr>,
    registry: Option<Obj>,
    format: &CStr,
    inputs: VaList,
) -> Res<()> {
    // SAFETY: C passes what the format documents.
    let message = unsafe { PyUnicode_FromFormatV(gil, format, inputs)? };
    let path = host!(PyUnicode_DecodeFSDefault(path))?;
    let module = module.map(|name| host!(PyUnicode_FromString(name))).transpose()?;
    host!(PyErr_WarnExplicitObject(category, &message, path, line, module, registry)).map(drop)
}

/// A message that cannot be formatted is left out. Only hosts from 3.13 on take one in this form.
#[export]
unsafe fn _PyErr_VaFormatUnraisable(gil: Gil, format: Option<&CStr>, inputs: VaList) -> Void {
    // SAFETY: C passes what the format documents.
    let message = |format| to_host(*unsafe { PyUnicode_FromFormatV(gil, format, inputs) }?);
    match error::shielded(|| format.and_then(|format| message(format).ok())) {
        #[cfg(Py_3_13)]
        Some(message) => host!(PyErr_FormatUnraisable(c"%U", message)).into(),
        _ => host!(PyErr_WriteUnraisable(None::<Host>)).into(),
    }
}

#[export]
unsafe fn _PyUnicodeWriter_FormatV(
    gil: Gil,
    writer: &mut PyUnicodeWriter,
    format: &CStr,
    inputs: VaList,
) -> Res<()> {
    // SAFETY: C passes what the format documents.
    let text = unsafe { PyUnicode_FromFormatV(gil, format, inputs)? };
    PyUnicodeWriter_WriteStr(gil, writer, Some(*text))
}

#[export]
unsafe fn _PyBytesWriter_FormatV(
    gil: Gil,
    writer: *mut abi::PyBytesWriter,
    format: &CStr,
    inputs: VaList,
) -> Res<()> {
    // SAFETY: C passes what the format documents.
    let bytes = unsafe { super::printf::PyBytes_FromFormatV(gil, format, inputs)? };
    crate::capi::host_view::append_bytes(writer, *bytes)
}

/// Needs no GIL.
#[export]
unsafe fn PyOS_vsnprintf(
    buffer: *mut c_char,
    size: usize,
    format: *const c_char,
    inputs: VaList,
) -> c_int {
    // SAFETY: C passes `size` bytes of room, and what the format documents.
    unsafe {
        let len = vsnprintf(buffer, size, format, inputs);
        if size > 0 {
            buffer.add(size - 1).write(0);
        }
        len
    }
}

/// Writes to `sys.stdout` or `sys.stderr`, or failing that to the process's own stream.
fn write_to(descriptor: c_int, message: Obj) {
    let is_stdout = descriptor == libc::STDOUT_FILENO;
    let through_sys = || {
        let stream = host_raw!(PySys_GetObject(if is_stdout { c"stdout" } else { c"stderr" }))?;
        // SAFETY: the result is null or borrowed.
        let stream: Host = unsafe { HostRef::new(stream) }.ok_or(Raised)?.own();
        host!(PyFile_WriteObject(message, &stream, crate::abi::Py_PRINT_RAW))
    };
    if through_sys().is_err()
        && let Some(Ok(Some(bytes))) = Text::borrowed(&message).map(Text::utf8)
    {
        _ = match is_stdout {
            true => std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()),
            false => std::io::stderr().write_all(bytes),
        };
    }
}

/// Leaves the exception that is set as it is, whatever happens.
#[export]
unsafe fn _PySys_FormatV(gil: Gil, descriptor: c_int, format: &CStr, inputs: VaList) {
    error::shielded(|| {
        // SAFETY: C passes what the format documents.
        let message = unsafe { PyUnicode_FromFormatV(gil, format, inputs) };
        _ = message.map(|text| write_to(descriptor, *text));
    });
}

/// As above, but with C's own printf, and cut to the documented 1000 bytes.
#[export]
unsafe fn _PySys_WriteV(gil: Gil, descriptor: c_int, format: &CStr, inputs: VaList) {
    let mut buffer = [0u8; 1001];
    // SAFETY: the size is the buffer's, and C passes what the format documents.
    let len = unsafe {
        PyOS_vsnprintf(buffer.as_mut_ptr().cast(), buffer.len(), format.as_ptr(), inputs)
    };
    let mut message = CStr::from_bytes_until_nul(&buffer).unwrap_or_default().to_string_lossy();
    if len as usize >= buffer.len() {
        message += "... truncated";
    }
    error::shielded(|| _ = text::from_str(gil, &message).map(|text| write_to(descriptor, *text)));
}
