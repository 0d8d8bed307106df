//! The units that give text, bytes or a buffer.

use std::mem::MaybeUninit;
use std::slice::from_raw_parts;

use super::parser::{Acquired, Fault, Parsed, Parser};
use super::syntax::Unit;
use crate::abi::{Py_buffer, PyBUF_SIMPLE, PyBUF_WRITABLE};
use crate::capi::buffers::PyBuffer_IsContiguous;
use crate::capi::bytes::{PyByteArray_AsString, PyByteArray_Size};
use crate::capi::prelude::*;
use crate::capi::strings::utf8;
use crate::capi::wide_strings::PyUnicode_AsUnicodeAndSize;
use crate::host::builtins::buffer;
use crate::object::bytes::Bytes;
use crate::object::{memory, observer};

impl Parser<'_> {
    pub(super) fn string(&mut self, unit: Unit, value: Obj) -> Parsed {
        if unit.suffix == b'#' {
            self.lengths.require()?;
        }
        match (unit.code, unit.suffix) {
            (b's' | b'z' | b'y' | b'w', b'*') => self.buffer(unit.code, value),
            (b'u' | b'Z', _) if cfg!(not(Py_3_12)) => self.wide(unit, value),
            (b'e', _) => self.encoded(unit, value),
            (b'z', _) if value.is_none() => self.sized(unit, null::<u8>(), 0),
            (b's' | b'z', _) if value.is_str() => self.borrowed(unit, utf8(&value)?, "character"),
            (b's' | b'z', b'#') | (b'y', _) => {
                observer::tell(|observer| observer.shown(value));
                self.borrowed(unit, lasting_bytes(&value)?, "byte")
            }
            (b's' | b'z', _) => Err(not_text(value, unit.code == b'z')),
            (b'w', _) => Err(Fault::new("(invalid use of 'w' format character)")),
            _ => Err(Fault::new("(impossible<bad format char>)")),
        }
    }

    /// Stores a pointer and, for a `#` unit, a length.
    #[inline]
    fn sized<T>(&mut self, unit: Unit, data: *const T, len: usize) -> Parsed {
        self.store(data)?;
        if unit.suffix == b'#' { self.store(len) } else { Ok(()) }
    }

    #[inline]
    fn borrowed<T: Default + PartialEq>(
        &mut self,
        unit: Unit,
        data: &[T],
        element: &str,
    ) -> Parsed {
        if unit.suffix != b'#' && data.contains(&T::default()) {
            fail!(PyExc_ValueError, "embedded null {element}")?;
        }
        self.sized(unit, data.as_ptr(), data.len())
    }

    fn wide(&mut self, unit: Unit, value: Obj) -> Parsed {
        let warning = match unit.code {
            b'u' => c"getargs: The 'u' format is deprecated. Use 'U' instead.",
            _ => c"getargs: The 'Z' format is deprecated. Use 'U' instead.",
        };
        host!(PyErr_WarnEx(exception!(PyExc_DeprecationWarning), warning, 1isize))?;
        if unit.code == b'Z' && value.is_none() {
            return self.sized(unit, null::<u8>(), 0);
        }
        if !value.is_str() {
            return Err(not_text(value, unit.code == b'Z'));
        }
        let mut len = 0;
        let data = PyUnicode_AsUnicodeAndSize(value, Out::from(&mut len))?;
        // SAFETY: the string keeps this many characters.
        self.borrowed(unit, unsafe { from_raw_parts(data, len as usize) }, "character")
    }

    fn buffer(&mut self, code: u8, value: Obj) -> Parsed {
        let view = self.pointer::<Py_buffer>();
        // SAFETY: the target is a `Py_buffer`, and a string keeps its UTF-8 form.
        unsafe {
            match code {
                b'z' if value.is_none() => {
                    buffer::fill_info(view, None, null_mut(), 0, 1, PyBUF_SIMPLE)?
                }
                b's' | b'z' if value.is_str() => {
                    let text = utf8(&value)?;
                    buffer::fill_info(
                        view,
                        Some(value),
                        text.as_ptr() as _,
                        text.len() as _,
                        1,
                        PyBUF_SIMPLE,
                    )?;
                }
                b'w' => buffer::get(value, view, PyBUF_WRITABLE).map_err(|_| {
                    error::clear();
                    Fault::expected("read-write bytes-like object", value)
                })?,
                _ => buffer::get(value, view, PyBUF_SIMPLE)?,
            }
        }
        self.acquired.push(Acquired::Buffer(view));
        // SAFETY: the view was just filled.
        unsafe { require_contiguous(view, value) }
    }

    fn encoded(&mut self, unit: Unit, value: Obj) -> Parsed {
        let encoding = self.pointer::<c_char>().cast_const();
        let takes_bytes = match unit.variant {
            b's' => false,
            b't' => true,
            _ => return Err(Fault::new("(unknown parser marker combination)")),
        };
        let recoded;
        let source = if value.is_str() {
            recoded = adopt(host!(PyUnicode_AsEncodedString(value, encoding, null::<c_char>()))?)?;
            Some(*recoded)
        } else {
            takes_bytes.then_some(value)
        };
        let Some(data) = source.as_ref().map(byte_string).transpose()?.flatten() else {
            return Err(Fault::expected(
                if takes_bytes { "str, bytes or bytearray" } else { "str" },
                value,
            ));
        };
        if unit.suffix != b'#' && data.contains(&0) {
            return Err(Fault::expected("encoded string without null bytes", value));
        }
        self.copy_out(data, unit.suffix == b'#')
    }

    /// Copies `data` and a NUL to a new block or, if a `#` unit brings one, to the caller's own.
    fn copy_out(&mut self, data: &[u8], sized: bool) -> Parsed {
        let place = self.pointer::<*mut c_char>();
        // SAFETY: the targets are a `char **` and, for a `#` unit, a `Py_ssize_t *`. The block that
        // is written was allocated for the data, or its size was checked.
        unsafe {
            let block = place.as_mut().ok_or_else(|| Fault::new("(buffer is NULL)"))?;
            let size = sized.then(|| self.pointer::<isize>().as_mut());
            let size = size
                .map(|size| size.ok_or_else(|| Fault::new("(buffer_len is NULL)")))
                .transpose()?;
            let len = data.len() as isize;
            match size.as_deref().filter(|_| !block.is_null()).map(|size| size.saturating_sub(1)) {
                Some(most) if len > most => fail!(
                    PyExc_ValueError,
                    "encoded string too long ({len}, maximum length {most})"
                )?,
                Some(_) => {}
                None => {
                    *block =
                        memory::raw_alloc(data.len() + 1).map_err(Raised::from)?.as_ptr().cast();
                    observer::tell(|observer| observer.handed(*block as usize));
                    self.acquired.push(Acquired::Memory(place));
                }
            }
            block.cast::<u8>().copy_from(data.as_ptr(), data.len());
            block.add(data.len()).write(0);
            if let Some(size) = size {
                *size = len;
            }
        }
        Ok(())
    }
}

