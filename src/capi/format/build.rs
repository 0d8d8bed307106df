//! `Py_BuildValue` and `PyTuple_Pack`.

use smallvec::SmallVec;

use super::cursor::Cursor;
use super::{Lengths, null_object};
use crate::abi::{Py_complex, VaList};
use crate::capi::bytes::PyBytes_FromStringAndSize;
use crate::capi::dicts::{PyDict_New, PyDict_SetItem};
use crate::capi::floats::PyComplex_FromDoubles;
use crate::capi::lists;
use crate::capi::prelude::*;
use crate::capi::strings::{
    PyUnicode_FromOrdinal, PyUnicode_FromStringAndSize, PyUnicode_FromWideChar,
};
use crate::host::cross::numbers::{from_i64, from_u64};
use crate::host::support::stack;
use crate::object::{bytes, number, tuple};

/// Built values, kept on the stack unless there are unusually many.
pub(super) type Values = SmallVec<[Own; 16]>;

/// The function of an `O&` unit.
type Maker = unsafe extern "C" fn(*mut c_void) -> *mut PyObject;

struct Builder<'a> {
    cursor: Cursor<'a>,
    inputs: VaList,
    lengths: Lengths,
}

/// Adds the values that `format` describes at its top level to `values`.
///
/// # Safety
/// `inputs` holds what `format` documents.
#[inline]
pub(super) unsafe fn build_into(
    gil: Gil,
    values: &mut Values,
    format: &CStr,
    inputs: VaList,
    lengths: Lengths,
) -> Res<()> {
    // SAFETY: promised by the caller.
    unsafe { Builder::run(gil, format, inputs, lengths, |builder| builder.all(gil, values)) }
}

impl Builder<'_> {
    /// # Safety
    /// `inputs` holds what `format` documents. Every method counts on that.
    #[inline]
    unsafe fn run<T>(
        gil: Gil,
        format: &CStr,
        inputs: VaList,
        lengths: Lengths,
        build: impl FnOnce(&mut Builder) -> Res<T>,
    ) -> Res<T> {
        let with_inputs = |inputs| {
            let mut builder = Builder { cursor: Cursor::new(format), inputs, lengths };
            build(&mut builder).inspect_err(|_| builder.discard_rest(gil))
        };
        // SAFETY: the list is live, and the builder dies before its copy.
        unsafe { inputs.with_copy(with_inputs) }
    }

    #[inline(never)]
    fn all(&mut self, gil: Gil, values: &mut Values) -> Res<()> {
        self.items(gil, values, 0)
    }

    /// The one value that the whole format describes.
    #[inline]
    fn whole(&mut self, gil: Gil, values: &mut Values) -> Res<Own> {
        if self.cursor.eat(b'(') {
            let first = self.group(gil, values, b')')?;
            if self.cursor.peek() == 0 {
                return Ok(first);
            }
            values.push(first);
        }
        self.all(gil, values)?;
        match values.len() {
            0 | 1 => Ok(values.pop().unwrap_or_else(|| statics::NONE.own())),
            _ => tuple_of_last(gil, values, 0),
        }
    }

    /// The next byte that is not a separator, or zero at the end.
    #[inline]
    fn next(&mut self) -> u8 {
        loop {
            match self.cursor.next() {
                b' ' | b'\t' | b',' | b':' => {}
                byte => return byte,
            }
        }
    }

    #[inline(always)]
    fn items(&mut self, gil: Gil, values: &mut Values, closer: u8) -> Res<()> {
        loop {
            let value = match self.next() {
                code if code == closer => return Ok(()),
                0 | b')' | b']' | b'}' => {
                    return fail!(PyExc_SystemError, "unmatched paren in format");
                }
                b'(' => self.group(gil, values, b')')?,
                b'[' => self.group(gil, values, b']')?,
                b'{' => self.group(gil, values, b'}')?,
                code => self.unit(gil, code)?,
            };
            values.push(value);
        }
    }

    /// Builds a container, whose items wait on top of `values` meanwhile.
    #[inline(never)]
    fn group(&mut self, gil: Gil, values: &mut Values, closer: u8) -> Res<Own> {
        stack::check(gil)?;
        let start = values.len();
        self.items(gil, values, closer)?;
        let container = match closer {
            b')' => return tuple_of_last(gil, values, start),
            b']' => lists::from_items(gil, borrowed(&values[start..])),
            _ => dict_of(gil, borrowed(&values[start..])),
        };
        values.truncate(start);
        container
    }

    /// After a failure, takes the remaining inputs, so that those given with `N` are released.
    #[cold]
    fn discard_rest(&mut self, gil: Gil) {
        error::shielded(|| {
            while let code @ 1.. = self.next() {
                if !b"()[]{}".contains(&code) && self.unit(gil, code).is_err() {
                    error::clear();
                }
            }
        });
    }

    #[inline(always)]
    fn unit(&mut self, gil: Gil, code: u8) -> Res<Own> {
        // SAFETY: `build_into` was promised an input of the type that each unit documents.
        unsafe {
            match code {
                b'b' | b'B' | b'h' | b'i' => from_i64(gil, self.inputs.int().into()),
                b'f' | b'd' => Ok(number::float(gil, self.inputs.double())?),
                _ => self.other_unit(gil, code),
            }
        }
    }

    fn other_unit(&mut self, gil: Gil, code: u8) -> Res<Own> {
        let inputs = self.inputs;
        // SAFETY: `build_into` was promised an input of the type that each unit documents.
        unsafe {
            match code {
                b'H' | b'I' => from_i64(gil, (inputs.int() as u32).into()),
                b'p' if cfg!(Py_3_14) => Ok(statics::boolean(inputs.int() != 0).own()),
                b'l' | b'n' => from_i64(gil, wide(inputs.long())),
                b'k' => from_u64(gil, wide(inputs.long()) as _),
                b'L' => from_i64(gil, wide(inputs.long_long())),
                b'K' => from_u64(gil, wide(inputs.long_long()) as _),
                b'D' => match inputs.pointer().cast::<Py_complex>().as_ref() {
                    Some(complex) => PyComplex_FromDoubles(complex.real, complex.imag),
                    None => null_input(),
                },
                b'c' => Ok(bytes::new(gil, &[inputs.int() as u8])?),
                b'C' => PyUnicode_FromOrdinal(gil, inputs.int()),
                b's' | b'z' | b'U' | b'y' | b'u' => self.string(gil, code),
                b'O' | b'S' | b'N' if self.cursor.eat(b'&') => {
                    let make: Option<Maker> = std::mem::transmute(inputs.pointer());
                    let input = inputs.pointer();
                    make.and_then(|make| Own::new(make(input))).map_or_else(null_input, Ok)
                }
                b'O' | b'S' => Obj::new(inputs.pointer())
                    .map(observer::used)
                    .map(Obj::own)
                    .map_or_else(null_input, Ok),
                b'N' => Own::new(inputs.pointer()).map_or_else(null_input, Ok),
                _ => {
                    // The types of the remaining inputs are unknown from here on.
                    self.cursor = Cursor::new(c"");
                    fail!(PyExc_SystemError, "bad format char passed to Py_BuildValue")
                }
            }
        }
    }

    /// # Safety
    /// The next inputs are a string of the unit's kind, or null, and for a `#` unit its length.
    unsafe fn string(&mut self, gil: Gil, code: u8) -> Res<Own> {
        // SAFETY: promised by the caller. A negative length means that the string is terminated.
        unsafe {
            let data = self.inputs.pointer().cast::<c_char>();
            let mut len = -1;
            if self.cursor.eat(b'#') {
                len = self.inputs.long() as isize;
                self.lengths.require()?;
            }
            if data.is_null() {
                return Ok(statics::NONE.own());
            }
            if len < 0 {
                len = if code == b'u' { libc::wcslen(data.cast()) } else { libc::strlen(data) }
                    as isize;
            }
            match code {
                b'u' => PyUnicode_FromWideChar(gil, data.cast(), len),
                b'y' => PyBytes_FromStringAndSize(gil, data, len),
                _ => PyUnicode_FromStringAndSize(gil, data, len),
            }
        }
    }
}

