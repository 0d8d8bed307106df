//! Buffers whose items are references. Each side must find its own objects there.

use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;

use crate::host::cpython::{HostRef, Res, fail};
use crate::object::Gil;

/// Finds the same place in the other side's memory. A layer above supplies it.
pub(crate) struct Addresses {
    /// It is given the exporter.
    pub(crate) for_c: fn(HostRef, usize) -> Res<Option<usize>>,
    pub(crate) for_host: fn(Gil, usize) -> Option<usize>,
}

pub(crate) static ADDRESSES: OnceLock<Addresses> = OnceLock::new();

/// Whether the host has anything that would follow the references in a buffer. Its own views do not.
pub(crate) static HAS_READER: OnceLock<fn(Gil) -> bool> = OnceLock::new();

/// The data of one of the host's buffers, as C is to see it.
#[inline]
pub(super) fn for_c(exporter: Option<HostRef>, data: *mut c_void) -> Res<*mut c_void> {
    let found = ADDRESSES.get().zip(exporter).map(|(find, it)| (find.for_c)(it, data as usize));
    Ok(found.transpose()?.flatten().map_or(data, |address| address as *mut c_void))
}

/// The data of one of C's buffers, as the host is to see it.
///
/// # Safety
/// The format is null or a C string.
pub(crate) unsafe fn for_host(
    gil: Gil,
    data: *mut c_void,
    format: *const c_char,
) -> Res<*mut c_void> {
    // SAFETY: promised by the caller.
    let has_objects = !format.is_null() && unsafe { CStr::from_ptr(format) } == c"O";
    match ADDRESSES.get().and_then(|find| (find.for_host)(gil, data as usize)) {
        Some(address) => Ok(address as *mut c_void),
        None if has_objects && HAS_READER.get().is_some_and(|test| test(gil)) => fail!(
            PyExc_BufferError,
            "this buffer holds objects in an extension's own memory, which cagelink cannot show to an ordinary NumPy"
        ),
        None => Ok(data),
    }
}
