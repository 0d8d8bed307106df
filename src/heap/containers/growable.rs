//! What a vector and a map have in common: items that move to a bigger object as they grow.

use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::sync::atomic::Ordering::Relaxed;

use super::items::{GROWABLE, Items};
use super::latch::Latch;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::pacing::owned::Owned;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::typed::cells::Slot;
use crate::heap::typed::crossing::bring_in;
use crate::heap::typed::gc::View;
use crate::heap::typed::trace::{Trace, Visitor};
use crate::heap::typed::word::Word;

const LEAST_CAPACITY: usize = 4;

/// What a container keeps beside its items. It has no handles, and its drop runs no code.
pub(in crate::heap) trait Index: Default + Send + Sync + 'static {
    const NAME: &'static str;

    /// The bytes that it owns.
    fn bytes(&self) -> usize;
}

/// A container's object. Its latch is held for each use of the items or the index, and the items'
/// own latch for a change during a marking.
pub(in crate::heap) struct Growable<T, X> {
    latch: Latch,
    /// Null, or the items.
    items: Slot,
    index: UnsafeCell<X>,
    item: PhantomData<T>,
}

// SAFETY: it has one handle, and a survey is made only while no thread can change the index.
unsafe impl<T: Trace, X: Index> Trace for Growable<T, X> {
    const NAME: &'static str = X::NAME;
    const NEEDS_DROP: bool = std::mem::needs_drop::<X>();
    const TELLS_OF_DROP: bool = true;

    #[inline]
    fn trace(&self, visitor: &mut impl Visitor) {
        if visitor.survey().is_some() {
            // SAFETY: as above.
            visitor.owns(unsafe { &*self.index.get() }.bytes());
        }
        self.items.trace(visitor);
    }

    #[inline]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        self.items.trace_mut(visitor);
    }
}

/// A handle to one.
pub(in crate::heap) type Container<T, X> = Word<Growable<T, X>>;

impl<T: Trace, X: Index> Container<T, X> {
    pub fn empty(cx: &mut Context) -> Result<Self, OutOfMemory> {
        let (latch, items, index, item) = Default::default();
        let new = cx.put(Growable::<T, X> { latch, items, index, item })?;
        Ok(Self::new(new.get(cx).reference()))
    }

    pub fn downcast(value: Ref<'_>) -> Option<Self> {
        value.downcast::<Growable<T, X>>().map(|_| Self::new(value))
    }

    #[inline(always)]
    #[track_caller]
    fn view<'a>(&self, cx: &'a Context) -> View<'a, Growable<T, X>> {
        // SAFETY: the handle is to such an object.
        unsafe { View::new(self.get(cx), self.pattern()) }
    }

    /// Lends the items and the index, while other threads that would change them wait.
    #[inline(always)]
    #[track_caller]
    pub fn read<R>(&self, cx: &Context, f: impl FnOnce(&[T], &X) -> R) -> R {
        let view = self.view(cx);
        let _share = view.latch.read();
        // SAFETY: the share keeps them as they are, and the context is borrowed.
        unsafe { f(items_of(view).map_or(&[], |items| &*items.all()), &*view.index.get()) }
    }

    /// Lends them for changing, with room for `more` items. No other use can be under way on this
    /// thread, as that would borrow the context.
    #[inline(always)]
    #[track_caller]
    pub fn write<R>(
        &self,
        cx: &mut Context,
        more: usize,
        f: impl FnOnce(&mut Changing<'_, T>, &mut X) -> R,
    ) -> Result<R, OutOfMemory> {
        loop {
            let view = self.view(cx);
            let (share, items) = (view.value().latch.write(), items_of(view));
            // SAFETY: the share keeps others out, and the context is borrowed.
            unsafe {
                if items.as_ref().map_or(more == 0, |items| items.has_room_for(more)) {
                    let index = &mut *view.index.get();
                    let before = Owned::of(index.bytes());
                    let result = f(&mut Changing { cx, items }, index);
                    cx.mutator
                        .count_owned(view.reference().object(), Owned::of(index.bytes()) - before);
                    return Ok(result);
                }
                let len = items.map_or(0, |items| items.all().len());
                drop(share);
                self.move_to(cx, len.saturating_add(more).max(2 * len).max(LEAST_CAPACITY))?;
            }
        }
    }

    /// The same, where no room is needed.
    #[inline(always)]
    #[track_caller]
    pub fn change<R>(
        &self,
        cx: &mut Context,
        f: impl FnOnce(&mut Changing<'_, T>, &mut X) -> R,
    ) -> R {
        self.write(cx, 0, f).expect("there is always room for nothing")
    }

    /// Moves the items to an object with this room, unless other threads have meanwhile added too many.
    #[cold]
    pub fn move_to(&self, cx: &mut Context, capacity: usize) -> Result<(), OutOfMemory> {
        let new = Items::<T, GROWABLE>::new(cx, capacity)?;
        let view = self.view(cx);
        let _share = view.latch.write();
        // SAFETY: both are current, only this thread has the new one, and the shares keep others
        // from the old.
        unsafe {
            if let Some(old) = items_of(view) {
                let (_unmarked, all) = (old.latch().write(), old.all());
                if !new.has_room_for(all.len()) {
                    return Ok(());
                }
                new.all().cast::<T>().copy_from_nonoverlapping(all.cast(), all.len());
                old.set_count(0);
                new.set_count(all.len());
                new.stored(cx, 0..all.len());
            }
        }
        view.items.set(view, Ref::new(cx, new.0.into()));
        Ok(())
    }
}

#[inline(always)]
fn items_of<T: Trace, X>(view: View<'_, Growable<T, X>>) -> Option<Items<T, GROWABLE>> {
    let object = view.items.get(view.reference().context()).raw().as_object()?;
    // SAFETY: the slot is given nothing else.
    Some(unsafe { Items::of(object) })
}

/// A container's items, which only this can change. It dereferences to them.
///
/// Values come in with what [`Context::admit`] said of them, and go out with roots for handles.
pub(in crate::heap) struct Changing<'a, T> {
    cx: &'a Context,
    items: Option<Items<T, GROWABLE>>,
}

