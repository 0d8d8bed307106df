//! The starts of `io.BytesIO` and `array.array`, which extensions declare for themselves.

use std::ffi::{c_int, c_void};

use crate::host::cpython::handle::HostRef;
use crate::host::cpython::host_type::HostType;
use crate::host::cpython::sys;

#[repr(C)]
pub(crate) struct Stream {
    header: sys::PyObject,
    /// A bytes object, until the stream is closed. It may have room past the length.
    pub(crate) content: Option<HostRef>,
    pub(crate) position: isize,
    pub(crate) length: isize,
}

#[repr(C)]
pub(crate) struct Array {
    pub(crate) header: sys::PyVarObject,
    pub(crate) items: *mut c_void,
    pub(crate) capacity: isize,
    pub(crate) kind: *const ItemKind,
}

#[repr(C)]
pub(crate) struct ItemKind {
    code: [u8; 4],
    pub(crate) size: c_int,
}

/// They go by name, so their modules need not be imported. No Python class is immutable.
fn is_named(ty: HostType, name: &[u8]) -> bool {
    ty.has(sys::Py_TPFLAGS_IMMUTABLETYPE) && ty.name().to_bytes() == name
}

pub(crate) fn is_stream_type(ty: HostType) -> bool {
    is_named(ty, b"_io.BytesIO")
}

pub(crate) fn is_array_type(ty: HostType) -> bool {
    ty.lineage().any(|ty| is_named(ty, b"array.array"))
}
