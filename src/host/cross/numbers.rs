//! Numbers that may or may not fit in their mirror.

use crate::host::{Host, HostRef, Res, adopt, host, sys};
use crate::object::{Obj, Own, number};

/// The value of an exact host int, if it fits in 64 bits.
#[inline(always)]
pub(crate) fn machine_int(object: HostRef) -> Option<i64> {
    // SAFETY: after the header, an int has a word for its size and sign, then 30-bit digits.
    unsafe {
        let size = object.ptr().add(1).cast::<isize>();
        #[cfg(Py_3_12)]
        let signed_digits = (*size >> 3) * (1 - (*size & 3));
        #[cfg(not(Py_3_12))]
        let signed_digits = *size;
        match signed_digits {
            0 => Some(0),
            -1 | 1 => Some(signed_digits as i64 * i64::from(size.add(1).cast::<u32>().read())),
            _ => {
                let mut overflow = 0;
                let value = sys::PyLong_AsLongLongAndOverflow(object.ptr(), &mut overflow);
                (overflow == 0).then_some(value)
            }
        }
    }
}

#[inline(always)]
pub(crate) fn from_i64(value: i64) -> Res<Own> {
    if number::fits(value) {
        Ok(number::int(value)?)
    } else {
        from_host_int(host!(PyLong_FromLongLong(value)))
    }
}

#[inline(always)]
pub(crate) fn from_u64(value: u64) -> Res<Own> {
    i64::try_from(value)
        .map_or_else(|_| from_host_int(host!(PyLong_FromUnsignedLongLong(value))), from_i64)
}

#[cold]
fn from_host_int(int: Res<Host>) -> Res<Own> {
    adopt(int?)
}

/// The value of an int if it fits in `T`, and otherwise whatever `convert` makes of the object.
#[inline(always)]
pub(crate) fn to_integer<T: TryFrom<i64>>(object: Obj, convert: impl FnOnce() -> Res<T>) -> Res<T> {
    fitting(object).map_or_else(convert, Ok)
}

/// The value of an exact int that fits in its mirror and in `T`.
#[inline(always)]
pub(crate) fn fitting<T: TryFrom<i64>>(object: Obj) -> Option<T> {
    T::try_from(number::int_value(object)?).ok()
}

/// As `PyLong_AsLong`.
#[inline(always)]
pub(crate) fn to_long(object: Obj) -> Res<i64> {
    to_integer(object, || host!(PyLong_AsLong(object)))
}

/// As `PyFloat_AsDouble`.
#[inline(always)]
pub(crate) fn to_double(object: Obj) -> Res<f64> {
    let known = number::float_value(object).or_else(|| Some(number::int_value(object)? as f64));
    known.map_or_else(|| host!(PyFloat_AsDouble(object)), Ok)
}
