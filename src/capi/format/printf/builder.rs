//! Building a string from conversions.

use super::spec::{Spec, Unknown, c_string};
use crate::abi::VaList;
use crate::capi::objects::{PyObject_ASCII, PyObject_Repr, PyObject_Str};
use crate::capi::prelude::*;
use crate::capi::types::PyType_GetQualName;
use crate::object::Chars;
use crate::object::OutOfMemory;
use crate::object::text::{self, MAX_CHAR, Text};
use smallvec::SmallVec;
use std::iter::repeat_n;

/// Characters on their way to a `str`. Unlike a Rust string, they may be surrogates.
#[derive(Default)]
pub(in crate::capi::format) struct TextBuilder(SmallVec<[u32; 256]>);

impl TextBuilder {
    pub(in crate::capi::format) fn push_chars(
        &mut self,
        chars: impl ExactSizeIterator<Item = u32>,
    ) -> Res<()> {
        self.0.try_reserve(chars.len()).map_err(|_| OutOfMemory)?;
        self.0.extend(chars);
        Ok(())
    }

    #[inline]
    pub(super) fn push_byte(&mut self, ascii: u8) {
        self.0.push(ascii.into());
    }

    pub(super) fn push_ascii(&mut self, text: &[u8]) -> Res<()> {
        self.push_chars(text.iter().map(|byte| u32::from(*byte)))
    }

    pub(in crate::capi::format) fn push_str(&mut self, text: &str) -> Res<()> {
        self.0.try_reserve(text.len()).map_err(|_| OutOfMemory)?;
        self.0.extend(text.chars().map(u32::from));
        Ok(())
    }

    /// Inserts `fill` at `at` until what is there from `start` on is `width` long.
    #[inline]
    fn pad(&mut self, start: usize, at: usize, width: usize, fill: u8) -> Res<()> {
        match width.saturating_sub(self.0.len() - start) {
            0 => Ok(()),
            count => self.insert(at, count, fill),
        }
    }

    fn insert(&mut self, at: usize, count: usize, fill: u8) -> Res<()> {
        self.push_chars(repeat_n(fill.into(), count))?;
        self.0[at..].rotate_right(count);
        Ok(())
    }

    fn push_number(&mut self, spec: &Spec, number: &[u8]) -> Res<()> {
        let start = self.0.len();
        let digits = start + usize::from(number.starts_with(b"-"));
        self.push_ascii(number)?;
        self.pad(digits, digits, spec.precision.unwrap_or(0), b'0')?;
        if spec.zero_pad && !spec.flush_left {
            self.pad(start, digits, spec.width, b'0')
        } else {
            Ok(())
        }
    }

    fn push_text(&mut self, spec: &Spec, object: Option<Obj>) -> Res<()> {
        let Some(text) = object.and_then(Text::of) else {
            return error::bad_call("PyUnicode_FromFormat");
        };
        self.push_chars(text.chars().iter().take(spec.precision.unwrap_or(usize::MAX)))
    }

