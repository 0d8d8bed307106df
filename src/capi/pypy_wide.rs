//! The functions on arrays of `wchar_t` that PyPy has kept, and CPython has removed.

use libc::wchar_t;

use super::characters::{_PyUnicode_IsWhitespace, _PyUnicode_ToDecimalDigit};
use super::prelude::*;

fn text(characters: *const wchar_t, length: isize) -> Res<Host> {
    host!(PyUnicode_FromWideChar(characters, length))
}

macro_rules! encoders {
    ($($name:ident $encoding:literal)*) => {$(
        #[export]
        fn $name(characters: *const wchar_t, length: isize, errors: Option<&CStr>) -> Res<Own> {
            adopt(host!(PyUnicode_AsEncodedString(text(characters, length)?, $encoding, errors))?)
        }
    )*};
}

encoders!(PyUnicode_EncodeASCII c"ascii" PyUnicode_EncodeLatin1 c"latin-1" PyUnicode_EncodeUTF8 c"utf-8");

#[export]
fn PyLong_FromUnicode(characters: *mut wchar_t, length: isize, base: c_int) -> Res<Own> {
    adopt(host!(PyLong_FromUnicodeObject(text(characters, length)?, base))?)
}

/// The characters, with each digit in ASCII, and each space too if `with_spaces`.
fn with_plain_digits(characters: *const wchar_t, length: isize, with_spaces: bool) -> Res<Host> {
    let plain = |character: u32| match _PyUnicode_ToDecimalDigit(character) {
        digit @ 0.. => b'0' as wchar_t + digit as wchar_t,
        _ if with_spaces && _PyUnicode_IsWhitespace(character) != 0 => b' '.into(),
        _ => character as wchar_t,
    };
    let changed = Vec::from_iter(text(characters, length)?.as_text()?.chars.iter().map(plain));
    text(changed.as_ptr(), changed.len() as isize)
}

#[export]
fn PyUnicode_TransformDecimalToASCII(characters: *mut wchar_t, length: isize) -> Res<Own> {
    adopt(with_plain_digits(characters, length, false)?)
}

#[export]
fn PyUnicode_EncodeDecimal(
    characters: *mut wchar_t,
    length: isize,
    output: *mut c_char,
    errors: Option<&CStr>,
) -> Res<()> {
    let plain = with_plain_digits(characters, length, true)?;
    let encoded = host!(PyUnicode_AsEncodedString(plain, c"latin-1", errors))?;
    let bytes = encoded.as_bytes().ok_or(Raised)?;
    // SAFETY: C gives room for the result and the NUL that follows it.
    unsafe { output.copy_from_nonoverlapping(bytes.as_ptr().cast(), bytes.len() + 1) };
    Ok(())
}

#[export]
fn PyUnicode_GetMax() -> wchar_t {
    char::MAX as wchar_t
}

#[export]
fn Py_UNICODE_COPY(target: *mut wchar_t, source: *mut wchar_t, length: isize) {
    // SAFETY: C passes two arrays of this length.
    unsafe { target.copy_from(source, length.max(0) as usize) };
}