/// Moves the values from `start` on into a tuple.
#[inline(always)]
fn tuple_of_last(gil: Gil, values: &mut Values, start: usize) -> Res<Own> {
    // SAFETY: making the tuple fails before it takes any, and otherwise `values` forgets them all.
    unsafe {
        let items = borrowed(&values[start..]);
        let tuple = tuple::from_fn(gil, items.len(), |at| Res::Ok(items[at].assume_owned()))?;
        values.set_len(start);
        Ok(tuple)
    }
}

fn null_input() -> Res<Own> {
    null_object("NULL object passed to Py_BuildValue")
}

#[inline]
pub(super) fn borrowed(values: &[Own]) -> &[Obj] {
    // SAFETY: `Own` is a transparent wrapper of `Obj`.
    unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
}

#[inline]
pub(super) fn tuple_of(gil: Gil, items: &[Obj]) -> Res<Own> {
    Ok(tuple::new(gil, items.iter().copied())?)
}

fn dict_of(gil: Gil, items: &[Obj]) -> Res<Own> {
    let (pairs, []) = items.as_chunks() else { return fail!(PyExc_SystemError, "Bad dict format") };
    let dict = PyDict_New(gil)?;
    for [key, value] in pairs {
        PyDict_SetItem(*dict, *key, *value)?;
    }
    Ok(dict)
}

/// # Safety
/// As for [`build_into`].
#[inline(always)]
unsafe fn build(gil: Gil, format: &CStr, inputs: VaList, lengths: Lengths) -> Res<Own> {
    // After a failure these outlast the remaining inputs, which may be borrowed from them.
    let mut values = Values::new();
    // SAFETY: promised by the caller.
    unsafe { Builder::run(gil, format, inputs, lengths, |it| it.whole(gil, &mut values)) }
}

#[export]
unsafe fn Py_VaBuildValue(gil: Gil, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { build(gil, format, inputs, Lengths::Refused) }
}

#[export]
unsafe fn _Py_VaBuildValue_SizeT(gil: Gil, format: &CStr, inputs: VaList) -> Res<Own> {
    // SAFETY: C passes what the format documents.
    unsafe { build(gil, format, inputs, Lengths::Allowed) }
}

#[export]
unsafe fn _PyTuple_VaPack(gil: Gil, size: isize, items: VaList) -> Res<Own> {
    let Ok(size) = usize::try_from(size) else { return error::bad_call("PyTuple_Pack") };
    let (object, tuple) = tuple::unfilled(gil, size)?;
    for index in 0..size {
        // SAFETY: C passes `size` objects.
        let Some(item) = (unsafe { Obj::new(items.pointer()) }) else {
            return crate::capi::glue::null_argument("PyTuple_Pack");
        };
        tuple.fill(index, Some(observer::used(item).own()));
    }
    Ok(object)
}

/// A number that is wide enough to be a pointer.
#[inline]
fn wide(number: i64) -> i64 {
    observer::tell(move |observer| observer.disguised(number as usize));
    number
}
