//! References that own a count.

use std::ops::Deref;

use super::guarded::Guarded;
use super::observer;
use super::pointer::Obj;
use crate::abi::PyObject;
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::door;

/// A reference that owns one count and releases it when dropped.
#[derive(Guarded)]
#[repr(transparent)]
pub(crate) struct Own(Obj);

impl Own {
    /// Takes over a reference from C. Like [`into_ptr`](Self::into_ptr) and [`swap`](Self::swap),
    /// it tells the checker, so references must cross to and from C by these three.
    ///
    /// # Safety
    /// `pointer` is null, or a reference that the caller owns and gives up.
    #[inline]
    pub(crate) unsafe fn new<T>(pointer: *mut T) -> Option<Self> {
        // SAFETY: promised by the caller.
        unsafe { Obj::new(pointer) }.map(|object| Self(observer::given(object)))
    }

    /// Gives the count to whoever gets the result.
    #[inline]
    pub(crate) fn leak(self) -> Obj {
        std::mem::ManuallyDrop::new(self).0
    }

    /// Gives the reference to C.
    #[inline]
    pub(crate) fn into_ptr(self) -> *mut PyObject {
        let object = self.leak();
        observer::tell(move |observer| observer.taken(object));
        object.ptr()
    }

    /// Stores `value` in a field of C memory that owns its reference, and returns what was there.
    ///
    /// # Safety
    /// `field` holds null or an owned reference.
    #[inline]
    pub(crate) unsafe fn swap(field: *mut *mut PyObject, value: Option<Own>) -> Option<Own> {
        // SAFETY: promised by the caller.
        unsafe { Self::new(field.replace(value.map_or(std::ptr::null_mut(), Self::into_ptr))) }
    }

    /// [`swap`](Self::swap), for a field of a mirror: its reference is not C's.
    ///
    /// # Safety
    /// `field` holds null or an owned reference.
    #[inline]
    pub(crate) unsafe fn swap_ours(field: *mut *mut PyObject, value: Option<Own>) -> Option<Own> {
        // SAFETY: `Option<Own>` is a nullable pointer.
        unsafe { field.cast::<Option<Own>>().replace(value) }
    }
}

impl Deref for Own {
    type Target = Obj;

    #[inline]
    fn deref(&self) -> &Obj {
        &self.0
    }
}

impl Clone for Own {
    #[inline]
    fn clone(&self) -> Self {
        self.0.own()
    }
}

impl Drop for Own {
    #[inline]
    fn drop(&mut self) {
        self.adjust_count(-1);
        if self.count() == 0 {
            // SAFETY: the last reference is gone.
            unsafe { door::dealloc(self.0) }
        } else if self.count() == REFCNT_FROM_PYPY_OBJECT {
            door::settle(self.0);
        }
    }
}

impl Obj {
    /// Takes a new reference.
    #[inline]
    pub(crate) fn own(self) -> Own {
        self.adjust_count(1);
        if self.count() == REFCNT_FROM_PYPY_OBJECT + 1 {
            door::gained_count(self);
        }
        Own(self)
    }

    /// # Safety
    /// The caller owns a count, and gives it up.
    #[inline]
    pub(crate) unsafe fn assume_owned(self) -> Own {
        Own(self)
    }
}
