//! Ints and floats.

use std::mem::MaybeUninit;

use crate::abi::{PyFloatObject, PyObject};
use crate::object::handle::statics::{FLOAT, INT, STATIC_COUNT};
use crate::object::handle::{Gil, Layout, Obj, Own};
use crate::object::instances::instance;
use crate::object::memory::{self, Alloc};

/// The mirror of an exact `int`. C sees only the header, so subclasses put their fields where
/// `value` is, and keep theirs in their twin.
#[repr(C)]
struct IntMirror {
    header: PyObject,
    value: i64,
}

/// The size of an exact int or float.
pub(crate) const SIZE: usize = size_of::<IntMirror>();
const _: () = assert!(size_of::<PyFloatObject>() == SIZE);

/// Stands in `value` for an int that does not fit there, and lives in its twin.
const BIG: i64 = i64::MIN;

const SMALLEST: i64 = -5;
/// The host's small ints are the same, as the bridge checks when it starts.
const LARGEST: i64 = if cfg!(Py_3_15) { 1024 } else { 256 };
const SMALL_COUNT: usize = (LARGEST - SMALLEST + 1) as usize;

/// As on CPython, each small int exists once.
static mut SMALL: [IntMirror; SMALL_COUNT] = {
    let mut ints = [const { MaybeUninit::<IntMirror>::uninit() }; SMALL_COUNT];
    let mut index = 0;
    while index < SMALL_COUNT {
        let header = PyObject { ob_refcnt: STATIC_COUNT, ob_pypy_link: 0, ob_type: INT.ptr() };
        ints[index].write(IntMirror { header, value: SMALLEST + index as i64 });
        index += 1;
    }
    // SAFETY: the loop wrote every element.
    unsafe { std::mem::transmute(ints) }
};

/// The values that have one mirror each.
pub(crate) const SMALL_INTS: std::ops::Range<i64> = SMALLEST..SMALLEST + SMALL_COUNT as i64;

/// The one mirror of a small int.
#[inline]
pub(crate) fn small_int(value: i64) -> Option<Obj> {
    let index = value.wrapping_sub(SMALLEST) as usize;
    // SAFETY: the index is in range, and the array is static.
    (index < SMALL_COUNT)
        .then(|| unsafe { Obj::new_unchecked((&raw mut SMALL).cast::<IntMirror>().add(index)) })
}

/// Whether [`int`] can make this value. Any other must come from the host.
#[inline]
pub(crate) fn fits(value: i64) -> bool {
    value != BIG
}

/// Makes an int. A value that does not [`fit`](fits) gives a mirror that needs a twin.
#[inline]
pub(crate) fn int(gil: Gil, value: i64) -> Alloc<Own> {
    if let Some(small) = small_int(value) {
        return Ok(small.own());
    }
    let object = instance::uninitialised(gil, INT, size_of::<IntMirror>())?;
    // SAFETY: the object was just allocated at this size.
    unsafe { (*object.cast::<IntMirror>()).value = value };
    Ok(object)
}

/// Makes the mirror of an int whose value only its twin holds.
pub(crate) fn big_int(gil: Gil) -> Alloc<Own> {
    int(gil, BIG)
}

/// The value of an exact int that fits in its mirror.
#[inline]
pub(crate) fn int_value(object: Obj) -> Option<i64> {
    // SAFETY: every exact int is an `IntMirror`.
    let value = object.is(INT).then(|| unsafe { (*object.cast::<IntMirror>()).value })?;
    fits(value).then_some(value)
}

/// The value of an exact int or float, as the word that its mirror holds.
#[inline]
pub(crate) fn word(number: Obj) -> i64 {
    debug_assert!(number.is_number());
    // SAFETY: both kinds have this size.
    unsafe { (*number.cast::<IntMirror>()).value }
}

/// Gives an exact int or float that has died another [`word`], in place of freeing it and making a
/// new one. False if its block is from `malloc`, where a memory checker may be watching it.
#[inline]
pub(crate) fn renew(number: Obj, word: i64) -> bool {
    debug_assert!(number.is_number());
    // SAFETY: both kinds have this size.
    let write = || unsafe { (*number.cast::<IntMirror>()).value = word };
    memory::is_pooled(number.gil(), number.cast()).then(write).is_some()
}

/// The host's hash of an int.
#[inline]
pub(crate) fn hash_int(value: i64) -> isize {
    const MODULUS: i64 = (1 << 61) - 1;
    match value % MODULUS {
        -1 => -2,
        hash => hash as isize,
    }
}

#[inline]
pub(crate) fn float(gil: Gil, value: f64) -> Alloc<Own> {
    let object = instance::uninitialised(gil, FLOAT, size_of::<PyFloatObject>())?;
    // SAFETY: the object was just allocated at this size.
    unsafe { (*object.cast::<PyFloatObject>()).ob_fval = value };
    Ok(object)
}

// SAFETY: every float starts with these fields.
unsafe impl Layout for PyFloatObject {
    #[inline]
    fn fits(object: Obj) -> bool {
        object.is_a(FLOAT)
    }
}

/// The value of a float, or of an instance of a subclass.
#[inline]
pub(crate) fn float_value(object: Obj) -> Option<f64> {
    object.fields::<PyFloatObject>().map(|fields| fields.ob_fval)
}
