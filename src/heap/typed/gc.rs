//! Putting a Rust value in the heap, and getting at it again.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;

use super::crossing::bring_in;
use super::methods::{One, holds, key_of};
use super::trace::Trace;
use super::word::{Word, handle, pointer_to};
use crate::heap::memory::object::Value;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::safe::storable::{Sealed, Storable};
use crate::heap::system::WORD;

/// A handle to a `T` in the heap. It is one word long, or two for `dyn Trait`, `[T]` and `str`.
/// Handles are equal, and hash alike, if they are of the same object.
///
/// Outside the heap it is a root of one [`Context`], as a [`Local`](crate::heap::Local) is. As a
/// field of a value in the heap it is a plain reference, and a clone of that is a root again. To
/// give the value to another thread, [root](Ref::root) its [`View::reference`].
///
/// ```
/// use cagelink::heap::{Gc, Heap, Scope, Trace};
///
/// #[derive(Trace)]
/// struct List(u32, Option<Gc<List>>);
///
/// let mut cx = Heap::default().enter();
/// let tail = cx.put(List(2, None))?;
/// let list = cx.put(List(1, Some(tail)))?;
/// let tail = list.get(&cx).1.clone().unwrap();
/// drop(list);
/// cx.collect(Scope::Full);
/// assert_eq!(tail.get(&cx).0, 2);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct Gc<T: ?Sized>(Word<T>);

handle!(object Gc [T: ?Sized] Gc<T>);

/// A `T` in the heap, lent for as long as its [`Context`] is borrowed. It dereferences to the `T`.
///
/// ```
/// use cagelink::heap::{Heap, Key};
///
/// static BOX: Key = Key::record("box", 0, 1);
/// let mut cx = Heap::default().enter();
/// let name = cx.put(String::from("Ada"))?;
/// let view = cx.alloc_with(&BOX, [name])?.get(0).downcast::<String>().unwrap();
/// assert_eq!(view.len(), 3);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct View<'a, T: ?Sized> {
    value: NonNull<T>,
    cx: &'a Context,
    invariant: PhantomData<*mut T>,
}

impl Context {
    /// Moves a value into the heap. It must be at most 4000 words, and need no more alignment than
    /// a word, or this does not compile.
    ///
    /// # Panics
    /// If it holds a handle of another context, or is for one thread and the heap is not.
    #[inline(always)]
    #[track_caller]
    pub fn put<T: Trace>(&mut self, value: T) -> Result<Gc<T>, OutOfMemory> {
        let (key, mut values) = (key_of::<One<T>>(), [value]);
        let owned = self.admit(&values)?;
        // SAFETY: the object is young, is filled at once, and then owns the handles.
        let object = unsafe {
            let object = self.alloc_by(key.bytes(0), |cx| cx.mutator.try_alloc_fixed(key))?;
            bring_in(&mut values);
            object.raw_items().cast::<[T; 1]>().write(values);
            object
        };
        self.note_values::<T>(object, owned);
        Ok(Gc(Word::new(Ref::new(self, object.into()))))
    }
}

impl<T: ?Sized> Gc<T> {
    /// The value, at its present address.
    ///
    /// # Panics
    /// If the handle is a root of another context or a field in another heap, or was cut because
    /// the value that held it is being dropped.
    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> View<'a, T> {
        // SAFETY: a handle is made only from a view.
        unsafe { View::new(self.0.get(cx), self.0.pattern()) }
    }

    #[inline(always)]
    pub(in crate::heap) fn into_word(self) -> usize {
        self.0.into_bits()
    }
}

impl<'a> Ref<'a> {
    /// This as a Rust value, if it is a `T`.
    #[inline]
    pub fn downcast<T: Trace>(self) -> Option<View<'a, T>> {
        // SAFETY: its key says so.
        holds::<One<T>>(self).then(|| unsafe { View::new(self, NonNull::dangling()) })
    }
}

impl<'a, T: ?Sized> View<'a, T> {
    /// # Safety
    /// The object must start with a `T`, of the length or the type that `like` has.
    #[inline(always)]
    pub(in crate::heap) unsafe fn new(object: Ref<'a>, like: NonNull<T>) -> Self {
        let address = object.raw().to_bits() + WORD;
        // SAFETY: that is an address in the heap.
        unsafe { std::hint::assert_unchecked(address > WORD) };
        Self { value: pointer_to(address, like), cx: object.context(), invariant: PhantomData }
    }

    /// The value, for as long as the context is borrowed.
    #[inline(always)]
    pub fn value(self) -> &'a T {
        // SAFETY: only a collection changes or moves it.
        unsafe { self.value.as_ref() }
    }

    /// The object, to root it, refer to it weakly, register a finalizer or ask its identity.
    #[inline(always)]
    pub fn reference(self) -> Ref<'a> {
        Ref::new(self.cx, Value::from_bits(self.value.addr().get() - WORD))
    }

    /// A handle that outlasts collections.
    #[inline(always)]
    pub fn gc(self) -> Gc<T> {
        Gc(Word::like(self.reference(), self.value))
    }

    /// The same object, as the trait object or the slice that `cast` makes of it.
    ///
    /// ```
    /// use cagelink::heap::{Gc, Heap, Scope};
    /// use std::fmt::Display;
    ///
    /// let mut cx = Heap::default().enter();
    /// let shown: Gc<dyn Display> = cx.put(1.5)?.get(&cx).unsize::<dyn Display>(|it| it).gc();
    /// cx.collect(Scope::Full);
    /// assert_eq!(shown.get(&cx).to_string(), "1.5");
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    ///
    /// # Panics
    /// If `cast` gives something that does not start where the value does.
    #[inline]
    #[track_caller]
    pub fn unsize<U: ?Sized + 'static>(self, cast: fn(&T) -> &U) -> View<'a, U> {
        let cast = cast(self.value());
        let (is_aligned, cast) = (align_of_val(cast) <= WORD, NonNull::from(cast));
        assert!(
            is_aligned && cast.addr() == self.value.addr(),
            "the cast must give the value itself"
        );
        // SAFETY: safe code found a `U` at the start of the value, which moves whole.
        unsafe { View::new(self.reference(), cast) }
    }
}

impl<T: ?Sized> Deref for View<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: as in `value`.
        unsafe { self.value.as_ref() }
    }
}

impl<T: ?Sized> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for View<'_, T> {}

impl<T: ?Sized + fmt::Debug> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl<T: ?Sized> Sealed for View<'_, T> {}
impl<T: ?Sized> Storable for View<'_, T> {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.reference().value_in(cx)
    }
}
