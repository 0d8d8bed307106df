//! Safe access to the roots that any thread can hold.

use super::{Context, Ref, Storable};
use crate::heap::{Pinned, Root, Weak};

impl Root {
    /// The value, at its present address.
    ///
    /// # Panics
    /// If `cx` is another heap's.
    #[inline]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        cx.check_heap(self.heap());
        Ref::new(cx, self.value())
    }

    /// Holds another value instead.
    ///
    /// # Panics
    /// If `cx` or the value is another heap's.
    pub fn set(&self, cx: &Context, value: impl Storable) {
        cx.check_heap(self.heap());
        // SAFETY: a storable value is current in the context's heap.
        unsafe { self.set_value(value.value_in(cx)) };
    }
}

impl Weak {
    /// The object, unless a collection has found it dead.
    ///
    /// # Panics
    /// If `cx` is another heap's.
    #[inline]
    pub fn get<'a>(&self, cx: &'a Context) -> Option<Ref<'a>> {
        cx.check_heap(self.heap());
        self.object().map(|object| Ref::new(cx, object.into()))
    }
}

impl Pinned {
    /// The object.
    ///
    /// # Panics
    /// If `cx` is another heap's.
    #[inline]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        cx.check_heap(self.heap());
        Ref::new(cx, self.object().into())
    }
}
