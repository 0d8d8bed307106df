//! Putting a Rust value in the heap, and getting at it again.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::trace::{Trace, Visitor, With, key_of};
use super::word::{self, Word, handle};
use crate::heap::memory::object::Value;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::safe::storable::{Rooted, Sealed, Storable};
use crate::heap::system::lock;
use crate::heap::threads::slots::LocalTable;

/// A handle to a `T` in the heap, one word long.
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
pub struct Gc<T>(Word, PhantomData<*mut T>);

handle!("Gc", Gc<T>, T);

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
pub struct View<'a, T>(Ref<'a>, PhantomData<*mut T>);

/// Checks that a value's roots are one table's, and adds up what it owns.
struct Admission<'a>(&'a LocalTable, usize);

impl Sealed for Admission<'_> {}
impl Visitor for Admission<'_> {
    #[inline(always)]
    fn visit(&mut self, word: usize) -> usize {
        // SAFETY: the word is that of a handle in the value.
        unsafe { word::check_root(word, self.0) };
        word
    }

    #[inline(always)]
    fn owns(&mut self, bytes: usize) {
        self.1 = self.1.saturating_add(bytes);
    }
}

impl Context {
    /// Moves a value into the heap. It must be at most 4000 words, and need no more alignment than
    /// a word, or this does not compile.
    ///
    /// # Panics
    /// If it holds a handle of another context.
    #[inline(always)]
    pub fn put<T: Trace>(&mut self, mut value: T) -> Result<Gc<T>, OutOfMemory> {
        let (key, mut admission) = (key_of::<T>(), Admission(self.locals.table(), 0));
        value.trace(&mut admission);
        let owned = admission.1;
        // SAFETY: the object is filled at once, with its handles made plain, and then owns them.
        let object = unsafe {
            let object = self.alloc_by(key.bytes(0), |cx| cx.mutator.try_alloc_fixed(key))?;
            value.trace_mut(&mut With(|word| word::release(word)));
            object.raw_items().cast::<T>().write(value);
            object
        };
        if T::NEEDS_DROP {
            lock(&self.heap().0.roots).drops.registered.entries.push(object);
            self.add_pressure(owned);
        }
        Ok(Gc(Word::new(Ref::new(self, object.into())), PhantomData))
    }
}

impl<T> Gc<T> {
    /// The value, at its present address.
    ///
    /// # Panics
    /// If the handle is a root of another context or a field in another heap, or was cut because
    /// the value that held it is being dropped.
    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> View<'a, T> {
        View(self.0.get(cx), PhantomData)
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
        let key = self.key()?;
        let is_one = key == key_of::<T>() || (key.methods?.type_id)() == TypeId::of::<T>();
        is_one.then_some(View(self, PhantomData))
    }
}

impl<'a, T> View<'a, T> {
    /// # Safety
    /// The object must be a `T`.
    #[inline(always)]
    pub(in crate::heap) unsafe fn new(object: Ref<'a>) -> Self {
        Self(object, PhantomData)
    }

    /// The value, for as long as the context is borrowed.
    #[inline(always)]
    pub fn value(self) -> &'a T {
        // SAFETY: a view is of an object that is a `T`, and only a collection changes or moves it.
        unsafe { &*self.0.raw().as_object().unwrap_unchecked().raw_items().cast() }
    }

    /// The object, to root it, refer to it weakly, register a finalizer or ask its identity.
    #[inline(always)]
    pub fn reference(self) -> Ref<'a> {
        self.0
    }

    /// A handle that outlasts collections.
    #[inline(always)]
    pub fn gc(self) -> Gc<T> {
        Gc(Word::new(self.0), PhantomData)
    }
}

impl<T> Deref for View<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.value()
    }
}

impl<T> Clone for Gc<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for View<'_, T> {}

impl<T> fmt::Debug for Gc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Gc<{}>", std::any::type_name::<T>())
    }
}

impl<T: fmt::Debug> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

impl<T> Sealed for Gc<T> {}
impl<T> Rooted for Gc<T> {}
impl<T> Storable for Gc<T> {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.0.get(cx).raw()
    }
}

impl<T> Sealed for View<'_, T> {}
impl<T> Storable for View<'_, T> {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.0.value_in(cx)
    }
}
