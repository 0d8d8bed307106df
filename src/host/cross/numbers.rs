//! Numbers that may or may not fit in their mirror.

use super::inbound::adopt;
use crate::host::cpython::{Host, Res, host};
use crate::object::{Gil, Obj, Own, number};

#[inline(always)]
pub(crate) fn from_i64(gil: Gil, value: i64) -> Res<Own> {
    if number::fits(value) {
        Ok(number::int(gil, value)?)
    } else {
        from_host_int(host!(PyLong_FromLongLong(value)))
    }
}

#[inline]
pub(crate) fn from_u64(gil: Gil, value: u64) -> Res<Own> {
    i64::try_from(value).map_or_else(
        |_| from_host_int(host!(PyLong_FromUnsignedLongLong(value))),
        |value| from_i64(gil, value),
    )
}

#[cold]
fn from_host_int(int: Res<Host>) -> Res<Own> {
    adopt(int?)
}

/// The value of an int if it fits in `T`, and otherwise whatever `convert` makes of the object.
#[inline]
pub(crate) fn to_integer<T: TryFrom<i64>>(object: Obj, convert: impl FnOnce() -> Res<T>) -> Res<T> {
    fitting(object).map_or_else(convert, Ok)
}

/// The value of an exact int that fits in its mirror and in `T`.
#[inline]
pub(crate) fn fitting<T: TryFrom<i64>>(object: Obj) -> Option<T> {
    T::try_from(number::int_value(object)?).ok()
}

/// As `PyLong_AsLong`.
#[inline]
pub(crate) fn to_long(object: Obj) -> Res<i64> {
    to_integer(object, || host!(PyLong_AsLong(object)))
}

/// As `PyFloat_AsDouble`.
#[inline]
pub(crate) fn to_double(object: Obj) -> Res<f64> {
    let known = number::float_value(object).or_else(|| Some(number::int_value(object)? as f64));
    known.map_or_else(|| host!(PyFloat_AsDouble(object)), Ok)
}
