//! Pointers to host objects, with their ownership named in the type.

use std::ffi::{CStr, c_ulong};
use std::ops::Deref;
use std::ptr::NonNull;

use crate::host::{Raised, Res, host, sys};
use crate::object::twins::Twin;

/// A borrowed reference to a host object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct HostRef(NonNull<sys::PyObject>);

/// An owned reference to a host object.
#[repr(transparent)]
pub(crate) struct Host(HostRef);

impl HostRef {
    /// # Safety
    /// `pointer` is null or points at a live host object.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        NonNull::new(pointer.cast()).map(Self)
    }

    /// # Safety
    /// `pointer` points at a live host object.
    #[inline(always)]
    pub(crate) unsafe fn new_unchecked<T>(pointer: *mut T) -> Self {
        // SAFETY: a live object is not at null.
        Self(unsafe { NonNull::new_unchecked(pointer.cast()) })
    }

    #[inline(always)]
    pub(crate) fn none() -> Self {
        // SAFETY: `None` lives for ever.
        unsafe { Self::new_unchecked(sys::Py_None()) }
    }

    #[inline(always)]
    pub(crate) fn ptr(self) -> *mut sys::PyObject {
        self.0.as_ptr()
    }

    #[inline(always)]
    pub(crate) fn cast<T>(self) -> *mut T {
        self.ptr().cast()
    }

    #[inline(always)]
    pub(crate) fn twin(self) -> Twin {
        Twin(self.0.cast())
    }

    #[inline(always)]
    pub(crate) fn type_ptr(self) -> *mut sys::PyTypeObject {
        // SAFETY: the object is live.
        unsafe { (*self.ptr()).ob_type }
    }

    #[inline(always)]
    pub(crate) fn ty(self) -> HostRef {
        // SAFETY: an object keeps its type alive.
        unsafe { Self::new_unchecked(self.type_ptr()) }
    }

    /// Whether the object's type has any of `flags`.
    #[inline(always)]
    pub(crate) fn type_has(self, flags: c_ulong) -> bool {
        // SAFETY: an object keeps its type alive.
        unsafe { (*self.type_ptr()).tp_flags & flags != 0 }
    }

    #[inline(always)]
    pub(crate) fn count(self) -> isize {
        // SAFETY: the object is live.
        unsafe { sys::Py_REFCNT(self.ptr()) }
    }

    #[inline(always)]
    pub(crate) fn own(self) -> Host {
        // SAFETY: the object is live.
        unsafe { sys::Py_INCREF(self.ptr()) };
        Host(self)
    }

    /// # Safety
    /// The caller owns a reference, and gives it up.
    #[inline(always)]
    pub(crate) unsafe fn assume_owned(self) -> Host {
        Host(self)
    }

    pub(crate) fn attr(self, name: &CStr) -> Res<Host> {
        host!(PyObject_GetAttr(self, crate::host::names::interned(name)?))
    }

    /// The items, if this is a tuple. They are valid for as long as it is.
    #[inline(always)]
    pub(crate) fn tuple_items<'a>(self) -> Option<&'a [Option<HostRef>]> {
        // SAFETY: a tuple holds `ob_size` nullable pointers.
        self.type_has(sys::Py_TPFLAGS_TUPLE_SUBCLASS).then(|| unsafe {
            let items = &raw const (*self.cast::<sys::PyTupleObject>()).ob_item;
            std::slice::from_raw_parts(items.cast(), sys::Py_SIZE(self.ptr()) as usize)
        })
    }

    /// The text, if this is a string that has a UTF-8 form. Valid for as long as the string.
    pub(crate) fn utf8<'a>(self) -> Res<&'a CStr> {
        // SAFETY: the function checks the type, and the string keeps the result.
        unsafe {
            let text = sys::PyUnicode_AsUTF8AndSize(self.ptr(), std::ptr::null_mut());
            if text.is_null() { Err(Raised) } else { Ok(CStr::from_ptr(text)) }
        }
    }
}

impl From<Twin> for HostRef {
    #[inline(always)]
    fn from(twin: Twin) -> Self {
        Self(twin.0.cast())
    }
}

impl Host {
    /// # Safety
    /// `pointer` is a new reference, or null with an exception set.
    #[inline(always)]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Res<Self> {
        // SAFETY: promised by the caller.
        unsafe { HostRef::new(pointer) }.map(Self).ok_or(Raised)
    }

    /// Gives the reference to whoever gets the result.
    #[inline(always)]
    pub(crate) fn leak(self) -> HostRef {
        std::mem::ManuallyDrop::new(self).0
    }

    #[inline(always)]
    pub(crate) fn into_ptr(self) -> *mut sys::PyObject {
        self.leak().ptr()
    }

    pub(crate) fn text(text: &str) -> Res<Self> {
        host!(PyUnicode_FromStringAndSize(
            text.as_ptr().cast::<std::ffi::c_char>(),
            text.len() as isize
        ))
    }

    /// Makes a tuple of the items, stopping at the first that fails.
    pub(crate) fn tuple(items: impl ExactSizeIterator<Item = Res<Host>>) -> Res<Self> {
        let tuple = host!(PyTuple_New(items.len() as isize))?;
        for (index, item) in items.enumerate() {
            // SAFETY: the tuple is new and the index is in range.
            unsafe { sys::PyTuple_SET_ITEM(tuple.ptr(), index as isize, item?.into_ptr()) };
        }
        Ok(tuple)
    }

    /// Imports `module` and gets `name` from it.
    pub(crate) fn import(module: &CStr, name: &CStr) -> Res<Self> {
        host!(PyImport_ImportModule(module))?.attr(name)
    }
}

impl Deref for Host {
    type Target = HostRef;

    #[inline(always)]
    fn deref(&self) -> &HostRef {
        &self.0
    }
}

impl Clone for Host {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.0.own()
    }
}

impl Drop for Host {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this handle owns a reference.
        unsafe { sys::Py_DECREF(self.ptr()) }
    }
}
