//! Encoding and decoding strings, and the codec registry.

use libc::wchar_t;

use super::bytes::{BEYOND_MEMORY, slice};
use super::prelude::*;
use crate::object::Chars;
use crate::object::text::{self, Text};
use crate::object::{bytes, memory};

#[export]
fn PyUnicode_GetDefaultEncoding() -> &'static CStr {
    c"utf-8"
}

/// The bytes that C passes to a decoder, unless their size is one that the host must refuse.
fn input(data: &*const c_char, len: isize) -> Option<&[u8]> {
    let len = usize::try_from(len).ok().filter(|len| *len < BEYOND_MEMORY);
    // SAFETY: C passes `len` bytes.
    len.map(|len| unsafe { slice(data.cast(), len) })
}

#[export]
fn PyUnicode_DecodeUTF8(
    gil: Gil,
    data: *const c_char,
    len: isize,
    errors: Option<&CStr>,
) -> Res<Own> {
    match input(&data, len) {
        Some(ascii) if ascii.is_ascii() => Ok(text::from_ascii(gil, ascii)?),
        bytes => match bytes.and_then(|bytes| std::str::from_utf8(bytes).ok()) {
            Some(valid) => Ok(text::from_str(gil, valid)?),
            None => adopt(host!(PyUnicode_DecodeUTF8(data, len, errors))?),
        },
    }
}

#[export]
fn PyUnicode_DecodeASCII(
    gil: Gil,
    data: *const c_char,
    len: isize,
    errors: Option<&CStr>,
) -> Res<Own> {
    match input(&data, len).filter(|bytes| bytes.is_ascii()) {
        Some(ascii) => Ok(text::from_ascii(gil, ascii)?),
        None => adopt(host!(PyUnicode_DecodeASCII(data, len, errors))?),
    }
}

#[export]
fn PyUnicode_DecodeLatin1(
    gil: Gil,
    data: *const c_char,
    len: isize,
    errors: Option<&CStr>,
) -> Res<Own> {
    input(&data, len).map_or_else(
        || adopt(host!(PyUnicode_DecodeLatin1(data, len, errors))?),
        |bytes| Ok(text::new(gil, Chars::Ucs1(bytes))?),
    )
}

/// The UTF-8 form of a string that has one.
fn encoded(object: Obj) -> Res<Option<Own>> {
    let data = Text::borrowed(&object).map(Text::utf8).transpose()?.flatten();
    Ok(data.map(|data| bytes::new(object.gil(), data)).transpose()?)
}

#[export]
fn PyUnicode_AsUTF8String(object: Obj) -> Res<Own> {
    encoded(object)?.map_or_else(|| adopt(host!(PyUnicode_AsUTF8String(object))?), Ok)
}

#[export]
fn PyUnicode_AsEncodedString(
    object: Obj,
    encoding: Option<&CStr>,
    errors: Option<&CStr>,
) -> Res<Own> {
    let is_utf8 = encoding.is_none_or(|name| {
        [&b"utf-8"[..], b"utf8"].iter().any(|known| name.to_bytes().eq_ignore_ascii_case(known))
    });
    // In development mode the host looks up any other handler, even if it needs none.
    let is_built_in = errors.is_none_or(|name| {
        [c"strict", c"ignore", c"replace", c"surrogateescape", c"surrogatepass"].contains(&name)
    });
    let known = if is_utf8 && is_built_in { encoded(object)? } else { None };
    known.map_or_else(|| adopt(host!(PyUnicode_AsEncodedString(object, encoding, errors))?), Ok)
}

type Data = *const c_char;

