//! A cell that lends `&mut` to a traced value.

use std::ops::{Deref, DerefMut};

use super::items::{CELL, Items};
use super::latch::Share;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::typed::crossing::bring_in;
use crate::heap::typed::methods::holds;
use crate::heap::typed::trace::Trace;
use crate::heap::typed::word::{Word, handle};

/// A `T` in the heap that can be changed as a whole. As with a `RefCell`, a borrow that conflicts
/// with another fails, whichever thread has that one.
///
/// While the value is lent as `&mut`, its handles are roots, so they can be moved in and out. That
/// takes time for all of the value: keep many items in a [`GcVec`](crate::heap::GcVec) or a
/// [`GcMap`](crate::heap::GcMap).
///
/// It is a handle as [`Gc`](crate::heap::Gc) is. A clone is the same cell.
///
/// ```
/// use cagelink::heap::{GcRefCell, Heap, Scope};
///
/// let mut cx = Heap::default().enter();
/// let (frame, name) = (GcRefCell::new(&mut cx, (0, None))?, cx.put("main")?);
/// *frame.borrow_mut(&cx) = (7, Some(name));
/// cx.collect(Scope::Full);
/// let name = frame.borrow_mut(&cx).1.take().unwrap();
/// assert_eq!((frame.borrow(&cx).0, *name.get(&cx)), (7, "main"));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct GcRefCell<T>(Word<T>);

handle!(object GcRefCell [T] GcRefCell<T>);

/// The value of a [`GcRefCell`], lent for reading.
pub struct Borrowed<'a, T> {
    value: *const T,
    _share: Share<'a>,
}

/// The value of a [`GcRefCell`], lent for changing.
///
/// Dropping it panics if the value has been given what [`Context::put`] would refuse. The cell
/// then stays borrowed for good, as it does if this is forgotten.
pub struct BorrowedMut<'a, T: Trace> {
    items: Items<T, CELL>,
    cx: &'a Context,
    share: Option<Share<'a>>,
    _invariant: std::marker::PhantomData<*mut T>,
}

impl<T: Trace> GcRefCell<T> {
    /// Moves a value into a new cell.
    ///
    /// # Panics
    /// As [`Context::put`] does.
    #[track_caller]
    pub fn new(cx: &mut Context, value: T) -> Result<Self, OutOfMemory> {
        let values = [value];
        let owned = cx.admit(&values)?;
        let items = Items::<T, CELL>::new(cx, 1)?;
        // SAFETY: it is new, and has the room.
        unsafe { items.fill(cx, values, owned) };
        Ok(Self(Word::new(Ref::new(cx, items.0.into()))))
    }

    /// A handle to a value, if that is such a cell.
    pub fn of(value: Ref<'_>) -> Option<Self> {
        holds::<Items<T, CELL>>(value).then(|| Self(Word::new(value)))
    }

    #[inline]
    #[track_caller]
    fn items(&self, cx: &Context) -> Items<T, CELL> {
        // SAFETY: the handle is to such an object.
        unsafe { Items::of(self.0.get(cx).object()) }
    }

    /// Lends the value, unless it is lent for changing.
    #[inline]
    #[track_caller]
    pub fn try_borrow<'a>(&self, cx: &'a Context) -> Option<Borrowed<'a, T>> {
        let items = self.items(cx);
        // SAFETY: the object is current while the context is borrowed.
        unsafe { Some(Borrowed { _share: items.latch().read()?, value: items.all().cast() }) }
    }

    /// Lends the value for changing, unless it is lent at all.
    #[inline]
    #[track_caller]
    pub fn try_borrow_mut<'a>(&self, cx: &'a Context) -> Option<BorrowedMut<'a, T>> {
        let items = self.items(cx);
        // SAFETY: as above, and the share hides the value from all others.
        unsafe {
            let share = Some(items.latch().lend()?);
            cx.take_out(items.0, &mut *items.all());
            Some(BorrowedMut { items, cx, share, _invariant: std::marker::PhantomData })
        }
    }

    /// As [`Self::try_borrow`], but it panics.
    #[inline]
    #[track_caller]
    pub fn borrow<'a>(&self, cx: &'a Context) -> Borrowed<'a, T> {
        self.try_borrow(cx).expect("the cell is already borrowed for changing")
    }

    /// As [`Self::try_borrow_mut`], but it panics.
    #[inline]
    #[track_caller]
    pub fn borrow_mut<'a>(&self, cx: &'a Context) -> BorrowedMut<'a, T> {
        self.try_borrow_mut(cx).expect("the cell is already borrowed")
    }
}

impl<T> Deref for Borrowed<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the share keeps it as it is.
        unsafe { &*self.value }
    }
}

impl<T: Trace> Deref for BorrowedMut<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: only this can reach it.
        unsafe { &*self.items.all().cast() }
    }
}

impl<T: Trace> DerefMut for BorrowedMut<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: only this can reach it.
        unsafe { &mut *self.items.all().cast() }
    }
}

impl<T: Trace> Drop for BorrowedMut<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: only this can reach the value, and its object is current.
        unsafe {
            match self.cx.inspect(&*self.items.all()) {
                Ok(owned) => {
                    bring_in(&mut *self.items.all());
                    self.items.stored(self.cx, 0..1);
                    self.cx.mutator.count_owned(self.items.0, owned);
                }
                Err(cause) => {
                    std::mem::forget(self.share.take());
                    assert!(std::thread::panicking(), "{cause}");
                }
            }
        }
    }
}