    /// # Safety
    /// `data` is the C string that the conversion documents, of bytes or of `wchar_t`.
    unsafe fn push_c_string(&mut self, spec: &Spec, data: *mut c_void) -> Res<()> {
        if spec.long && !data.is_null() {
            // SAFETY: promised by the caller. Nothing is read past a NUL or the precision.
            let each = (0..spec.precision.unwrap_or(usize::MAX))
                .map(|index| unsafe { data.cast::<u32>().add(index).read() });
            let chars = Vec::from_iter(each.take_while(|character| *character != 0));
            if let Some(wrong) = chars.iter().find(|character| **character > MAX_CHAR) {
                return fail!(
                    PyExc_ValueError,
                    "character U+{wrong:x} is not in range [U+0000; U+10ffff]"
                );
            }
            return self.push_chars(chars.into_iter());
        }
        // SAFETY: promised by the caller.
        let mut bytes = unsafe { c_string(data.cast(), spec.precision) };
        // From 3.14, a character that the precision cuts short is left out.
        if cfg!(Py_3_14) && Some(bytes.len()) == spec.precision {
            let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
            if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) {
                bytes = &bytes[..bytes.len() - last.len()];
            }
        }
        self.push_str(&String::from_utf8_lossy(bytes))
    }

    /// Adds a type's qualified name, after its module unless that goes without saying.
    fn push_type_name(&mut self, spec: &Spec, class: Option<Obj>) -> Res<()> {
        let Some(ty) = class.and_then(Obj::as_type) else {
            return fail!(PyExc_TypeError, "%N argument must be a type");
        };
        let twin = to_host(ty.obj())?;
        let name = if twin.as_type().is_some_and(|twin| twin.has(sys::Py_TPFLAGS_HEAPTYPE)) {
            let (module, name) = (adopt(twin.attr(c"__module__")?)?, PyType_GetQualName(ty)?);
            let is = |text: Text, word: &str| text.chars().iter().eq(word.chars().map(u32::from));
            let mut full = Self::default();
            if Text::of(*module).is_some_and(|text| !is(text, "builtins") && !is(text, "__main__"))
            {
                full.push_text(&Spec::default(), Some(*module))?;
                full.push_ascii(if spec.alternate { b":" } else { b"." })?;
            }
            full.push_text(&Spec::default(), Some(*name))?;
            full.finish(ty.gil())?
        } else {
            text::from_str(ty.gil(), &ty.name())?
        };
        self.push_text(spec, Some(*name))
    }

    /// Adds one conversion, and says whether it is one that exists.
    ///
    /// # Safety
    /// The next inputs are what the conversion documents.
    unsafe fn convert(&mut self, spec: &Spec, inputs: VaList) -> Res<bool> {
        let start = self.0.len();
        // SAFETY: promised by the caller.
        unsafe {
            let object = || Obj::new(inputs.pointer()).map(observer::used);
            match spec.code {
                b'%' if spec.precision.is_none() => return self.push_ascii(b"%").and(Ok(true)),
                b'p' => return self.push_ascii(spec.number(inputs, &mut [0; 24])).and(Ok(true)),
                b'c' => match inputs.int() as u32 {
                    character @ ..=MAX_CHAR => {
                        return self.push_chars([character].into_iter()).and(Ok(true));
                    }
                    _ => {
                        return fail!(
                            PyExc_OverflowError,
                            "character argument not in range(0x110000)"
                        );
                    }
                },
                b'd' | b'i' | b'u' | b'x' => {
                    self.push_number(spec, spec.number(inputs, &mut [0; 24]))?
                }
                b'o' | b'X' if cfg!(Py_3_12) => {
                    self.push_number(spec, spec.number(inputs, &mut [0; 24]))?
                }
                b'T' if cfg!(Py_3_13) => {
                    self.push_type_name(spec, object().map(|object| object.ty().obj()))?
                }
                b'N' if cfg!(Py_3_13) => self.push_type_name(spec, object())?,
                b's' => self.push_c_string(spec, inputs.pointer())?,
                b'U' => self.push_text(spec, object())?,
                b'V' => match (object(), inputs.pointer()) {
                    (None, fallback) => self.push_c_string(spec, fallback)?,
                    (object, _) => self.push_text(spec, object)?,
                },
                b'S' | b'R' | b'A' => {
                    let show = match spec.code {
                        b'S' => entry_of!(PyObject_Str),
                        b'R' => entry_of!(PyObject_Repr),
                        _ => entry_of!(PyObject_ASCII),
                    };
                    let shown = Own::new(show(inputs.pointer().cast())).ok_or(Raised)?;
                    self.push_text(spec, Some(*shown))?;
                }
                _ => return Ok(false),
            }
        }
        let at = if spec.flush_left { self.0.len() } else { start };
        self.pad(start, at, spec.width, b' ').and(Ok(true))
    }

    /// Reads and adds the conversion that follows a `%`, and says whether it is one that exists.
    ///
    /// # Safety
    /// The next inputs are what the conversion documents.
    pub(super) unsafe fn push_next(
        &mut self,
        rest: &mut &[u8],
        inputs: VaList,
        unknown: Unknown,
    ) -> Res<bool> {
        // SAFETY: promised by the caller.
        unsafe {
            let spec = if cfg!(Py_3_12) {
                Spec::read_full(rest, inputs)?
            } else {
                Spec::read(rest, false)?
            };
            Ok(!(spec.is_ill_formed && unknown == Unknown::Refused)
                && self.convert(&spec, inputs)?)
        }
    }

    pub(in crate::capi::format) fn finish(&self, gil: Gil) -> Res<Own> {
        Ok(text::new(gil, Chars::Ucs4(&self.0))?)
    }

    /// Raises an exception with this text as its message.
    pub(in crate::capi::format) fn raise<T>(&self, class: HostRef) -> Res<T> {
        host!(PyErr_SetObject(class, &self.finish(class.gil())?))?;
        Err(Raised)
    }
}
