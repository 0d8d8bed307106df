//! The printf dialects of `PyUnicode_FromFormat` and `PyBytes_FromFormat`.
//!
//! The first has the flags and conversions of the host's version, in either view.

use std::io::Write;
use std::iter::repeat_n;

use smallvec::SmallVec;

use crate::abi::VaList;
use crate::capi::objects::{PyObject_ASCII, PyObject_Repr, PyObject_Str};
use crate::capi::prelude::*;
use crate::capi::types::PyType_GetQualName;
use crate::object::Chars;
use crate::object::text::{self, MAX_CHAR, Text};
use crate::object::{OutOfMemory, bytes};

/// What becomes of a conversion that does not exist.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknown {
    /// The inputs after it are unknown too, so the rest of the format is copied.
    Copied,
    Refused,
}

impl Unknown {
    pub(super) const IN_HOST_VIEW: Self = if cfg!(Py_3_12) { Self::Refused } else { Self::Copied };
}

/// One `%` conversion.
#[derive(Default)]
struct Spec {
    zero_pad: bool,
    /// `-`: the padding comes last.
    flush_left: bool,
    /// `#`: a colon follows a type's module.
    alternate: bool,
    /// Whether it has a size, a width or a precision that its code does not take.
    is_ill_formed: bool,
    width: usize,
    precision: Option<usize>,
    /// `l`, `ll`, `z`, `t` or `j`, which are all one size here.
    long: bool,
    code: u8,
}

const _: () =
    assert!(size_of::<c_ulong>() == size_of::<u64>() && size_of::<usize>() == size_of::<u64>());

impl Spec {
    /// Reads what follows a `%`. With `lenient`, flags that mean nothing are stepped over.
    fn read(rest: &mut &[u8], lenient: bool) -> Res<Self> {
        let zero_pad = eat(rest, b"0");
        let width = decimal(rest, "width")?.unwrap_or(0);
        let precision = if eat(rest, b".") { decimal(rest, "precision")? } else { None };
        while lenient
            && rest.first().is_some_and(|byte| !byte.is_ascii_alphabetic() && *byte != b'%')
        {
            *rest = &rest[1..];
        }
        let size = match rest {
            [b'l', b'l', b'd' | b'i' | b'u', ..] => 2,
            [b'l' | b'z', b'd' | b'i' | b'u', ..] => 1,
            _ => 0,
        };
        *rest = &rest[size..];
        let code = rest.split_off_first().copied().unwrap_or(0);
        Ok(Self { zero_pad, width, precision, long: size > 0, code, ..Self::default() })
    }

    /// Reads what follows a `%` as Python 3.12 does. A `*` takes its number from the inputs.
    ///
    /// # Safety
    /// The next inputs are an `int` for each `*`.
    unsafe fn read_full(rest: &mut &[u8], inputs: VaList) -> Res<Self> {
        let (mut spec, before) = (Self::default(), rest.len());
        loop {
            match rest.first() {
                Some(b'0') => spec.zero_pad = true,
                Some(b'-') => spec.flush_left = true,
                Some(b'#') if cfg!(Py_3_13) => spec.alternate = true,
                _ => break,
            }
            *rest = &rest[1..];
        }
        // SAFETY: promised by the caller.
        let given = |rest: &mut &[u8]| eat(rest, b"*").then(|| unsafe { inputs.int() });
        let width = match given(rest) {
            Some(width) => {
                spec.flush_left |= width < 0;
                Some(width.unsigned_abs() as usize)
            }
            None => decimal(rest, "width")?,
        };
        if eat(rest, b".") {
            spec.precision = match given(rest) {
                Some(precision) => usize::try_from(precision).ok(),
                None => decimal(rest, "precision")?,
            };
        }
        let size = [&b"ll"[..], b"l", b"z", b"t", b"j"].into_iter().find(|size| eat(rest, size));
        let is_bare = rest.len() == before;
        spec.code = rest.split_off_first().copied().unwrap_or(0);
        spec.is_ill_formed = match spec.code {
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => false,
            b'%' => !is_bare,
            b'c' | b'p' => size.is_some() || width.or(spec.precision).is_some(),
            b's' | b'V' => size.is_some_and(|size| size != b"l"),
            _ => size.is_some(),
        };
        Ok(Self { width: width.unwrap_or(0), long: size.is_some(), ..spec })
    }

