//! Safe access to the roots that any thread can hold.

use super::context::Context;
use super::reference::Ref;
use super::storable::{Rooted, Sealed, Storable};
use crate::heap::memory::object::Value;
use crate::heap::mutator::handles::{Pinned, Root, Weak};
use crate::heap::pacing::config::Scope;
use crate::heap::pause::collect::Request;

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
        self.object_in(cx.heap()).map(|object| Ref::new(cx, object.into()))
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

impl Context {
    /// Keeps an object where it is, for a foreign call. One that is new costs a nursery
    /// collection, which moves it to a place where it can stay.
    ///
    /// # Panics
    /// If the value is null or an integer.
    #[track_caller]
    pub fn pin(&mut self, value: impl Rooted) -> Pinned {
        if self.heap().0.young.contains(self.get(&value).object().address()) {
            self.at_collection_point(|it| it.request(Request::Exactly(Scope::Nursery), &mut ()));
        }
        // SAFETY: the object is current, and a collection leaves nothing in the nursery.
        unsafe { Pinned::new(self.heap(), self.get(&value).object()) }
    }
}

impl Sealed for Root {}
impl Rooted for Root {}
impl Storable for Root {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.get(cx).raw()
    }
}

impl Sealed for Pinned {}
impl Rooted for Pinned {}
impl Storable for Pinned {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.get(cx).raw()
    }
}
