//! The objects and types that C reaches by address: singletons and built-in types.
//!
//! They are blank until the bridge starts, when the host layer fills them in.

use crate::abi::{PyObject, PyTypeObject};
use crate::object::{Obj, Ty};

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

#[inline(always)]
pub(crate) fn boolean(value: bool) -> Obj {
    if value { TRUE } else { FALSE }
}
