//! The fields of a Rust value that can be changed, through the barrier.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;

use super::gc::{Gc, View};
use super::trace::{Trace, Visitor};
use super::word::{self, EMPTY, handle};
use crate::heap::memory::object::Object;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::safe::storable::Storable;
use crate::heap::system::WORD;

/// A field that holds what a record's does: null, an integer, or any object. The default is null.
///
/// To change it, name the value in the heap that it is part of, for the barrier. It must lie in
/// that value itself, and not in a `Vec` or `Box` of it. Each access is atomic.
///
/// ```
/// use cagelink::heap::{Heap, Int, Slot, Trace};
///
/// #[derive(Default, Trace)]
/// struct Variable(Slot);
///
/// let mut cx = Heap::default().enter();
/// let variable = cx.put(Variable::default())?;
/// let view = variable.get(&cx);
/// view.0.set(view, Int(7));
/// assert_eq!(view.0.get(&cx).as_int(), Some(7));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[repr(transparent)]
pub struct Slot(AtomicUsize, PhantomData<*mut ()>);

impl Slot {
    /// A slot for a value that has yet to be put in the heap. Until then it is a root.
    #[inline]
    pub fn new(cx: &Context, value: impl Storable) -> Self {
        Self(word::rooted(cx.get(value)).into(), PhantomData)
    }

    /// What it holds.
    ///
    /// # Panics
    /// If it is a root of another context, or in another heap.
    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        // SAFETY: this is the handle.
        unsafe { word::read(self.0.load(Acquire), cx) }
    }

    /// Holds another value instead.
    ///
    /// # Panics
    /// If it is no field of `owner`.
    #[inline(always)]
    #[track_caller]
    pub fn set<O: ?Sized>(&self, owner: View<'_, O>, value: impl Storable) {
        let ((object, _), cx) = (self.place_in(owner), owner.reference().context());
        // SAFETY: both are current in one heap, and that word is traced.
        unsafe { cx.mutator.store(object, &self.0, value.value_in(cx)) };
    }

    /// As [`Ref::compare_exchange`].
    ///
    /// # Panics
    /// If it is no field of `owner`.
    #[inline]
    #[track_caller]
    pub fn compare_exchange<'a, O: ?Sized>(
        &self,
        owner: View<'a, O>,
        current: impl Storable,
        new: impl Storable,
    ) -> Result<Ref<'a>, Ref<'a>> {
        let ((object, i), cx) = (self.place_in(owner), owner.reference().context());
        let (current, new) = (current.value_in(cx), new.value_in(cx));
        // SAFETY: all are current in one heap, and that word is traced.
        let outcome = unsafe { cx.mutator.compare_exchange(object, i, current, new) };
        outcome.map(|value| Ref::new(cx, value)).map_err(|value| Ref::new(cx, value))
    }

    /// A slot that tracing does not reach is still a root.
    #[inline(always)]
    #[track_caller]
    fn place_in<O: ?Sized>(&self, owner: View<'_, O>) -> (Object, usize) {
        let start = std::ptr::from_ref(owner.value()).addr();
        let offset = std::ptr::from_ref(self).addr().wrapping_sub(start);
        assert!(
            offset < size_of_val(owner.value()) && !word::is_outside(self.0.load(Acquire)),
            "the cell is not a field of this value, or is in a `Vec` or `Box` of it"
        );
        (owner.reference().object(), offset / WORD)
    }
}

impl Default for Slot {
    #[inline]
    fn default() -> Self {
        Self(EMPTY.into(), PhantomData)
    }
}

/// A slot with what this one holds now. It is a root until it is put in the heap.
impl Clone for Slot {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: this is the handle.
        Self(unsafe { word::duplicate(self.0.load(Acquire)) }.into(), PhantomData)
    }
}

/// By the identity of what it holds, as for [`Gc`].
impl PartialEq for Slot {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: these are the handles.
        unsafe { word::current(self.0.load(Acquire)) == word::current(other.0.load(Acquire)) }
    }
}

impl Eq for Slot {}

impl Hash for Slot {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // SAFETY: this is the handle.
        state.write_usize(unsafe { word::identity(self.0.load(Acquire)) });
    }
}

impl Drop for Slot {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this is the handle.
        unsafe { word::release(*self.0.get_mut()) };
    }
}

// SAFETY: it is one handle.
unsafe impl Trace for Slot {
    const NAME: &'static str = "Slot";
    const NEEDS_DROP: bool = false;

    #[inline(always)]
    fn trace(&self, visitor: &mut impl Visitor) {
        visitor.visit(self.0.load(Acquire));
    }

    #[inline(always)]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        *self.0.get_mut() = visitor.visit(*self.0.get_mut());
    }
}

/// A [`Slot`] that holds a `T` or nothing. The default is nothing.
///
/// ```
/// use cagelink::heap::{GcCell, Heap, Scope, Trace};
///
/// #[derive(Default, Trace)]
/// struct Ring(GcCell<Ring>);
///
/// let mut cx = Heap::default().enter();
/// let ring = cx.put(Ring::default())?;
/// let view = ring.get(&cx);
/// view.0.set(view, Some(view));
/// drop(ring);
/// cx.collect(Scope::Full);
/// assert_eq!(cx.census(), []);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct GcCell<T>(Slot, PhantomData<*mut T>);

handle!(GcCell [T] GcCell<T>);

impl<T> GcCell<T> {
    /// As [`Slot::new`].
    #[inline]
    pub fn new(cx: &Context, value: &Gc<T>) -> Self {
        Self(Slot::new(cx, value), PhantomData)
    }

    /// As [`Slot::get`].
    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Option<View<'a, T>> {
        Self::typed(self.0.get(cx))
    }

    /// As [`Slot::set`].
    #[inline(always)]
    #[track_caller]
    pub fn set<O: ?Sized>(&self, owner: View<'_, O>, value: Option<View<'_, T>>) {
        self.0.set(owner, value);
    }

    /// As [`Slot::compare_exchange`].
    #[inline]
    #[track_caller]
    pub fn compare_exchange<'a, O: ?Sized>(
        &self,
        owner: View<'a, O>,
        current: Option<View<'_, T>>,
        new: Option<View<'_, T>>,
    ) -> Result<Option<View<'a, T>>, Option<View<'a, T>>> {
        self.0.compare_exchange(owner, current, new).map(Self::typed).map_err(Self::typed)
    }

    #[inline(always)]
    fn typed(held: Ref<'_>) -> Option<View<'_, T>> {
        // SAFETY: the slot is given nothing but a `T` or null.
        (!held.is_null()).then(|| unsafe { View::new(held, NonNull::dangling()) })
    }
}

impl<T> From<Gc<T>> for GcCell<T> {
    /// Takes over the handle's root.
    #[inline(always)]
    fn from(value: Gc<T>) -> Self {
        Self(Slot(value.into_word().into(), PhantomData), PhantomData)
    }
}

impl<T> Default for GcCell<T> {
    #[inline]
    fn default() -> Self {
        Self(Slot::default(), PhantomData)
    }
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Slot")
    }
}
