//! The one word of every handle.
//!
//! In the heap it is a plain value. Outside, it has the tag [`EMPTY`], with the address of a local
//! root or with none.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

use super::trace::Visitor;
use crate::heap::memory::cage::Header;
use crate::heap::memory::object::{Object, Value};
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::threads::presence::{self, Seat};
use crate::heap::threads::slots::{LocalSlot, LocalTable};

/// Null, outside the heap. No value has these low bits.
pub(in crate::heap) const EMPTY: usize = 0b10;

#[inline(always)]
pub(in crate::heap) fn is_outside(word: usize) -> bool {
    word & 0b11 == EMPTY
}

/// The local root of a word, if it has one.
#[inline(always)]
pub(in crate::heap) fn root_of(word: usize) -> Option<NonNull<LocalSlot>> {
    NonNull::new(if is_outside(word) { word - EMPTY } else { 0 } as *mut LocalSlot)
}

#[inline(always)]
fn tagged(slot: NonNull<LocalSlot>) -> usize {
    slot.as_ptr() as usize + EMPTY
}

/// The word of a new handle.
#[inline(always)]
pub(in crate::heap) fn rooted(value: Ref<'_>) -> usize {
    tagged(value.context().locals.table().claim(value.raw()))
}

pub(in crate::heap) const OF_ANOTHER_CONTEXT: &str = "the handle belongs to another context";

/// Whether a word's root, if it has one that holds an object, is of `table`.
///
/// # Safety
/// As for [`read`].
#[inline(always)]
pub(in crate::heap) unsafe fn is_rooted_in(word: usize, table: &LocalTable) -> bool {
    // SAFETY: a handle owns its root.
    root_of(word).is_none_or(|slot| unsafe {
        LocalTable::of(slot) == table.into()
            || Value::from_bits(slot.as_ref().load(Relaxed)).as_object().is_none()
    })
}

/// # Safety
/// `word` must be that of a handle which is borrowed. If that is in a heap, this thread then has a
/// running context there, since no handle is `Sync`.
#[inline(always)]
#[track_caller]
pub(in crate::heap) unsafe fn read(word: usize, cx: &Context) -> Ref<'_> {
    // SAFETY: the caller's promise, and a handle owns its root.
    let bits = unsafe {
        if is_outside(word) {
            assert!(is_rooted_in(word, cx.locals.table()), "{OF_ANOTHER_CONTEXT}");
            root_of(word).map_or(0, |slot| slot.as_ref().load(Relaxed))
        } else {
            assert!(presence::is_alone() || is_in(word, cx), "the value belongs to another heap");
            word
        }
    };
    Ref::new(cx, Value::from_bits(bits))
}

/// # Safety
/// As for [`read`], of a handle in a heap.
#[inline(never)]
unsafe fn is_in(word: usize, cx: &Context) -> bool {
    // SAFETY: the caller's promise.
    let is_ours = |object| unsafe { heap_of(object) } == cx.locals.seat.heap;
    Value::from_bits(word).as_object().is_none_or(is_ours)
}

/// # Safety
/// The object must be current in a heap where this thread has a context.
unsafe fn heap_of(object: Object) -> usize {
    let mut young_in = None;
    presence::for_each_seat(|seat| {
        young_in = young_in.or(seat.young.contains(object.address()).then_some(seat.heap));
    });
    // SAFETY: an object that is not in its heap's nursery is in a cage.
    young_in.unwrap_or_else(|| unsafe { Header::of(object.address()) }.owner.load(Relaxed))
}

/// Calls `f` with the context that a handle is used through, and with its value.
///
/// # Safety
/// As for [`read`].
#[inline]
#[track_caller]
unsafe fn with_seat<R>(word: usize, mut f: impl FnMut(&Seat, Value) -> R) -> R {
    // SAFETY: the caller's promise. A handle owns its root, and a table outlives its roots and its seat.
    unsafe {
        let root = root_of(word);
        let value = Value::from_bits(root.map_or(word, |slot| slot.as_ref().load(Relaxed)));
        let heap = value
            .as_object()
            .filter(|_| root.is_none() && !presence::is_alone())
            .map(|it| heap_of(it));
        let mut result = None;
        presence::for_each_seat(|seat| {
            let is_its = root.is_none_or(|slot| LocalTable::of(slot) == seat.table)
                && heap.is_none_or(|heap| heap == seat.heap);
            if is_its && result.is_none() && !seat.table.as_ref().is_away.get() {
                result = Some(f(seat, value));
            }
        });
        result.expect("the handle's context is parked or gone")
    }
}

/// The word of a new handle to the same value.
///
/// # Safety
/// As for [`read`].
#[inline]
pub(in crate::heap) unsafe fn duplicate(word: usize) -> usize {
    // SAFETY: a handle owns its root, and a table outlives its roots and its seat.
    unsafe {
        match root_of(word) {
            Some(slot) => tagged(LocalTable::of(slot).as_ref().claim_copy(slot.as_ref())),
            None if word == EMPTY || word == 0 => EMPTY,
            None => with_seat(word, |seat, value| tagged(seat.table.as_ref().claim(value))),
        }
    }
}

/// A handle's value, to compare it with another's.
///
/// # Safety
/// As for [`read`].
#[inline]
#[track_caller]
pub(in crate::heap) unsafe fn current(word: usize) -> Value {
    match root_of(word) {
        // SAFETY: the caller's promise.
        Some(_) => unsafe { with_seat(word, |_, value| value) },
        None => Value::from_bits(if word == EMPTY { 0 } else { word }),
    }
}

