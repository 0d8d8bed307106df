//! Reading one `%` conversion.

use crate::abi::VaList;
use crate::capi::prelude::*;
use std::io::Write;

/// What becomes of a conversion that does not exist.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::capi::format) enum Unknown {
    /// The inputs after it are unknown too, so the rest of the format is copied.
    Copied,
    Refused,
}

impl Unknown {
    pub(in crate::capi::format) const IN_HOST_VIEW: Self =
        if cfg!(Py_3_12) { Self::Refused } else { Self::Copied };
}

/// One `%` conversion.
#[derive(Default)]
pub(super) struct Spec {
    pub(super) zero_pad: bool,
    /// `-`: the padding comes last.
    pub(super) flush_left: bool,
    /// `#`: a colon follows a type's module.
    pub(super) alternate: bool,
    /// Whether it has a size, a width or a precision that its code does not take.
    pub(super) is_ill_formed: bool,
    pub(super) width: usize,
    pub(super) precision: Option<usize>,
    /// `l`, `ll`, `z`, `t` or `j`, which are all one size here.
    pub(super) long: bool,
    pub(super) code: u8,
}

const _: () =
    assert!(size_of::<c_ulong>() == size_of::<u64>() && size_of::<usize>() == size_of::<u64>());

impl Spec {
    /// Reads what follows a `%`. With `lenient`, flags that mean nothing are stepped over.
    pub(super) fn read(rest: &mut &[u8], lenient: bool) -> Res<Self> {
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
    pub(super) unsafe fn read_full(rest: &mut &[u8], inputs: VaList) -> Res<Self> {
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
        let size = match *rest {
            [b'l', b'l', ..] => rest.split_off(..2),
            [b'l' | b'z' | b't' | b'j', ..] => rest.split_off(..1),
            _ => None,
        };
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
    pub(super) unsafe fn number<'a>(&self, inputs: VaList, room: &'a mut [u8; 24]) -> &'a [u8] {
        let (mut free, mut digits) = (&mut room[..], itoa::Buffer::new());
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
                (b'u', _) => free.write_all(digits.format(unsigned()).as_bytes()),
                (_, true) => free.write_all(digits.format(inputs.long()).as_bytes()),
                (_, false) => free.write_all(digits.format(inputs.int()).as_bytes()),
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
pub(super) unsafe fn c_string<'a>(data: *const c_char, limit: Option<usize>) -> &'a [u8] {
    if data.is_null() {
        return b"(null)";
    }
    // SAFETY: promised by the caller.
    unsafe {
        let len = limit.map_or_else(|| libc::strlen(data), |limit| libc::strnlen(data, limit));
        std::slice::from_raw_parts(data.cast(), len)
    }
}
