//! Walking a format beside the caller's pointers, and undoing the work on failure.

use std::fmt::Write;

use smallvec::SmallVec;

use crate::abi::{Py_buffer, VaList};
use crate::capi::format::Lengths;
use crate::capi::format::cursor::Cursor;
use crate::capi::lists::PyList_GetItem;
use crate::capi::prelude::*;
use crate::capi::sequences::{PySequence_Check, PySequence_GetItem, PySequence_Size};
use crate::host::builtins::buffer;
use crate::object::memory;
use crate::object::tuple::Tuple;

/// The function of an `O&` unit.
pub(super) type Converter = unsafe extern "C" fn(*mut PyObject, *mut c_void) -> c_int;

/// Something a unit acquired, which is the caller's only if the whole parse succeeds.
pub(super) enum Acquired {
    Buffer(*mut Py_buffer),
    Memory(*mut *mut c_char),
    Converted(Converter, *mut c_void),
}

/// Why an argument was refused. With no complaint, an exception says why.
pub(super) struct Fault(Option<Box<Complaint>>);

struct Complaint {
    /// One in parentheses blames the C code and not the argument.
    text: String,
    /// The indices that lead to the item at fault, innermost first.
    path: Vec<usize>,
}

pub(super) type Parsed<T = ()> = Result<T, Fault>;

impl From<Raised> for Fault {
    fn from(_: Raised) -> Self {
        Self(None)
    }
}

impl Fault {
    #[cold]
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self(Some(Box::new(Complaint { text: text.into(), path: Vec::new() })))
    }

    #[cold]
    pub(super) fn expected(what: &str, given: Obj) -> Self {
        Self::new(must_be(what, given))
    }

    fn within(mut self, index: usize) -> Self {
        if let Some(complaint) = &mut self.0 {
            complaint.path.push(index);
        }
        self
    }
}

pub(super) fn must_be(what: &str, given: Obj) -> String {
    let actual = if given.is_none() { "None".into() } else { given.ty().name() };
    format!("must be {what:.50}, not {actual:.50}")
}

#[cold]
pub(super) fn deprecate(message: &str) -> Res<()> {
    let message = Host::text(message)?;
    host!(PyErr_WarnEx(exception!(PyExc_DeprecationWarning), message.utf8()?, 1_isize)).map(drop)
}

pub(super) struct Parser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) lengths: Lengths,
    pub(super) acquired: SmallVec<[Acquired; 8]>,
    targets: VaList,
    gil: Gil,
}

