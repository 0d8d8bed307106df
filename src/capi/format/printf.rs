//! The printf dialects of `PyUnicode_FromFormat` and `PyBytes_FromFormat`, as of Python 3.11.

use std::io::Write;
use std::iter::repeat_n;

use smallvec::SmallVec;

use crate::abi::VaList;
use crate::capi::objects::{PyObject_ASCII, PyObject_Repr, PyObject_Str};
use crate::capi::prelude::*;
use crate::object::Chars;
use crate::object::text::{self, MAX_CHAR, Text};
use crate::object::{OutOfMemory, bytes};

/// One `%` conversion.
struct Spec {
    zero_pad: bool,
    width: usize,
    precision: Option<usize>,
    /// `l`, `ll` or `z`, which are all one size here.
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
        Ok(Self { zero_pad, width, precision, long: size > 0, code })
    }

    /// Takes a number or an address, and writes it plainly into `room`.
    ///
    /// # Safety
    /// That is the next input.
    unsafe fn number<'a>(&self, inputs: VaList, room: &'a mut [u8; 24]) -> &'a [u8] {
        let mut free = &mut room[..];
        // SAFETY: promised by the caller.
        _ = unsafe {
            match (self.code, self.long) {
                (b'p', _) => write!(free, "{:#x}", inputs.pointer() as usize),
                (b'x', _) => write!(free, "{:x}", inputs.int()),
                (b'u', true) => write!(free, "{}", inputs.long() as c_ulong),
                (b'u', false) => write!(free, "{}", inputs.int() as u32),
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
        if spec.zero_pad { self.pad(start, digits, spec.width, b'0') } else { Ok(()) }
    }

    fn push_text(&mut self, spec: &Spec, object: Option<Obj>) -> Res<()> {
        let Some(text) = object.and_then(Text::of) else {
            return error::bad_call("PyUnicode_FromFormat");
        };
        self.push_chars(text.chars().iter().take(spec.precision.unwrap_or(usize::MAX)))
    }

    /// Adds one conversion, and says whether it is one that exists.
    ///
    /// # Safety
    /// The next inputs are what the conversion documents.
    unsafe fn convert(&mut self, spec: &Spec, inputs: VaList) -> Res<bool> {
        let start = self.0.len();
        // SAFETY: promised by the caller.
        unsafe {
            let utf8 = |data: *mut _| String::from_utf8_lossy(c_string(data as _, spec.precision));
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
                b's' => self.push_str(&utf8(inputs.pointer()))?,
                b'U' => self.push_text(spec, Obj::new(inputs.pointer()).map(observer::used))?,
                b'V' => match (Obj::new(inputs.pointer()).map(observer::used), inputs.pointer()) {
                    (None, fallback) => self.push_str(&utf8(fallback))?,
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
        self.pad(start, start, spec.width, b' ').and(Ok(true))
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
    let mut out = TextBuilder::default();
    let mut rest = format.to_bytes();
    let write_all = |inputs| {
        while let Some(&byte) = rest.first() {
            let whole = rest;
            rest = &rest[1..];
            match byte {
                // SAFETY: C passes what the format documents.
                b'%' if unsafe { out.convert(&Spec::read(&mut rest, false)?, inputs)? } => {}
                // After an unknown conversion the inputs are unknown too, so the rest is copied.
                b'%' => return out.push_ascii(whole),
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
