//! A format against the types of its arguments, which `typed_formats.h` gives as letters.

use std::iter::Peekable;

use smallvec::{SmallVec, smallvec};

use crate::abi;

/// What one argument must be: the letters that fit, and those in words. Any fits if there are none.
type Need = (&'static str, &'static str);
type Needs = SmallVec<[Need; 3]>;
type Codes<'a> = Peekable<std::iter::Copied<std::slice::Iter<'a, u8>>>;

const ANY: Need = ("", "");
const INT: Need = ("i", "an int");
/// `NULL` is a `long` in C++, and a pointer may well be printed as a number.
const LONG: Need = ("l1248fdpbo*", "an integer of 8 bytes");
const REAL: Need = ("r", "a double");
const POINTER: Need = ("l1248fdpbo*", "a pointer");
const TEXT: Need = ("l1*", "a string");
const OBJECT: Need = ("lo*", "an object");
/// Some authors cast the address of their own struct's pointer to `PyObject *`.
const TO_POINTER: Need = ("p8o*", "a pointer to a pointer");
const TO_LONG: Need = ("8p*", "a pointer to an integer of 8 bytes");
const TO_INT: Need = ("4*", "a pointer to an int");

fn parsing(code: u8, rest: &mut Codes) -> Option<Needs> {
    if code == b'e' {
        rest.next()?;
    }
    Some(match (code, rest.next_if(|next| b"#*!&".contains(next))) {
        (b':' | b';', _) => return None,
        (b'b' | b'B' | b'c', _) => smallvec![("1*", "a pointer to a char")],
        (b'h' | b'H', _) => smallvec![("2*", "a pointer to a short")],
        (b'i' | b'I' | b'C' | b'p', _) => smallvec![TO_INT],
        (b'l' | b'k' | b'L' | b'K' | b'n', _) => smallvec![TO_LONG],
        (b'f', _) => smallvec![("f*", "a pointer to a float")],
        (b'd', _) => smallvec![("d*", "a pointer to a double")],
        (b'D', _) => smallvec![POINTER],
        (b'O', Some(b'&')) => smallvec![ANY, ANY],
        (b'O', Some(b'!')) => smallvec![POINTER, TO_POINTER],
        (b'e', Some(b'#')) => smallvec![TEXT, TO_POINTER, TO_LONG],
        (b'e', _) => smallvec![TEXT, TO_POINTER],
        (_, Some(b'*')) => smallvec![("b*", "a pointer to a Py_buffer")],
        (_, Some(b'#')) => smallvec![TO_POINTER, TO_LONG],
        (b'A'..=b'Z' | b'a'..=b'z', _) => smallvec![TO_POINTER],
        _ => smallvec![],
    })
}

fn building(code: u8, rest: &mut Codes) -> Option<Needs> {
    Some(match (code, rest.next_if(|next| b"#&".contains(next))) {
        (b'b' | b'B' | b'h' | b'H' | b'i' | b'I' | b'c' | b'C' | b'p', _) => smallvec![INT],
        (b'l' | b'k' | b'L' | b'K' | b'n', _) => smallvec![LONG],
        (b'f' | b'd', _) => smallvec![REAL],
        (_, Some(b'&')) => smallvec![ANY, ANY],
        (b'O' | b'S' | b'N', _) => smallvec![OBJECT],
        (b'D' | b'u', None) => smallvec![POINTER],
        (b'u', _) => smallvec![POINTER, LONG],
        (b's' | b'z' | b'y' | b'U', None) => smallvec![TEXT],
        // Any data can be given by its length.
        (b's' | b'z' | b'y' | b'U', _) => smallvec![POINTER, LONG],
        _ => smallvec![],
    })
}

fn printing(code: u8, rest: &mut Codes) -> Option<Needs> {
    let (mut needs, mut is_long) = (Needs::new(), false);
    if code != b'%' {
        return Some(needs);
    }
    while let Some(flag) = rest.next_if(|next| b"-#.*0123456789lztj".contains(next)) {
        needs.extend((flag == b'*').then_some(INT));
        is_long |= flag.is_ascii_alphabetic();
    }
    needs.extend_from_slice(match rest.next()? {
        b'%' => &[],
        b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'c' => {
            if is_long {
                &[LONG]
            } else {
                &[INT]
            }
        }
        b's' => {
            if is_long {
                &[POINTER]
            } else {
                &[TEXT]
            }
        }
        b'p' => &[POINTER],
        b'A' | b'U' | b'S' | b'R' | b'T' | b'N' => &[OBJECT],
        b'V' => &[OBJECT, POINTER],
        _ => return None,
    });
    Some(needs)
}

fn describe(letter: u8) -> String {
    match letter {
        b'i' => "an int".into(),
        b'l' => "an integer of 8 bytes".into(),
        b'r' => "a real number".into(),
        b'1' => "a pointer to a char".into(),
        b'2' | b'4' | b'8' => format!("a pointer to an integer of {} bytes", letter as char),
        b'f' => "a pointer to a float".into(),
        b'd' => "a pointer to a double".into(),
        b'p' => "a pointer to a pointer".into(),
        b'b' => "a pointer to a Py_buffer".into(),
        b'o' => "an object".into(),
        _ => "a pointer".into(),
    }
}

/// What is wrong with the first argument that does not fit the format.
pub(crate) fn mismatch(format: &[u8], types: &[u8], language: std::ffi::c_int) -> Option<String> {
    let unit = match language {
        abi::CAGELINK_PARSES => parsing,
        abi::CAGELINK_BUILDS => building,
        _ => printing,
    };
    let (mut codes, mut types) = (format.iter().copied().peekable(), types.iter().zip(1..));
    loop {
        let start = format.len() - codes.len();
        for (letters, words) in unit(codes.next()?, &mut codes)? {
            let code = format[start..format.len() - codes.len()].escape_ascii();
            let Some((letter, number)) = types.next() else {
                return Some(format!("no argument is left for `{code}`"));
            };
            if !letters.is_empty() && *letter != b'?' && !letters.as_bytes().contains(letter) {
                let given = describe(*letter);
                return Some(format!(
                    "`{code}` needs {words}, and argument {number} for the format is {given}"
                ));
            }
        }
    }
}
