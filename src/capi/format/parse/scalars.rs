//! The units that give a number, a character or an object.

use super::parser::{Acquired, Converter, Fault, Parsed, Parser, deprecate};
use super::syntax::Unit;
use crate::capi::arithmetic::{PyIndex_Check, PyNumber_Index};
use crate::capi::floats::PyComplex_AsCComplex;
use crate::capi::ints::{PyLong_AsLongLong, PyLong_AsSsize_t, PyLong_AsUnsignedLongMask};
use crate::capi::objects::PyObject_IsTrue;
use crate::capi::prelude::*;
use crate::host::cross::numbers::{fitting, to_double, to_long};
use crate::object::number;
use crate::object::text::Text;

impl Parser<'_> {
    /// Converts an argument of the very type that one of the commonest units asks for.
    #[inline(always)]
    pub(super) fn convert_at_once(&mut self, value: Obj) -> bool {
        let stored = match self.cursor.peek() {
            b'O' if !matches!(self.cursor.peek_second(), b'!' | b'&') => Some(self.store(value)),
            b'i' => fitting::<c_int>(value).map(|number| self.store(number)),
            b'l' | b'L' | b'n' => fitting::<i64>(value).map(|number| self.store(number)),
            b'd' if value.is(statics::FLOAT) => number::float_value(value).map(|it| self.store(it)),
            b's' if value.is(statics::STR) && !matches!(self.cursor.peek_second(), b'#' | b'*') => {
                Text::of(value).and_then(Text::ascii_c_string).map(|text| self.store(text))
            }
            _ => None,
        };
        stored.inspect(|_| _ = self.cursor.next()).is_some()
    }

    #[inline]
    pub(super) fn convert(&mut self, unit: Unit, value: Obj) -> Parsed {
        match unit.code {
            b'O' if unit.suffix == 0 => self.store(value),
            b'O' if unit.suffix == b'&' => self.custom(value),
            b'O' => {
                // SAFETY: the first pointer of `O!` is a type.
                let ty = unsafe { Ty::new(self.pointer()) };
                self.instance(value, ty.ok_or_else(|| Fault::new("(the type is NULL)"))?)
            }
            b'S' => self.instance(value, statics::BYTES),
            b'U' => self.instance(value, statics::STR),
            b'Y' => self.instance(value, named::BYTE_ARRAY),
            b'b' => self.store(ranged::<u8>(value, "unsigned byte")?),
            b'h' => self.store(ranged::<i16>(value, "signed short")?),
            b'i' => self.store(ranged::<c_int>(value, "signed")?),
            b'l' => self.store(to_long(value)?),
            b'L' => self.store(PyLong_AsLongLong(value)?),
            b'n' if value.is_int() => self.store(PyLong_AsSsize_t(value)?),
            b'n' => self.store(PyLong_AsSsize_t(*PyNumber_Index(value)?)?),
            b'B' => self.store(masked(value, u8::BITS)? as u8),
            b'H' => self.store(masked(value, u16::BITS)? as u16),
            b'I' => self.store(masked(value, u32::BITS)? as u32),
            b'k' | b'K' if !(value.is_int() || cfg!(Py_3_14) && PyIndex_Check(value)) => {
                Err(Fault::expected("int", value))
            }
            b'k' | b'K' => self.store(masked(value, u64::BITS)?),
            b'f' => self.store(to_double(value)? as f32),
            b'd' => self.store(to_double(value)?),
            b'D' => self.store(PyComplex_AsCComplex(value)?),
            b'p' => self.store(c_int::from(PyObject_IsTrue(value)?)),
            b'c' => match super::strings::byte_string(&value)? {
                Some(&[byte]) => self.store(byte),
                _ => Err(Fault::expected("a byte string of length 1", value)),
            },
            b'C' => match Text::of(value).filter(|text| text.len() == 1) {
                Some(text) => self.store(text.chars().get(0)),
                None => Err(Fault::expected("a unicode character", value)),
            },
            _ => self.string(unit, value),
        }
    }

    #[inline]
    fn instance(&mut self, value: Obj, ty: Ty) -> Parsed {
        if value.is_a(ty) { self.store(value) } else { Err(Fault::expected(&ty.name(), value)) }
    }

    fn custom(&mut self, value: Obj) -> Parsed {
        // SAFETY: the first pointer of `O&` is a converter, or null.
        let convert: Option<Converter> = unsafe { std::mem::transmute(self.pointer::<c_void>()) };
        let convert = convert.ok_or_else(|| Fault::new("(the converter is NULL)"))?;
        let place = self.pointer();
        crate::object::turn::to_c();
        // SAFETY: the converter gets a live object, and the pointer that came with it.
        match unsafe { convert(value.ptr(), place) } {
            0 => return Err(Fault::new("(unspecified)")),
            abi::Py_CLEANUP_SUPPORTED => self.acquired.push(Acquired::Converted(convert, place)),
            _ => {}
        }
        Ok(())
    }
}

#[inline]
fn ranged<T: TryFrom<c_long>>(value: Obj, kind: &str) -> Res<T> {
    let number = to_long(value)?;
    T::try_from(number).or_else(|_| {
        let side = if number < 0 { "less than minimum" } else { "greater than maximum" };
        fail!(PyExc_OverflowError, "{kind} integer is {side}")
    })
}

/// The low bits of an integer. Python 3.15 warns of one that fits neither with a sign nor without.
#[inline]
fn masked(value: Obj, bits: u32) -> Res<c_ulong> {
    if cfg!(not(Py_3_15)) {
        return PyLong_AsUnsignedLongMask(value);
    }
    let int = PyNumber_Index(value)?;
    let exact = match fitting::<i64>(*int) {
        Some(small) => Some(i128::from(small)),
        None => {
            let signed = PyLong_AsLongLong(*int).map(i128::from).inspect_err(|_| error::clear());
            let unsigned = |_| host!(PyLong_AsUnsignedLongLong(&int)).map(i128::from);
            signed.or_else(unsigned).inspect_err(|_| error::clear()).ok()
        }
    };
    if !exact.is_some_and(|exact| (-1 << (bits - 1)..1 << bits).contains(&exact)) {
        deprecate("integer value out of range")?;
    }
    PyLong_AsUnsignedLongMask(*int)
}