impl<T: Trace> std::ops::Deref for Changing<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the object is current.
        self.items.as_ref().map_or(&[], |items| unsafe { &*items.all() })
    }
}

impl<T: Trace> Changing<'_, T> {
    /// Runs `edit`, which is brief and gives the new count, on the first item's address. Then it
    /// runs the barrier on the items at `changed`.
    #[inline(always)]
    fn edit(
        &mut self,
        changed: std::ops::Range<usize>,
        edit: impl FnOnce(*mut T) -> usize,
    ) -> Object {
        let items = self.items.as_ref().expect("there are items, or there is room for some");
        // SAFETY: the object is current, and the marker is kept out if there is one.
        unsafe {
            let _unmarked = self.cx.heap().0.marking.load(Relaxed).then(|| items.latch().write());
            items.set_count(edit(items.all().cast()));
            items.stored(self.cx, changed);
        }
        items.0
    }

    /// # Safety
    /// The value must have been admitted, and there must be room.
    #[inline(always)]
    #[track_caller]
    pub unsafe fn insert(&mut self, index: usize, value: T, owned: Owned) {
        let (len, mut values) = (self.len(), [value]);
        assert!(index <= len, "the index is out of bounds");
        // SAFETY: the caller's promise, and the value goes straight into the object.
        let object = unsafe {
            bring_in(&mut values);
            self.edit(index..len + 1, |first| {
                if index < len {
                    first.add(index + 1).copy_from(first.add(index), len - index);
                }
                first.add(index).cast::<[T; 1]>().write(values);
                len + 1
            })
        };
        self.cx.mutator.count_owned(object, owned);
    }

    /// Swaps a value for the part of an item that `part` picks.
    ///
    /// # Safety
    /// The value must have been admitted, and `part` must give a field and do nothing else.
    #[inline(always)]
    #[track_caller]
    pub unsafe fn replace<U: Trace>(
        &mut self,
        index: usize,
        part: fn(&mut T) -> &mut U,
        value: U,
        owned: Owned,
    ) -> U {
        let (len, mut values) = (self.len(), [value]);
        assert!(index < len, "the index is out of bounds");
        // SAFETY: the caller's promise. One value goes straight in, and the other comes straight out.
        unsafe {
            bring_in(&mut values);
            let object = self.edit(index..index + 1, |first| {
                std::mem::swap(part(&mut *first.add(index)), &mut values[0]);
                len
            });
            self.cx.take_out(object, &mut values);
            self.cx.mutator.count_owned(object, owned);
        }
        let [old] = values;
        old
    }

    /// Takes an item out. Those after it move down if it `keeps_order`, and otherwise the last
    /// takes its place.
    #[inline(always)]
    #[track_caller]
    pub fn remove(&mut self, index: usize, keeps_order: bool) -> T {
        assert!(index < self.len(), "the index is out of bounds");
        let (last, mut taken) = (self.len() - 1, None);
        let moved = if keeps_order { last - index } else { usize::from(index < last) };
        // SAFETY: the indexes are in bounds, and the item is no longer counted.
        unsafe {
            let object = self.edit(index..index + moved, |first| {
                taken = Some(first.add(index).read());
                first.add(index).copy_from(first.add(last + 1 - moved), moved);
                last
            });
            self.cx.take_out(object, taken.as_mut_slice());
        }
        taken.expect("it has just been read")
    }

    /// Takes out the items from `index` on, if there are any.
    pub fn split_off(&mut self, index: usize) -> Vec<T> {
        let count = self.len().saturating_sub(index);
        let mut taken = Vec::<T>::with_capacity(count);
        if count > 0 {
            // SAFETY: there is room for them, and they are no longer counted in the object.
            unsafe {
                let object = self.edit(0..0, |first| {
                    taken.as_mut_ptr().copy_from_nonoverlapping(first.add(index), count);
                    index
                });
                taken.set_len(count);
                self.cx.take_out(object, &mut taken);
            }
        }
        taken
    }
}
