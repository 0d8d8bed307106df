//! Bytes objects. The data is in the mirror, because C holds raw pointers into it.

use std::mem::offset_of;

use super::singletons::Singleton;
use crate::abi::PyBytesObject;
use crate::heap::OutOfMemory;
use crate::object::handle::statics::BYTES;
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::twins;
use crate::object::memory::Alloc;

pub(crate) const DATA_OFFSET: usize = offset_of!(PyBytesObject, ob_sval);
/// The `ob_sstate` of an object whose data is elsewhere. `PyBytes_AS_STRING` tests for it too.
const LENT: std::ffi::c_int = -1;

/// A `bytes` object, or an instance of a subclass.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Bytes(Obj);

impl Bytes {
    #[inline(always)]
    pub(crate) fn of(object: Obj) -> Option<Self> {
        object.is_bytes().then_some(Self(object))
    }

    /// As [`of`](Self::of), but what is read from the result lasts as long as `object` is borrowed.
    #[inline(always)]
    pub(crate) fn borrowed(object: &Obj) -> Option<&Self> {
        // SAFETY: this type is a transparent wrapper.
        Self::of(*object).map(|_| unsafe { &*std::ptr::from_ref(object).cast() })
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        // SAFETY: bytes objects are of variable size.
        unsafe { self.0.size() }
    }

    /// The data, which is followed by a NUL.
    #[inline(always)]
    pub(crate) fn data(self) -> *mut u8 {
        // SAFETY: the object starts with a `PyBytesObject`, and a lent one has room for a pointer.
        unsafe {
            match (*self.0.cast::<PyBytesObject>()).ob_sstate {
                LENT => *self.0.at(size_of::<PyBytesObject>() as isize),
                _ => self.0.at(DATA_OFFSET as isize),
            }
        }
    }

    /// Points one that [`lent`] made at other data.
    ///
    /// # Safety
    /// A NUL follows the data, which stays as it is for as long as it is read.
    pub(crate) unsafe fn lend(self, data: &[u8]) {
        let fields = self.0.cast::<PyBytesObject>();
        // SAFETY: the object has room for a pointer after its struct.
        unsafe {
            ((*fields).ob_base.ob_size, (*fields).ob_shash) = (data.len() as isize, -1);
            (*fields).ob_sstate = LENT;
            fields.add(1).cast::<*const u8>().write(data.as_ptr());
        }
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[u8] {
        // SAFETY: the mirror holds `len` bytes.
        unsafe { std::slice::from_raw_parts(self.data(), self.len()) }
    }

    pub(crate) fn hash(self) -> isize {
        // SAFETY: the object starts with a `PyBytesObject`.
        let cached = unsafe { &mut (*self.0.cast::<PyBytesObject>()).ob_shash };
        if *cached == -1 || *cached == 0 {
            *cached = twins::hash_bytes(self.0.gil(), self.as_slice());
        }
        *cached
    }

    /// Whether this is the one object with its content.
    pub(crate) fn is_shared(self) -> bool {
        singleton(self.as_slice()).is_some_and(|one| one.is(self.0))
    }

    /// Whether C was given the object to fill. That is kept in `ob_sstate`, which nobody else uses.
    #[inline]
    pub(crate) fn is_blank(self) -> bool {
        // SAFETY: the object starts with a `PyBytesObject`.
        unsafe { (*self.0.cast::<PyBytesObject>()).ob_sstate == 1 }
    }

    #[inline]
    pub(crate) fn mark_blank(self) {
        // SAFETY: the object starts with a `PyBytesObject`.
        unsafe { (*self.0.cast::<PyBytesObject>()).ob_sstate = 1 }
    }

    /// Fills a new instance of a subclass, which was allocated for as many items as `data` has.
    pub(crate) fn fill(self, data: &[u8]) {
        assert_eq!(self.len(), data.len());
        // SAFETY: the mirror has room for its length.
        unsafe {
            self.data().copy_from_nonoverlapping(data.as_ptr(), data.len());
            self.set_len(data.len());
        }
    }

    /// Sets the length, and the NUL after the data.
    ///
    /// # Safety
    /// The mirror has room for `len` bytes and the NUL.
    #[inline]
    pub(crate) unsafe fn set_len(self, len: usize) {
        let fields = self.0.cast::<PyBytesObject>();
        // SAFETY: promised by the caller.
        unsafe {
            (*fields).ob_base.ob_size = len as isize;
            (*fields).ob_shash = -1;
            (*fields).ob_sstate = 0;
            self.data().add(len).write(0);
        }
    }
}

/// The size of a mirror that holds `len` bytes.
#[inline]
pub(crate) fn mirror_size(len: usize) -> Alloc<usize> {
    len.checked_add(DATA_OFFSET + 1).ok_or(OutOfMemory)
}

/// Makes a bytes object for the caller to fill.
#[inline]
pub(crate) fn unfilled(gil: Gil, len: usize) -> Alloc<(Own, Bytes)> {
    let object = instance::uninitialised(gil, BYTES, mirror_size(len)?)?;
    let bytes = Bytes(*object);
    // SAFETY: the mirror was just allocated for this length.
    unsafe { bytes.set_len(len) };
    Ok((object, bytes))
}

/// Makes an object for [`Bytes::lend`].
pub(crate) fn lent(gil: Gil) -> Alloc<Own> {
    fresh(gil, &[0; size_of::<PyBytesObject>() + size_of::<usize>() - DATA_OFFSET])
}

/// Makes a new object even where a shared one exists.
#[inline]
pub(crate) fn fresh(gil: Gil, data: &[u8]) -> Alloc<Own> {
    let (object, bytes) = unfilled(gil, data.len())?;
    // SAFETY: the new mirror has room for the data.
    unsafe { bytes.data().copy_from_nonoverlapping(data.as_ptr(), data.len()) };
    Ok(object)
}

#[inline]
fn singleton(data: &[u8]) -> Option<Singleton> {
    (data.len() < 2).then(|| Singleton::Bytes(data.first().copied()))
}

#[inline]
pub(crate) fn new(gil: Gil, data: &[u8]) -> Alloc<Own> {
    singleton(data).map_or_else(|| fresh(gil, data), |one| one.get(gil, || fresh(gil, data)))
}
