//! Matching arguments that have no names to a format, or to a plain list of targets.

use std::ffi::CStr;

use super::parser::Parser;
use super::syntax::{Arity, counted};
use crate::abi::VaList;
use crate::host::{Res, fail};
use crate::object::Obj;

impl Parser<'_> {
    /// `PyArg_ParseTuple`.
    #[inline]
    pub(super) fn positional(&mut self, args: &[Option<Obj>]) -> Res<()> {
        let arity = self.cursor.arity(false)?;
        if !(arity.min..=arity.max).contains(&args.len()) {
            return self.wrong_count(&arity, args.len());
        }
        for (index, value) in args.iter().enumerate() {
            self.cursor.eat(b'|');
            self.argument(*value, index + 1)?;
        }
        let next = self.cursor.peek();
        let sound =
            self.cursor.at_end() || next.is_ascii_alphabetic() || matches!(next, b'(' | b'|');
        if sound { Ok(()) } else { self.cursor.malformed() }
    }

    #[cold]
    fn wrong_count(&self, arity: &Arity, given: usize) -> Res<()> {
        let label = self.cursor.label();
        let (function, wanted) =
            (label.function(150, "function"), arity.missed_by(given, "exactly "));
        let wanted = format!("{}{}", wanted.0, counted(wanted.1, ""));
        Err(label.type_error(format_args!("{function} takes {wanted} ({given} given)")))
    }

    /// `PyArg_Parse`, whose format describes one object or none.
    pub(super) fn single(&mut self, value: Option<Obj>) -> Res<()> {
        let Arity { min, max } = self.cursor.arity(false)?;
        let takes = match (min, max, value) {
            (_, 0, None) => return Ok(()),
            (1, 1, Some(_)) => return self.argument(value, 0),
            (_, 0, Some(_)) => "no arguments",
            (1, 1, None) => "at least one argument",
            _ => return fail!(PyExc_SystemError, "old style getargs format uses new features"),
        };
        fail!(PyExc_TypeError, "{} takes {takes}", self.cursor.label().function(200, "function"))
    }
}

impl Arity {
    /// The bound that `given` breaks, after the words for it.
    fn missed_by(&self, given: usize, exactly: &'static str) -> (&'static str, usize) {
        match () {
            _ if self.min == self.max => (exactly, self.min),
            _ if given < self.min => ("at least ", self.min),
            _ => ("at most ", self.max),
        }
    }
}

#[inline]
pub(super) fn check_count(name: Option<&CStr>, given: isize, min: isize, max: isize) -> Res<()> {
    if (min..=max).contains(&given) { Ok(()) } else { wrong_length(name, given, min, max) }
}

#[cold]
fn wrong_length(name: Option<&CStr>, given: isize, min: isize, max: isize) -> Res<()> {
    let arity = Arity { min: min.max(0) as usize, max: max.max(0) as usize };
    let (bound, count) = arity.missed_by(given as usize, "");
    let Some(name) = name.map(CStr::to_string_lossy) else {
        let elements = if count == 1 { "element" } else { "elements" };
        return fail!(
            PyExc_TypeError,
            "unpacked tuple should have {bound}{count} {elements}, but has {given}"
        );
    };
    fail!(PyExc_TypeError, "{name:.200} expected {bound}{}, got {given}", counted(count, ""))
}

/// `PyArg_UnpackTuple`.
///
/// # Safety
/// `targets` holds `max` pointers to `PyObject *`.
#[inline]
pub(super) unsafe fn unpack(
    args: &[Option<Obj>],
    name: Option<&CStr>,
    (min, max): (isize, isize),
    targets: VaList,
) -> Res<()> {
    check_count(name, args.len() as isize, min, max)?;
    for value in args {
        // SAFETY: there are no more arguments than targets.
        unsafe { targets.pointer().cast::<Option<Obj>>().write(*value) };
    }
    Ok(())
}
