//! The objects and types that C reaches by address: singletons and built-in types.
//!
//! They are blank until the bridge starts, when the host layer fills them in.

use super::pointer::{Obj, Ty};
use crate::abi::{PyObject, PyTypeObject};

/// The count that static objects start with: no run of over-releases brings it to zero.
pub(crate) const STATIC_COUNT: isize = 1 << 40;

/// Defines each type under its link name, and a [`Ty`] constant for it.
macro_rules! static_types {
    (@link $symbol:ident) => { concat!("Py", stringify!($symbol)) };
    (@link $symbol:ident $link:literal) => { $link };
    ($($constant:ident = $symbol:ident $(as $link:literal)?,)*) => {$(
        #[allow(non_upper_case_globals)]
        #[unsafe(export_name = static_types!(@link $symbol $($link)?))]
        // SAFETY: all of a type's fields are integers or nullable pointers.
        static mut $symbol: PyTypeObject = unsafe { std::mem::zeroed() };

        // SAFETY: the static lives for ever.
        pub(crate) const $constant: Ty = unsafe { Ty::new_unchecked(&raw mut $symbol) };
    )*};
}
pub(crate) use static_types;

static_types! {
    OBJECT = PyBaseObject_Type,
    TYPE = PyType_Type,
    INT = PyLong_Type,
    BOOL = PyBool_Type,
    FLOAT = PyFloat_Type,
    STR = PyUnicode_Type,
    BYTES = PyBytes_Type,
    TUPLE = PyTuple_Type,
    LIST = PyList_Type,
    DICT = PyDict_Type,
}

// SAFETY: all of a type's fields are integers or nullable pointers.
static mut RECORD_TYPE: PyTypeObject = unsafe { std::mem::zeroed() };
/// The type of `cagelink.Record` objects.
// SAFETY: the static lives for ever.
pub(crate) const RECORD: Ty = unsafe { Ty::new_unchecked(&raw mut RECORD_TYPE) };

macro_rules! singletons {
    ($($constant:ident = $symbol:ident,)*) => {$(
        #[allow(non_upper_case_globals)]
        #[unsafe(no_mangle)]
        static mut $symbol: PyObject =
            PyObject { ob_refcnt: STATIC_COUNT, ob_pypy_link: 0, ob_type: OBJECT.ptr() };

        // SAFETY: the static lives for ever.
        pub(crate) const $constant: Obj = unsafe { Obj::new_unchecked(&raw mut $symbol) };
    )*};
}

singletons! {
    NONE = _PyPy_NoneStruct,
    TRUE = _PyPy_TrueStruct,
    FALSE = _PyPy_FalseStruct,
    NOT_IMPLEMENTED = _PyPy_NotImplementedStruct,
    ELLIPSIS = _PyPy_EllipsisObject,
}

#[inline]
pub(crate) fn boolean(value: bool) -> Obj {
    if value { TRUE } else { FALSE }
}

/// Makes an object outlive any number of over-releases.
pub(crate) fn pin(object: Obj) -> Obj {
    if !is_pinned(object) {
        object.own().leak().adjust_count(STATIC_COUNT - 1);
    }
    object
}

/// The references to an object that are neither its link's nor its pin's.
pub(crate) fn counted_owners(object: Obj) -> isize {
    object.owners() - if is_pinned(object) { STATIC_COUNT } else { 0 }
}

#[inline]
pub(crate) fn is_pinned(object: Obj) -> bool {
    object.owners() > STATIC_COUNT / 2
}

/// Gives a singleton its type, whose instances have only a header.
pub(crate) fn set_singleton_type(singleton: Obj, ty: Ty) {
    assert!(singleton.is(OBJECT) && ty.tp_basicsize as usize == size_of::<PyObject>());
    // SAFETY: the object is live, and the type is pinned and asks for no field.
    unsafe { (*singleton.ptr()).ob_type = pin(ty.obj()).cast() };
}
