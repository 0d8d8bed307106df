//! The one word of every handle.
//!
//! In the heap it is a plain value. Outside, it has the tag [`EMPTY`], with the address of a local
//! root or with none.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

use super::trace::{Trace, Visitor};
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

/// Panics unless a word's root, if it has one, is of `table`.
///
/// # Safety
/// As for [`read`].
#[inline(always)]
#[track_caller]
pub(in crate::heap) unsafe fn check_root(word: usize, table: &LocalTable) {
    // SAFETY: a handle owns its root.
    let is_ours = |slot| unsafe { LocalTable::of(slot) } == table.into();
    assert!(root_of(word).is_none_or(is_ours), "the handle belongs to another context");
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
            check_root(word, cx.locals.table());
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

/// The word of a new handle to the same object.
///
/// # Safety
/// As for [`read`]. The word must not be an integer that matters.
#[inline]
unsafe fn duplicate(word: usize) -> usize {
    // SAFETY: a handle owns its root, and a table outlives its roots and its seat.
    unsafe {
        if let Some(slot) = root_of(word) {
            return tagged(LocalTable::of(slot).as_ref().claim_copy(slot.as_ref()));
        }
        let Some(object) = Value::from_bits(word).as_object().filter(|_| word != EMPTY) else {
            return EMPTY;
        };
        let (heap, mut table) = ((!presence::is_alone()).then(|| heap_of(object)), None);
        presence::for_each_seat(|seat: &Seat| {
            if heap.is_none_or(|heap| heap == seat.heap) && !seat.is_parked.get() {
                table = Some(seat.table);
            }
        });
        tagged(table.expect("a value is lent by a context").as_ref().claim(object.into()))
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

/// A handle to an object, which only a collection changes.
pub(in crate::heap) struct Word(NonZeroUsize, PhantomData<*mut ()>);

impl Word {
    /// A cut handle that is put in the heap again has no object, and holds an integer.
    #[inline(always)]
    fn of(word: usize) -> Self {
        Self(NonZeroUsize::new(word).unwrap_or(NonZeroUsize::MIN), PhantomData)
    }

    #[inline(always)]
    pub fn new(object: Ref<'_>) -> Self {
        Self::of(rooted(object))
    }

    /// A handle that is owned is outside the heap, so this has the tag.
    #[inline(always)]
    pub fn into_bits(self) -> usize {
        std::mem::ManuallyDrop::new(self).0.get()
    }

    #[inline(always)]
    #[track_caller]
    pub fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        // SAFETY: this is the handle.
        let object = unsafe { read(self.0.get(), cx) };
        assert!(object.raw().as_object().is_some(), "the handle was cut when its value died");
        object
    }
}

impl Clone for Word {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: this is the handle, and it stands for an object.
        Self::of(unsafe { duplicate(self.0.get()) })
    }
}

impl Drop for Word {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this is the handle.
        unsafe { release(self.0.get()) };
    }
}

// SAFETY: it is one handle.
unsafe impl Trace for Word {
    const NEEDS_DROP: bool = false;

    #[inline(always)]
    fn trace(&self, visitor: &mut impl Visitor) {
        visitor.visit(self.0.get());
    }

    #[inline(always)]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        std::mem::forget(std::mem::replace(self, Self::of(visitor.visit(self.0.get()))));
    }
}

/// Implements [`Trace`] for a type whose field `0` is its one handle.
macro_rules! handle {
    ($name:literal, $type:ty $(, $parameter:ident)?) => {
        // SAFETY: it is one handle.
        unsafe impl<$($parameter: 'static)?> $crate::heap::Trace for $type {
            const NAME: &'static str = $name;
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
    };
}
pub(in crate::heap) use handle;
