//! Pointers to host objects, with their ownership named in the type.

use std::ffi::c_ulong;
use std::ops::Deref;
use std::ptr::NonNull;

use super::raised::{Raised, Res};
use super::sys;
use crate::object::twins::Twin;
use crate::object::{Gil, Guarded, OwnedTwin};

/// A borrowed reference to a host object.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Guarded)]
#[repr(transparent)]
pub(crate) struct HostRef(NonNull<sys::PyObject>);

/// An owned reference to a host object.
#[derive(Guarded)]
#[repr(transparent)]
pub(crate) struct Host(HostRef);

impl HostRef {
    /// # Safety
    /// `pointer` is null or points at a live host object.
    #[inline]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        NonNull::new(pointer.cast()).map(Self)
    }

    /// # Safety
    /// `pointer` points at a live host object.
    #[inline]
    pub(crate) unsafe fn new_unchecked<T>(pointer: *mut T) -> Self {
        // SAFETY: a live object is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer.cast()) })
    }

    #[inline]
    pub(crate) fn none() -> Self {
        // SAFETY: `None` lives for ever.
        unsafe { Self::new_unchecked(sys::Py_None()) }
    }

    pub(crate) fn not_implemented() -> Self {
        // SAFETY: `NotImplemented` lives for ever.
        unsafe { Self::new_unchecked(sys::Py_NotImplemented()) }
    }

    pub(crate) fn ellipsis() -> Self {
        // SAFETY: `Ellipsis` lives for ever.
        unsafe { Self::new_unchecked(sys::Py_Ellipsis()) }
    }

    pub(crate) fn boolean(value: bool) -> Self {
        // SAFETY: both live for ever.
        unsafe { Self::new_unchecked(if value { sys::Py_True() } else { sys::Py_False() }) }
    }

    #[inline]
    pub(crate) fn gil(self) -> Gil {
        self.twin().gil()
    }

    #[inline]
    pub(crate) fn ptr(self) -> *mut sys::PyObject {
        self.0.as_ptr()
    }

    #[inline]
    pub(crate) fn cast<T>(self) -> *mut T {
        self.ptr().cast()
    }

    #[inline]
    pub(crate) fn twin(self) -> Twin {
        Twin(self.0.cast())
    }

    #[inline]
    pub(crate) fn type_ptr(self) -> *mut sys::PyTypeObject {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_type }
    }

    /// Whether the object's type has any of `flags`.
    #[inline]
    pub(crate) fn type_has(self, flags: c_ulong) -> bool {
        // SAFETY: an object keeps its type alive.
        unsafe { (*self.type_ptr()).tp_flags & flags != 0 }
    }

    #[inline]
    pub(crate) fn count(self) -> isize {
        // SAFETY: the object is live.
        unsafe { sys::Py_REFCNT(self.ptr()) }
    }

    #[inline]
    pub(crate) fn own(self) -> Host {
        // SAFETY: the object is live.
        unsafe { sys::Py_INCREF(self.ptr()) };
        Host(self)
    }

    /// # Safety
    /// The caller owns a reference, and gives it up.
    #[inline]
    pub(crate) unsafe fn assume_owned(self) -> Host {
        Host(self)
    }
}

impl From<Twin> for HostRef {
    #[inline]
    fn from(twin: Twin) -> Self {
        Self(twin.0.cast())
    }
}

impl Host {
    /// # Safety
    /// `pointer` is a new reference, or null with an exception set.
    #[inline]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Res<Self> {
        // SAFETY: promised by the caller.
        unsafe { HostRef::new(pointer) }.map(Self).ok_or(Raised)
    }

    /// Takes over the reference that a cell or a loose mirror owned.
    #[inline]
    pub(crate) fn from_twin(twin: OwnedTwin) -> Self {
        Self(twin.into_twin().into())
    }

    /// Gives the reference to whoever gets the result.
    #[inline]
    pub(crate) fn leak(self) -> HostRef {
        std::mem::ManuallyDrop::new(self).0
    }

    #[inline]
    pub(crate) fn into_ptr(self) -> *mut sys::PyObject {
        self.leak().ptr()
    }
}

impl Deref for Host {
    type Target = HostRef;

    #[inline]
    fn deref(&self) -> &HostRef {
        &self.0
    }
}

impl Clone for Host {
    #[inline]
    fn clone(&self) -> Self {
        self.0.own()
    }
}

impl Drop for Host {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this handle owns a reference.
        unsafe { sys::Py_DECREF(self.ptr()) }
    }
}
