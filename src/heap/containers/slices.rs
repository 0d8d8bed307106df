//! `Gc<[T]>` and `Gc<str>`.

use std::ptr::NonNull;

use super::items::{Items, SLICE};
use crate::heap::memory::key::Key;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::safe::context::Context;
use crate::heap::safe::reference::Ref;
use crate::heap::typed::gc::{Gc, View};
use crate::heap::typed::methods::holds;
use crate::heap::typed::trace::Trace;

static STR: Key = Key::text("str");

impl Context {
    /// Moves values into one object, which never grows. A [`Slot`](crate::heap::Slot) or a
    /// [`GcCell`](crate::heap::GcCell) among them can be changed, with the slice as its owner.
    ///
    /// ```
    /// use cagelink::heap::{Gc, Heap};
    ///
    /// let mut cx = Heap::default().enter();
    /// let names = vec![cx.put_str("Ada")?, cx.put_str("Grace")?];
    /// let names: Gc<[Gc<str>]> = cx.put_slice(names)?;
    /// assert_eq!(&*names.get(&cx)[1].get(&cx), "Grace");
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    ///
    /// # Panics
    /// As [`Self::put`] does.
    #[track_caller]
    pub fn put_slice<T: Trace>(&mut self, values: Vec<T>) -> Result<Gc<[T]>, OutOfMemory> {
        let owned = self.admit(&values)?;
        let items = Items::<T, SLICE>::new(self, values.len())?;
        // SAFETY: it is new, and has the room.
        unsafe {
            items.fill(self, values, owned);
            Ok(view_of(Ref::new(self, items.0.into())).gc())
        }
    }

    /// Copies text into the heap.
    pub fn put_str(&mut self, text: &str) -> Result<Gc<str>, OutOfMemory> {
        self.alloc_str(&STR, text)
            .map(|text| text.downcast_str().expect("its key is for text").gc())
    }
}

/// # Safety
/// The object must be a slice of `T`.
unsafe fn view_of<T: Trace>(object: Ref<'_>) -> View<'_, [T]> {
    // SAFETY: the caller's promise.
    unsafe {
        View::new(object, NonNull::new_unchecked(Items::<T, SLICE>::of(object.object()).all()))
    }
}

impl<'a> Ref<'a> {
    /// This as a slice, if it is from [`Context::put_slice`] of `T`.
    pub fn downcast_slice<T: Trace>(self) -> Option<View<'a, [T]>> {
        // SAFETY: its key says so.
        holds::<Items<T, SLICE>>(self).then(|| unsafe { view_of(self) })
    }

    /// This as text, under any key.
    pub fn downcast_str(self) -> Option<View<'a, str>> {
        // SAFETY: text starts with its bytes.
        self.as_str().map(|text| unsafe { View::new(self, text.into()) })
    }
}
