//! What can go into a field.

use super::context::Context;
use super::reference::Ref;
use crate::heap::memory::object::Value;

/// Keeps other crates from implementing a trait, since they cannot name it.
pub trait Sealed {}

/// The null value, which new fields hold.
///
/// ```
/// use cagelink::heap::{Heap, Null};
///
/// assert!(Heap::default().enter().get(Null).is_null());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Null;

/// An immediate integer. Storing one that needs the word's top bit panics.
///
/// ```
/// use cagelink::heap::{Heap, Int};
///
/// assert_eq!(Heap::default().enter().get(Int(-7)).as_int(), Some(-7));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Int(pub isize);

/// Anything that can be stored: a [`Ref`], or something [`Rooted`].
///
/// ```
/// use cagelink::heap::{Ref, Storable};
///
/// fn set_first(pair: Ref<'_>, value: impl Storable) {
///     pair.set(0, value);
/// }
/// ```
pub trait Storable: Sealed {
    /// The raw value, which is current in the heap of `cx`.
    ///
    /// # Panics
    /// If the value belongs to another heap.
    fn value_in(&self, cx: &Context) -> Value;
}

/// A value that stays valid across a collection: [`Null`], [`Int`], a root such as
/// [`Local`](crate::heap::Local), a handle such as [`Gc`](crate::heap::Gc), or a reference to
/// one or an `Option` of one.
///
/// ```
/// use cagelink::heap::{Context, Key, Local, OutOfMemory, Rooted};
///
/// fn boxed(cx: &mut Context, value: impl Rooted) -> Result<Local, OutOfMemory> {
///     static BOX: Key = Key::record("box", 0, 1);
///     Ok(cx.alloc_with(&BOX, [value])?.local())
/// }
/// ```
pub trait Rooted: Storable {}

impl Context {
    /// A reference to anything that can be stored.
    #[inline]
    pub fn get(&self, value: impl Storable) -> Ref<'_> {
        Ref::new(self, value.value_in(self))
    }
}

impl Sealed for Null {}
impl Rooted for Null {}
impl Storable for Null {
    #[inline(always)]
    fn value_in(&self, _: &Context) -> Value {
        Value::NULL
    }
}

impl Sealed for Int {}
impl Rooted for Int {}
impl Storable for Int {
    #[inline(always)]
    fn value_in(&self, _: &Context) -> Value {
        Value::try_int(self.0).expect("the integer does not fit in a tagged word")
    }
}

impl Sealed for Ref<'_> {}
impl Storable for Ref<'_> {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        if !std::ptr::eq(self.context(), cx) {
            cx.check_heap(self.context().heap());
        }
        self.raw()
    }
}

impl<T: Sealed> Sealed for &T {}
impl<T: Rooted> Rooted for &T {}
impl<T: Storable> Storable for &T {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        T::value_in(self, cx)
    }
}

impl<T: Sealed> Sealed for Option<T> {}
impl<T: Rooted> Rooted for Option<T> {}
impl<T: Storable> Storable for Option<T> {
    #[inline(always)]
    fn value_in(&self, cx: &Context) -> Value {
        self.as_ref().map_or(Value::NULL, |value| value.value_in(cx))
    }
}

/// The fields of a new record: an array, or a tuple of up to eight, of [`Rooted`] values.
///
/// ```
/// use cagelink::heap::{Heap, Int, Key, Null};
///
/// static PAIR: Key = Key::record("pair", 0, 2);
/// let mut cx = Heap::default().enter();
/// let tail = cx.alloc_with(&PAIR, (Int(2), Null))?.local();
/// assert_eq!(cx.alloc_with(&PAIR, [&tail, &tail])?.get(1).get(0).as_int(), Some(2));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub trait Fields: Sealed {
    /// The raw values, as by [`Storable::value_in`].
    fn values_in(&self, cx: &Context) -> impl AsRef<[Value]> + use<Self>;
}

impl<T: Sealed, const N: usize> Sealed for [T; N] {}
impl<T: Rooted, const N: usize> Fields for [T; N] {
    #[inline(always)]
    fn values_in(&self, cx: &Context) -> impl AsRef<[Value]> + use<T, N> {
        let mut values = [Value::NULL; N];
        values.iter_mut().zip(self).for_each(|(value, field)| *value = field.value_in(cx));
        values
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt)*))*) => {$(
        impl<$($name: Sealed),*> Sealed for ($($name,)*) {}
        impl<$($name: Rooted),*> Fields for ($($name,)*) {
            #[inline(always)]
            fn values_in(&self, cx: &Context) -> impl AsRef<[Value]> + use<$($name),*> {
                [$(self.$index.value_in(cx)),*]
            }
        }
    )*};
}

tuples! {
    (A 0)
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