/// What a handle is hashed by: the identity of its object, or else its value.
///
/// # Safety
/// As for [`read`].
#[track_caller]
pub(in crate::heap) unsafe fn identity(word: usize) -> usize {
    // SAFETY: the caller's promise.
    unsafe {
        let value = current(word);
        let identify = |object| with_seat(word, |seat, _| (seat.identify)(object));
        value.as_object().map_or(value.to_bits(), identify)
    }
}

/// Gives up a word's root, and returns its value.
///
/// # Safety
/// The word must be a handle's, and not be used again.
#[inline(always)]
pub(in crate::heap) unsafe fn release(word: usize) -> usize {
    // SAFETY: a handle owns its root, and stays on its thread.
    root_of(word).map_or(0, |slot| unsafe {
        let value = slot.as_ref().load(Relaxed);
        LocalTable::of(slot).as_ref().release(slot.as_ref());
        value
    })
}

/// A pointer to `address`, with the length or the table of methods that `like` has.
#[inline(always)]
pub(in crate::heap) fn pointer_to<T: ?Sized>(address: usize, mut like: NonNull<T>) -> NonNull<T> {
    let thin = NonNull::new(address as *mut u8).unwrap_or(NonNull::dangling());
    // SAFETY: a pointer starts with its address. Unlike `with_addr`, this does not tie the result
    // to the memory that `like` points at.
    unsafe { (&raw mut like).cast::<NonNull<u8>>().write(thin) };
    assert!(like.addr() == thin.addr(), "this compiler lays pointers out in another way");
    like
}

/// A handle to an object, which only a collection changes. The word stands in the address of a
/// pointer, whose other part an unsized `T` needs.
///
/// A cut handle that is put in the heap again has no object, and holds an integer.
pub(in crate::heap) struct Word<T: ?Sized = ()>(NonNull<T>, PhantomData<*mut T>);

impl<T: ?Sized> Word<T> {
    #[inline(always)]
    fn of(word: usize, like: NonNull<T>) -> Self {
        Self(pointer_to(word, like), PhantomData)
    }

    #[inline(always)]
    fn bits(&self) -> usize {
        self.0.addr().get()
    }

    #[inline(always)]
    pub fn new(object: Ref<'_>) -> Self
    where
        T: Sized,
    {
        Self::like(object, NonNull::dangling())
    }

    #[inline(always)]
    pub fn like(object: Ref<'_>, like: NonNull<T>) -> Self {
        Self::of(rooted(object), like)
    }

    /// For [`pointer_to`].
    #[inline(always)]
    pub fn pattern(&self) -> NonNull<T> {
        self.0
    }

    /// A handle that is owned is outside the heap, so this has the tag.
    #[inline(always)]
    pub fn into_bits(self) -> usize {
        std::mem::ManuallyDrop::new(self).bits()
    }

    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        // SAFETY: this is the handle.
        let object = unsafe { read(self.bits(), cx) };
        assert!(object.raw().as_object().is_some(), "the handle was cut when its value died");
        object
    }

    #[inline(always)]
    pub fn trace(&self, visitor: &mut impl Visitor) {
        visitor.visit(self.bits());
    }

    #[inline(always)]
    pub fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        self.0 = pointer_to(visitor.visit(self.bits()), self.0);
    }
}

impl<T: ?Sized> Clone for Word<T> {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: this is the handle.
        Self::of(unsafe { duplicate(self.bits()) }, self.0)
    }
}

impl<T: ?Sized> PartialEq for Word<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: these are the handles.
        unsafe { current(self.bits()) == current(other.bits()) }
    }
}

impl<T: ?Sized> Hash for Word<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // SAFETY: this is the handle.
        state.write_usize(unsafe { identity(self.bits()) });
    }
}

impl<T: ?Sized> Drop for Word<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this is the handle.
        unsafe { release(self.bits()) };
    }
}

/// Implements `Trace` and `Debug` for a type whose field `0` is its one handle. With `shared` it
/// can be cloned too, and with `object` also stored, and compared and hashed by identity.
macro_rules! handle {
    (object $name:ident [$($generics:tt)*] $type:ty) => {
        handle!(shared $name [$($generics)*] $type);

        impl<$($generics)*> $crate::heap::safe::storable::Sealed for $type {}
        impl<$($generics)*> $crate::heap::Rooted for $type {}
        impl<$($generics)*> $crate::heap::Storable for $type {
            #[inline(always)]
            fn value_in(&self, cx: &$crate::heap::Context) -> $crate::heap::raw::Value {
                self.0.get(cx).raw()
            }
        }

        /// By identity. It panics if either is a root of a context that is parked or gone.
        impl<$($generics)*> PartialEq for $type {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<$($generics)*> Eq for $type {}

        impl<$($generics)*> std::hash::Hash for $type {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }
    };
    (shared $name:ident [$($generics:tt)*] $type:ty) => {
        handle!($name [$($generics)*] $type);

        impl<$($generics)*> Clone for $type {
            #[inline]
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }
    };
    ($name:ident [$($generics:tt)*] $type:ty) => {
        // SAFETY: it is one handle.
        unsafe impl<$($generics)*> $crate::heap::Trace for $type where Self: 'static {
            const NAME: &'static str = stringify!($name);
            const NEEDS_DROP: bool = false;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl $crate::heap::Visitor) {
                self.0.trace(visitor);
            }

            #[inline(always)]
            fn trace_mut(&mut self, visitor: &mut impl $crate::heap::Visitor) {
                self.0.trace_mut(visitor);
            }
        }

        impl<$($generics)*> std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let full = std::any::type_name::<Self>();
                write!(f, "{}{}", stringify!($name), full.find('<').map_or("", |at| &full[at..]))
            }
        }
    };
}
pub(in crate::heap) use handle;
