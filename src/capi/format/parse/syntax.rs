//! The syntax of a `PyArg_Parse*` format, and the names that it gives to error messages.

use std::borrow::Cow;
use std::fmt::Arguments;

use crate::capi::format::cursor::Cursor;
use crate::host::error::{exception, raise};
use crate::host::{Raised, Res, fail};

/// CPython's limit on nested parentheses. It bounds our recursion.
const DEEPEST: usize = 30;

/// One conversion, such as `i`, `s#` or `et`.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    pub(super) code: u8,
    /// The letter after an `e`.
    pub(super) variant: u8,
    /// One of `#*!&`, or zero.
    pub(super) suffix: u8,
}

impl Unit {
    /// Whether what the unit gives is valid only for as long as the argument.
    fn borrows(self) -> bool {
        match self.code {
            b'O' => self.suffix != b'&',
            b's' | b'z' | b'y' => self.suffix != b'*',
            code => b"SUY".contains(&code),
        }
    }

    /// How many pointers the caller passes for this unit, or `None` if there is no such unit.
    pub(super) fn pointers(self) -> Option<usize> {
        let extra = usize::from(matches!(self.suffix, b'#' | b'!' | b'&'));
        match self.code {
            b'e' => matches!(self.variant, b's' | b't').then_some(2 + extra),
            b'u' | b'Z' => cfg!(not(Py_3_12)).then_some(1 + extra),
            b'w' => (cfg!(not(Py_3_13)) || self.suffix == b'*').then_some(1 + extra),
            code => b"bBhHiIlkLKnfdDcCpOSUYszy".contains(&code).then_some(1 + extra),
        }
    }
}

/// What a run of units asks for.
pub(super) struct Arity {
    pub(super) min: usize,
    pub(super) max: usize,
}

impl<'a> Cursor<'a> {
    /// Whether the units are over. A name or a message may follow.
    #[inline]
    pub(super) fn at_end(&self) -> bool {
        matches!(self.peek(), 0 | b':' | b';')
    }

    #[inline]
    pub(super) fn unit(&mut self) -> Unit {
        let code = self.next();
        let variant = if code == b'e' { self.next() } else { 0 };
        let has_suffix = matches!(
            (code, self.peek()),
            (b's' | b'z' | b'y' | b'u' | b'Z' | b'e', b'#')
                | (b's' | b'z' | b'y' | b'w', b'*')
                | (b'O', b'!' | b'&')
        );
        Unit { code, variant, suffix: if has_suffix { self.next() } else { 0 } }
    }

    /// Counts the items from here to the end or, if `in_group`, to the closing parenthesis.
    #[inline]
    pub(super) fn arity(mut self, in_group: bool) -> Res<Arity> {
        let (mut depth, mut min, mut max) = (0, None, 0);
        loop {
            match self.next() {
                0 | b':' | b';' if depth == 0 && !in_group => break,
                b')' if depth == 0 && in_group => break,
                b')' if depth > 0 => depth -= 1,
                b'(' if depth < DEEPEST => {
                    (max, depth) = (max + usize::from(depth == 0), depth + 1)
                }
                0 | b':' | b';' | b'(' | b')' => return self.malformed(),
                b'|' if depth == 0 => min = Some(max),
                code => {
                    max += usize::from(depth == 0 && code.is_ascii_alphabetic() && code != b'e')
                }
            }
        }
        Ok(Arity { min: min.unwrap_or(max), max })
    }

    /// Whether any unit from here to the closing parenthesis borrows from its item.
    pub(super) fn group_borrows(mut self) -> bool {
        let mut depth = 0;
        loop {
            match self.unit() {
                unit if unit.borrows() => return true,
                Unit { code: b'(', .. } => depth += 1,
                Unit { code: b')', .. } if depth > 0 => depth -= 1,
                Unit { code: b')' | 0, .. } => return false,
                _ => {}
            }
        }
    }

    #[cold]
    pub(super) fn malformed<T>(&self) -> Res<T> {
        fail!(
            PyExc_SystemError,
            "bad format string: {:.200}",
            String::from_utf8_lossy(self.format())
        )
    }

    pub(super) fn remainder(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.rest())
    }

    #[cold]
    pub(super) fn label(&self) -> Label<'a> {
        let format = self.format();
        let end = format.iter().position(|byte| matches!(byte, b':' | b';'));
        let after = |mark| end.filter(|end| format[*end] == mark).map(|end| &format[end + 1..]);
        Label { name: after(b':'), message: after(b';') }
    }
}

/// What follows the units: `:name` or `;message`.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub(super) name: Option<&'a [u8]>,
    pub(super) message: Option<&'a [u8]>,
}

impl Label<'_> {
    /// `name()`, cut to `limit` characters, or else `fallback`.
    pub(super) fn function(&self, limit: usize, fallback: &str) -> String {
        let named = |name| format!("{:.limit$}()", String::from_utf8_lossy(name));
        self.name.map_or_else(|| fallback.to_owned(), named)
    }

    /// Raises a `TypeError` with the format's own message if it has one, and otherwise with this.
    #[cold]
    pub(super) fn type_error(&self, message: Arguments) -> Raised {
        let own = self.message.map(String::from_utf8_lossy);
        let text = own.unwrap_or_else(|| message.to_string().into());
        raise(exception!(PyExc_TypeError), format_args!("{text}"))
    }
}

/// "1 argument" or "2 arguments", with `kind` before the noun.
pub(super) fn counted(count: usize, kind: &str) -> String {
    format!("{count} {kind}argument{}", if count == 1 { "" } else { "s" })
}