    /// Takes a number or an address, and writes it plainly into `room`.
    ///
    /// # Safety
    /// That is the next input.
    unsafe fn number<'a>(&self, inputs: VaList, room: &'a mut [u8; 24]) -> &'a [u8] {
        let mut free = &mut room[..];
        // SAFETY: promised by the caller.
        _ = unsafe {
            let unsigned = || match self.long {
                true => inputs.long() as c_ulong,
                false => c_ulong::from(inputs.int() as u32),
            };
            match (self.code, self.long) {
                (b'p', _) => write!(free, "{:#x}", inputs.pointer() as usize),
                (b'o', _) => write!(free, "{:o}", unsigned()),
                (b'x', _) => write!(free, "{:x}", unsigned()),
                (b'X', _) => write!(free, "{:X}", unsigned()),
                (b'u', _) => write!(free, "{}", unsigned()),
                (_, true) => write!(free, "{}", inputs.long()),
                (_, false) => write!(free, "{}", inputs.int()),
            }
        };
        let unused = free.len();
        &room[..room.len() - unused]
    }
}

fn eat(rest: &mut &[u8], prefix: &[u8]) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn decimal(rest: &mut &[u8], what: &str) -> Res<Option<usize>> {
    let digits;
    (digits, *rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let append = |sum: isize, digit: &u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
    match digits.iter().try_fold(0, append) {
        Some(value) => Ok((!digits.is_empty()).then_some(value as usize)),
        None => fail!(PyExc_ValueError, "{what} too big"),
    }
}

/// # Safety
/// `data` is null, or is readable up to a NUL or the limit, whichever comes first.
unsafe fn c_string<'a>(data: *const c_char, limit: Option<usize>) -> &'a [u8] {
    if data.is_null() {
        return b"(null)";
    }
    // SAFETY: promised by the caller.
    unsafe {
        let len = limit.map_or_else(|| libc::strlen(data), |limit| libc::strnlen(data, limit));
        std::slice::from_raw_parts(data.cast(), len)
    }
}

/// Characters on their way to a `str`. Unlike a Rust string, they may be surrogates.
#[derive(Default)]
pub(super) struct TextBuilder(SmallVec<[u32; 256]>);

impl TextBuilder {
    pub(super) fn push_chars(&mut self, chars: impl ExactSizeIterator<Item = u32>) -> Res<()> {
        self.0.try_reserve(chars.len()).map_err(|_| OutOfMemory)?;
        self.0.extend(chars);
        Ok(())
    }

    fn push_ascii(&mut self, text: &[u8]) -> Res<()> {
        self.push_chars(text.iter().map(|byte| u32::from(*byte)))
    }

    pub(super) fn push_str(&mut self, text: &str) -> Res<()> {
        self.0.try_reserve(text.len()).map_err(|_| OutOfMemory)?;
        self.0.extend(text.chars().map(u32::from));
        Ok(())
    }

    /// Inserts `fill` at `at` until what is there from `start` on is `width` long.
    fn pad(&mut self, start: usize, at: usize, width: usize, fill: u8) -> Res<()> {
        let count = width.saturating_sub(self.0.len() - start);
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
    unsafe fn push_next(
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

    pub(super) fn finish(&self, gil: Gil) -> Res<Own> {
        Ok(text::new(gil, Chars::Ucs4(&self.0))?)
    }

    /// Raises an exception with this text as its message.
    pub(super) fn raise<T>(&self, class: HostRef) -> Res<T> {
        host!(PyErr_SetObject(class, &self.finish(class.gil())?))?;
        Err(Raised)
    }
}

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
                _ => out.0.push(byte.into()),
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