/// An exporter may ignore the request for plain bytes.
///
/// # Safety
/// `view` has been filled.
#[inline]
unsafe fn require_contiguous(view: *const Py_buffer, value: Obj) -> Parsed {
    // SAFETY: promised by the caller.
    let is_plain = unsafe { (*view).strides.is_null() && (*view).suboffsets.is_null() };
    if is_plain || PyBuffer_IsContiguous(view, b'C' as c_char)? != 0 {
        return Ok(());
    }
    Err(Fault::expected("contiguous buffer", value))
}

fn not_text(value: Obj, takes_none: bool) -> Fault {
    Fault::expected(if takes_none { "str or None" } else { "str" }, value)
}

/// The data of a `bytes` or a `bytearray`, valid until the object changes.
pub(super) fn byte_string(value: &Obj) -> Res<Option<&[u8]>> {
    if !value.is_a(named::BYTE_ARRAY) {
        return Ok(Bytes::borrowed(value).map(Bytes::as_slice));
    }
    let (data, len) = (PyByteArray_AsString(*value)?, PyByteArray_Size(*value)?);
    // SAFETY: a bytearray's data is never null, and is this long.
    Ok(Some(unsafe { from_raw_parts(data.cast(), len as usize) }))
}

/// The data of an object that needs no buffer held for it to stay in place.
#[inline]
fn lasting_bytes(value: &Obj) -> Parsed<&[u8]> {
    if let Some(bytes) = Bytes::borrowed(value).filter(|_| value.is(statics::BYTES)) {
        return Ok(bytes.as_slice());
    }
    let value = *value;
    if buffer::needs_release(value.ty()) {
        return Err(Fault::expected("read-only bytes-like object", value));
    }
    let mut view = MaybeUninit::<Py_buffer>::uninit();
    let view = view.as_mut_ptr();
    // SAFETY: the view is filled before it is read, and its exporter keeps the data after release.
    unsafe {
        buffer::get(value, view, PyBUF_SIMPLE)?;
        let (data, len) = ((*view).buf, (*view).len as usize);
        let verdict = require_contiguous(view, value);
        buffer::release(view);
        verdict?;
        Ok(from_raw_parts(if data.is_null() { c"".as_ptr().cast() } else { data.cast() }, len))
    }
}