impl Parser<'_> {
    /// Runs `parse`, and releases what it acquired if it fails.
    ///
    /// # Safety
    /// `targets` holds the pointers that `format` documents. Every method counts on that.
    #[inline]
    pub(super) unsafe fn run(
        gil: Gil,
        format: &CStr,
        targets: VaList,
        lengths: Lengths,
        parse: impl FnOnce(&mut Parser) -> Res<()>,
    ) -> Res<()> {
        let with_targets = |targets| {
            let cursor = Cursor::new(format);
            let mut parser = Parser { cursor, lengths, acquired: SmallVec::new(), targets, gil };
            parse(&mut parser).inspect_err(|_| parser.undo(gil))
        };
        // SAFETY: the list is live, and the parser dies before its copy.
        unsafe { targets.with_copy(with_targets) }
    }

    #[cold]
    fn undo(&mut self, gil: Gil) {
        for acquired in self.acquired.drain(..) {
            // SAFETY: each pointer is one of the caller's targets, which a unit has filled.
            unsafe {
                match acquired {
                    Acquired::Buffer(view) => buffer::release(view),
                    Acquired::Memory(place) => memory::free(gil, place.replace(null_mut()).cast()),
                    Acquired::Converted(convert, place) => _ = convert(null_mut(), place),
                }
            }
        }
    }

    /// The caller's next pointer.
    #[inline]
    pub(super) fn pointer<T>(&mut self) -> *mut T {
        // SAFETY: the format asks for a pointer here, and `run` was promised one.
        unsafe { self.targets.pointer().cast() }
    }

    /// Writes through the caller's next pointer. `T` must be what the current unit documents.
    #[inline]
    pub(super) fn store<T>(&mut self, value: T) -> Parsed {
        // SAFETY: `run` was promised a target of the unit's type.
        unsafe { self.pointer::<T>().write_unaligned(value) };
        Ok(())
    }

    /// Converts one whole argument. `position` counts from 1, and is 0 where there is only one.
    #[inline(always)]
    pub(super) fn argument(&mut self, value: Option<Obj>, position: usize) -> Res<()> {
        match value {
            Some(value) if self.convert_at_once(value) => Ok(()),
            _ => self.other_argument(value, position),
        }
    }

    #[inline(never)]
    fn other_argument(&mut self, value: Option<Obj>, position: usize) -> Res<()> {
        self.item(value).map_err(|fault| self.report(fault, position))
    }

    fn item(&mut self, value: Option<Obj>) -> Parsed {
        let Some(value) = value else { return Err(Fault::new("(an item that is not filled in)")) };
        if self.cursor.eat(b'(') {
            return self.group(value);
        }
        let unit = self.cursor.unit();
        self.convert(unit, value)
    }

    #[inline(never)]
    fn group(&mut self, value: Obj) -> Parsed {
        let count = self.cursor.arity(true)?.max;
        let kind = self.admit_sequence(value, count)?;
        let len = PySequence_Size(value)? as usize;
        if len != count {
            return Err(Fault::new(format!("must be {kind} of length {count}, not {len}")));
        }
        (0..count).try_for_each(|index| self.element(value, index).map_err(|f| f.within(index)))?;
        if !self.cursor.eat(b')') {
            self.cursor.malformed()?;
        }
        Ok(())
    }

    /// Refuses what cannot stand for a group of `count` items, and names what can.
    fn admit_sequence(&self, value: Obj, count: usize) -> Parsed<&'static str> {
        let is_text = cfg!(Py_3_14) && (value.is_str() || value.is_a(named::BYTE_ARRAY));
        if is_text || value.is_bytes() || !PySequence_Check(value) {
            let kind = if cfg!(Py_3_14) { "tuple" } else { "sequence" };
            return Err(Fault::expected(&format!("{count}-item {kind}"), value));
        }
        if cfg!(Py_3_14) && Tuple::of(value).is_some() {
            return Ok("tuple");
        }
        if cfg!(Py_3_14) && self.cursor.group_borrows() {
            deprecate(&format!("argument {}", must_be(&format!("{count}-item tuple"), value)))?;
            return Ok("tuple");
        }
        Ok("sequence")
    }

    /// What a unit takes from an item must last as long as the sequence, so it is borrowed if it can be.
    fn element(&mut self, sequence: Obj, index: usize) -> Parsed {
        if let Some(tuple) = Tuple::of(sequence).filter(|_| sequence.is(statics::TUPLE)) {
            return self.item(tuple.items()[index]);
        }
        let item = match sequence.is(statics::LIST) {
            true => PyList_GetItem(sequence, index as isize).map(|item| item.map(Obj::own)),
            false => PySequence_GetItem(sequence, index as isize).map(Some),
        };
        let Ok(item) = item else {
            if cfg!(Py_3_14) {
                return Err(Raised.into());
            }
            error::clear();
            return Err(Fault::new("is not retrievable"));
        };
        self.item(item.as_deref().copied())
    }

    /// Steps over an argument that was not given.
    pub(super) fn skip(&mut self) -> Res<()> {
        let start = self.cursor;
        let Err(complaint) = self.skip_item()? else { return Ok(()) };
        fail!(PyExc_SystemError, "{complaint}: '{}'", start.remainder())
    }

    fn skip_item(&mut self) -> Res<Result<(), &'static str>> {
        if self.cursor.eat(b'(') {
            crate::host::support::stack::check(self.gil)?;
            while !self.cursor.eat(b')') {
                if self.cursor.at_end() {
                    return Ok(Err("Unmatched left paren in format string"));
                } else if let complaint @ Err(_) = self.skip_item()? {
                    return Ok(complaint);
                }
            }
            return Ok(Ok(()));
        }
        let unit = self.cursor.unit();
        let Some(pointers) = unit.pointers() else {
            let is_paren = unit.code == b')';
            return Ok(Err(if is_paren {
                "Unmatched right paren in format string"
            } else {
                "impossible<bad format char>"
            }));
        };
        if unit.suffix == b'#' {
            self.lengths.require()?;
        }
        (0..pointers).for_each(|_| _ = self.pointer::<c_void>());
        Ok(Ok(()))
    }

    #[cold]
    fn report(&self, fault: Fault, mut position: usize) -> Raised {
        let Some(mut complaint) = fault.0.filter(|_| error::occurred().is_none()) else {
            return Raised;
        };
        if position == 0 {
            // The one object stands for the argument tuple.
            position = complaint.path.pop().map_or(0, |index| index + 1);
        }
        let label = self.cursor.label();
        let mut place = format!("{} argument", label.function(200, "")).trim_start().to_owned();
        if position > 0 {
            _ = write!(place, " {position}");
        }
        for index in complaint.path.iter().rev() {
            _ = write!(place, ", item {index}");
        }
        let text = complaint.text;
        if text.starts_with('(') {
            return error::raise(
                error::exception!(PyExc_SystemError),
                format_args!("{place} {text}"),
            );
        }
        label.type_error(format_args!("{place} {text}"))
    }
}
