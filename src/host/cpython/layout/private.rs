//! The private fields of the host's objects, in CPython 3.11 to 3.15 with the GIL.

use std::ffi::c_int;

use crate::host::cpython::handle::HostRef;
use crate::host::cpython::sys;

/// The start of a memoryview.
#[repr(C)]
pub(crate) struct MemoryView {
    header: sys::PyVarObject,
    managed_buffer: *mut sys::PyObject,
    hash: isize,
    flags: c_int,
    exports: isize,
    pub(crate) view: sys::Py_buffer,
}

impl MemoryView {
    pub(crate) fn is_released(&self) -> bool {
        self.flags & 1 != 0
    }
}

/// The start of a weak reference.
#[repr(C)]
pub(crate) struct WeakReference {
    header: sys::PyObject,
    referent: *mut sys::PyObject,
    pub(crate) callback: Option<HostRef>,
}

/// The bit fields of a string.
#[derive(Clone, Copy)]
pub(crate) struct TextState(u32);

impl TextState {
    /// # Safety
    /// `text` is a string.
    #[inline(always)]
    pub(crate) unsafe fn of(text: HostRef) -> Self {
        // SAFETY: promised by the caller.
        Self(unsafe {
            (&raw const (*text.cast::<sys::PyASCIIObject>()).state).cast::<u32>().read()
        })
    }

    #[inline(always)]
    pub(crate) fn is_interned(self) -> bool {
        self.0 & 0b11 != 0
    }

    /// The size of a character.
    #[inline(always)]
    pub(crate) fn width(self) -> usize {
        (self.0 >> 2 & 0b111) as usize
    }

    #[inline(always)]
    pub(crate) fn is_ascii(self) -> bool {
        self.0 & 1 << 6 != 0
    }
}

/// The value of an int that has at most one digit.
///
/// # Safety
/// `int` is an int.
#[inline(always)]
pub(crate) unsafe fn short_int(int: HostRef) -> Option<i64> {
    // SAFETY: after the header, an int has a word for its size and sign, then 30-bit digits.
    unsafe {
        let size = int.ptr().add(1).cast::<isize>();
        match if cfg!(Py_3_12) { (*size >> 3) * (1 - (*size & 3)) } else { *size } {
            0 => Some(0),
            sign @ (-1 | 1) => Some(sign as i64 * i64::from(size.add(1).cast::<u32>().read())),
            _ => None,
        }
    }
}

/// Has a tuple work out its hash anew. From Python 3.14 on it keeps that.
///
/// # Safety
/// `tuple` is a tuple.
#[inline(always)]
pub(crate) unsafe fn forget_hash(#[cfg_attr(not(Py_3_14), expect(unused))] tuple: HostRef) {
    #[cfg(Py_3_14)]
    // SAFETY: promised by the caller.
    unsafe {
        (*tuple.cast::<sys::PyTupleObject>()).ob_hash = -1
    };
}

/// Takes away the mark that an object's finalizer has run.
///
/// # Safety
/// The object has a header for the host's collector.
pub(crate) unsafe fn unmark_finalized(object: HostRef) {
    // SAFETY: the mark is the lowest bit of that header's last word.
    unsafe { *object.cast::<usize>().sub(1) &= !1 };
}

/// The count of an object that is not immortal, which is its whole first word.
#[inline(always)]
pub(crate) fn mortal_count(object: HostRef) -> *mut isize {
    object.cast()
}