forwarded! {
    PyUnicode_Decode(data: Data, len: isize, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_FromEncodedObject(object: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_AsEncodedObject(text: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_AsEncodedUnicode(text: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_AsDecodedObject(text: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_AsDecodedUnicode(text: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeUTF7(data: Data, len: isize, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeUnicodeEscape(data: Data, len: isize, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeRawUnicodeEscape(data: Data, len: isize, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeUTF7Stateful(data: Data, len: isize, errors: Option<&CStr>, consumed: *mut isize) -> Own;
    PyUnicode_DecodeUTF8Stateful(data: Data, len: isize, errors: Option<&CStr>, consumed: *mut isize) -> Own;
    PyUnicode_DecodeUTF16(data: Data, len: isize, errors: Option<&CStr>, order: *mut c_int) -> Own;
    PyUnicode_DecodeUTF32(data: Data, len: isize, errors: Option<&CStr>, order: *mut c_int) -> Own;
    PyUnicode_DecodeUTF16Stateful(data: Data, len: isize, errors: Option<&CStr>, order: *mut c_int, consumed: *mut isize) -> Own;
    PyUnicode_DecodeUTF32Stateful(data: Data, len: isize, errors: Option<&CStr>, order: *mut c_int, consumed: *mut isize) -> Own;
    PyUnicode_AsASCIIString(text: Obj) -> Own;
    PyUnicode_AsLatin1String(text: Obj) -> Own;
    PyUnicode_AsUTF16String(text: Obj) -> Own;
    PyUnicode_AsUTF32String(text: Obj) -> Own;
    PyUnicode_AsUnicodeEscapeString(text: Obj) -> Own;
    PyUnicode_AsRawUnicodeEscapeString(text: Obj) -> Own;
    PyUnicode_DecodeCharmap(data: Data, len: isize, mapping: Option<Obj>, errors: Option<&CStr>) -> Own;
    PyUnicode_AsCharmapString(text: Obj, mapping: Option<Obj>) -> Own;
    PyUnicode_BuildEncodingMap(text: Obj) -> Own;
    PyUnicode_DecodeLocale(data: &CStr, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeLocaleAndSize(data: Data, len: isize, errors: Option<&CStr>) -> Own;
    PyUnicode_EncodeLocale(text: Obj, errors: Option<&CStr>) -> Own;
    PyUnicode_DecodeFSDefault(data: &CStr) -> Own;
    PyUnicode_DecodeFSDefaultAndSize(data: Data, len: isize) -> Own;
    PyUnicode_EncodeFSDefault(text: Obj) -> Own;
    PyCodec_Register(search: Obj) -> ();
    PyCodec_Unregister(search: Obj) -> ();
    PyCodec_KnownEncoding(encoding: &CStr) -> c_int;
    PyCodec_Encode(object: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyCodec_Decode(object: Obj, encoding: Option<&CStr>, errors: Option<&CStr>) -> Own;
    PyCodec_Encoder(encoding: &CStr) -> Own;
    PyCodec_Decoder(encoding: &CStr) -> Own;
    PyCodec_IncrementalEncoder(encoding: &CStr, errors: Option<&CStr>) -> Own;
    PyCodec_IncrementalDecoder(encoding: &CStr, errors: Option<&CStr>) -> Own;
    PyCodec_StreamReader(encoding: &CStr, stream: Obj, errors: Option<&CStr>) -> Own;
    PyCodec_StreamWriter(encoding: &CStr, stream: Obj, errors: Option<&CStr>) -> Own;
    PyCodec_RegisterError(name: &CStr, handler: Obj) -> ();
    PyCodec_LookupError(name: Option<&CStr>) -> Own;
    PyCodec_StrictErrors(error: Obj) -> Own;
    PyCodec_IgnoreErrors(error: Obj) -> Own;
    PyCodec_ReplaceErrors(error: Obj) -> Own;
    PyCodec_XMLCharRefReplaceErrors(error: Obj) -> Own;
    PyCodec_BackslashReplaceErrors(error: Obj) -> Own;
    PyCodec_NameReplaceErrors(error: Obj) -> Own;
}

/// Works without the GIL, and sets no exception.
#[export]
fn Py_DecodeLocale(data: *const c_char, len: *mut usize) -> *mut wchar_t {
    // SAFETY: C passes a C string. The host's result is moved to the allocator that C frees it with.
    unsafe {
        let decoded = sys::Py_DecodeLocale(data, len.cast());
        if decoded.is_null() {
            return decoded;
        }
        let size = (libc::wcslen(decoded) + 1) * size_of::<wchar_t>();
        let copy =
            memory::raw_alloc(size).inspect(|copy| copy.as_ptr().copy_from(decoded.cast(), size));
        sys::PyMem_RawFree(decoded.cast());
        copy.map_or(null_mut(), |copy| copy.as_ptr().cast())
    }
}

#[export]
fn Py_EncodeLocale(text: *const wchar_t, error_at: *mut usize) -> Res<*mut c_char> {
    super::floats::rehome(host_raw!(Py_EncodeLocale(text, error_at.cast::<isize>()))?)
}

/// Converters for the `O&` unit. Called with no object, they release what they made.
macro_rules! path_converters {
    ($($name:ident)*) => {$(
        #[export]
        fn $name(path: Option<Obj>, result: *mut c_void) -> c_int {
            let convert = |path: Obj| {
                let mut converted = null_mut::<sys::PyObject>();
                host_raw!($name(path, (&raw mut converted).cast::<c_void>()))?;
                // SAFETY: the host left a new reference, or null with an exception.
                adopt(unsafe { Host::new(converted) }?)
            };
            // SAFETY: C passes a place for an object, which holds ours when it asks for the release.
            unsafe {
                match path.map(convert) {
                    Some(Ok(converted)) => result.cast::<*mut PyObject>().write(converted.into_ptr()),
                    Some(Err(_)) => return 0,
                    None => drop(Own::swap(result.cast(), None)),
                }
            }
            if path.is_some() { abi::Py_CLEANUP_SUPPORTED as c_int } else { 1 }
        }
    )*};
}

path_converters!(PyUnicode_FSConverter PyUnicode_FSDecoder);
