//! The properties of characters, from the host's Unicode database.

use super::prelude::*;

passed_through! {
    _PyUnicode_IsAlpha(character: u32) -> c_int;
    _PyUnicode_IsDecimalDigit(character: u32) -> c_int;
    _PyUnicode_IsDigit(character: u32) -> c_int;
    _PyUnicode_IsNumeric(character: u32) -> c_int;
    _PyUnicode_IsLowercase(character: u32) -> c_int;
    _PyUnicode_IsUppercase(character: u32) -> c_int;
    _PyUnicode_IsTitlecase(character: u32) -> c_int;
    _PyUnicode_IsWhitespace(character: u32) -> c_int;
    _PyUnicode_IsLinebreak(character: u32) -> c_int;
    _PyUnicode_IsPrintable(character: u32) -> c_int;
    _PyUnicode_ToLowercase(character: u32) -> u32;
    _PyUnicode_ToUppercase(character: u32) -> u32;
    _PyUnicode_ToTitlecase(character: u32) -> u32;
    _PyUnicode_ToDecimalDigit(character: u32) -> c_int;
    _PyUnicode_ToDigit(character: u32) -> c_int;
    _PyUnicode_ToNumeric(character: u32) -> f64;
    PyOS_mystricmp(left: *const c_char, right: *const c_char) -> c_int;
    PyOS_mystrnicmp(left: *const c_char, right: *const c_char, limit: isize) -> c_int;
}

/// Which ASCII characters `str.isspace` accepts.
#[unsafe(export_name = "_PyPy_ascii_whitespace")]
static ASCII_WHITESPACE: [u8; 128] = {
    let (mut table, mut character) = ([0; 128], 0);
    while character < 128 {
        table[character] = matches!(character, 0x09..=0x0D | 0x1C..=0x20) as u8;
        character += 1;
    }
    table
};
