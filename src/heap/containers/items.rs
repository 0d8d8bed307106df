//! An object that has room for some Rust values side by side.
//!
//! ```text
//! length | header | items | spare room | count | latch
//! ```
//!
//! The barrier logs a long one by cards, and the marker scans it in pieces, as for a vector. If its
//! items can change, the latch keeps the marker from reading them meanwhile.

use std::marker::PhantomData;
use std::ops::Range;

use super::latch::Latch;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::OutOfMemory;
use crate::heap::pacing::owned::Owned;
use crate::heap::safe::context::Context;
use crate::heap::system::WORD;
use crate::heap::typed::crossing::bring_in;
use crate::heap::typed::methods::{Contents, key_of};
use crate::heap::typed::trace::Trace;

const TRAILER_WORDS: usize = 2;

/// The containers that have such an object. Each has a key of its own for each type of item.
pub(in crate::heap) const SLICE: u8 = 0;
pub(in crate::heap) const CELL: u8 = 1;
pub(in crate::heap) const GROWABLE: u8 = 2;

/// # Safety
/// Every unsafe method needs the object to be current.
pub(in crate::heap) struct Items<T, const KIND: u8>(pub Object, PhantomData<T>);

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl<T: Trace, const KIND: u8> Items<T, KIND> {
    /// One with no items yet, and room for at least `capacity`.
    pub fn new(cx: &mut Context, capacity: usize) -> Result<Self, OutOfMemory> {
        let words = capacity.saturating_mul(size_of::<T>()).div_ceil(WORD) + TRAILER_WORDS;
        let key = key_of::<Self>();
        let object = cx.alloc_by(key.bytes(words), |cx| cx.mutator.try_alloc_words(key, words))?;
        cx.note_values::<T>(object, Owned::default());
        Ok(Self(object, PhantomData))
    }

    /// The object must be of this kind.
    #[inline(always)]
    pub unsafe fn of(object: Object) -> Self {
        Self(object, PhantomData)
    }

    #[inline(always)]
    unsafe fn trailer(&self) -> *mut usize {
        self.0.raw_items().add(self.0.len() - TRAILER_WORDS)
    }

    #[inline(always)]
    pub unsafe fn latch<'a>(&self) -> &'a Latch {
        &*self.trailer().add(1).cast()
    }

    #[inline(always)]
    pub unsafe fn all(&self) -> *mut [T] {
        std::ptr::slice_from_raw_parts_mut(self.0.raw_items().cast(), *self.trailer())
    }

    #[inline(always)]
    pub unsafe fn has_room_for(&self, more: usize) -> bool {
        let bytes = self.all().len().saturating_add(more).saturating_mul(size_of::<T>());
        bytes <= (self.0.len() - TRAILER_WORDS) * WORD
    }

    /// So many items must be there, and nothing else may read the count meanwhile.
    #[inline(always)]
    pub unsafe fn set_count(&self, count: usize) {
        *self.trailer() = count;
    }

    /// The barrier, for the items at these indexes.
    #[inline(always)]
    pub unsafe fn stored(&self, cx: &Context, indexes: Range<usize>) {
        if T::HAS_HANDLES && !indexes.is_empty() {
            let (start, end) = (indexes.start * size_of::<T>(), indexes.end * size_of::<T>());
            cx.mutator.stored_in(self.0, start / WORD..end.div_ceil(WORD));
        }
    }

    /// Moves values from outside the heap into a new object that has room for them. They have been
    /// admitted, and own this much.
    pub unsafe fn fill(&self, cx: &Context, values: impl IntoIterator<Item = T>, owned: Owned) {
        let place = self.all().cast::<T>();
        let count =
            values.into_iter().enumerate().map(|(at, value)| place.add(at).write(value)).count();
        self.set_count(count);
        bring_in(&mut *self.all());
        self.stored(cx, 0..count);
        cx.mutator.count_owned(self.0, owned);
    }
}

impl<T: Trace, const KIND: u8> Contents for Items<T, KIND> {
    type Item = T;
    const NAME: &'static str = ["[T]", "GcRefCell", "items"][KIND as usize];
    const BYTES: Option<usize> = None;

    #[inline(always)]
    unsafe fn with<R>(
        start: *mut (),
        words: Range<usize>,
        f: impl FnOnce(*mut [T]) -> R,
    ) -> Option<R> {
        // SAFETY: the caller's promise, and the range is cut to the items that there are.
        unsafe {
            let items = Self::of(Object::from_address(start as usize - WORD));
            let _share = if KIND == SLICE { None } else { Some(items.latch().trace()?) };
            let (all, size) = (items.all(), size_of::<T>().max(1));
            let end = (words.end * WORD).div_ceil(size).min(all.len());
            let first = (words.start * WORD / size).min(end);
            Some(f(std::ptr::slice_from_raw_parts_mut(all.cast::<T>().add(first), end - first)))
        }
    }
}
