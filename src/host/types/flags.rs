//! The groups of `tp_flags` that cross together.

use std::ffi::c_ulong;

use crate::abi;

/// The flags that say which built-in a type derives from.
pub(super) const SUBCLASS_FLAGS: c_ulong = abi::Py_TPFLAGS_LONG_SUBCLASS
    | abi::Py_TPFLAGS_LIST_SUBCLASS
    | abi::Py_TPFLAGS_TUPLE_SUBCLASS
    | abi::Py_TPFLAGS_BYTES_SUBCLASS
    | abi::Py_TPFLAGS_UNICODE_SUBCLASS
    | abi::Py_TPFLAGS_DICT_SUBCLASS
    | abi::Py_TPFLAGS_BASE_EXC_SUBCLASS
    | abi::Py_TPFLAGS_TYPE_SUBCLASS;

/// The flags that say how a type and its instances are stored, which a mirror takes from its twin.
pub(super) const STORAGE_FLAGS: c_ulong =
    abi::Py_TPFLAGS_HEAPTYPE | abi::Py_TPFLAGS_HAVE_GC | abi::Py_TPFLAGS_MANAGED_DICT;

/// The flags that mean the same on both sides, and are copied in either direction.
pub(super) const SHARED_FLAGS: c_ulong = abi::Py_TPFLAGS_BASETYPE
    | abi::Py_TPFLAGS_IMMUTABLETYPE
    | abi::Py_TPFLAGS_DISALLOW_INSTANTIATION
    | abi::Py_TPFLAGS_SEQUENCE
    | abi::Py_TPFLAGS_MAPPING
    | abi::Py_TPFLAGS_METHOD_DESCRIPTOR
    | abi::Py_TPFLAGS_IS_ABSTRACT
    | abi::_Py_TPFLAGS_MATCH_SELF;
