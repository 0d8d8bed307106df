//! The key of each kind of object that holds Rust values.

use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Range;

use super::trace::Trace;
use super::walk::{HANDLES, SHALLOW, SURVEY, change, look};
use super::word::EMPTY;
use crate::heap::memory::key::{Key, Methods, Survey};
use crate::heap::memory::object::WHOLE;
use crate::heap::safe::reference::Ref;
use crate::heap::system::WORD;

/// How Rust values lie in an object.
pub(in crate::heap) trait Contents: 'static {
    type Item: Trace;
    const NAME: &'static str;
    /// The size of a lone value. A store changes only its cells, which lie in the object itself.
    const BYTES: Option<usize>;

    /// Calls `f` with the values that overlap `words`, unless they are not the collector's to see.
    ///
    /// # Safety
    /// `start` must be the first word after the header of such an object.
    unsafe fn with<R>(
        start: *mut (),
        words: Range<usize>,
        f: impl FnOnce(*mut [Self::Item]) -> R,
    ) -> Option<R>;
}

/// A lone value.
pub(in crate::heap) struct One<T>(PhantomData<T>);

impl<T: Trace> Contents for One<T> {
    type Item = T;
    const NAME: &'static str = T::NAME;
    const BYTES: Option<usize> = Some(size_of::<T>());

    #[inline(always)]
    unsafe fn with<R>(start: *mut (), _: Range<usize>, f: impl FnOnce(*mut [T]) -> R) -> Option<R> {
        Some(f(std::ptr::slice_from_raw_parts_mut(start.cast(), 1)))
    }
}

/// Each crate may have its own copy of a key.
#[inline(always)]
pub(in crate::heap) fn key_of<C: Contents>() -> &'static Key {
    &const {
        assert!(align_of::<C::Item>() <= WORD, "a value in the heap is aligned to a word; box it");
        let methods = &const {
            Methods {
                trace: trace::<C>,
                update: update::<C, HANDLES>,
                update_stored: match C::BYTES {
                    Some(_) => update::<C, { HANDLES | SHALLOW }>,
                    None => update::<C, HANDLES>,
                },
                survey: survey::<C>,
                bury: bury::<C>,
                type_id: TypeId::of::<C>,
                has_handles: C::Item::HAS_HANDLES,
            }
        };
        Key::of_values(C::NAME, C::BYTES, C::BYTES.is_some() && C::Item::IS_LINKABLE, methods)
    }
}

/// Whether a value is an object with these contents.
#[inline(always)]
pub(in crate::heap) fn holds<C: Contents>(value: Ref<'_>) -> bool {
    #[cold]
    fn is_copy<C: Contents>(key: &Key) -> bool {
        key.methods.is_some_and(|it| (it.type_id)() == TypeId::of::<C>())
    }
    value.key().is_some_and(|key| key == key_of::<C>() || is_copy::<C>(key))
}

// Each of these has the contract of `Contents::with`. All but the first need values that are not lent.

unsafe fn trace<C: Contents>(start: *mut (), words: Range<usize>, f: &mut dyn FnMut(usize)) {
    // SAFETY: the caller's promise.
    unsafe { C::with(start, words, |values| look::<HANDLES>(&*values, f)) };
}

unsafe fn update<C: Contents, const MODE: u8>(
    start: *mut (),
    words: Range<usize>,
    f: &mut dyn FnMut(usize) -> usize,
) {
    // SAFETY: the caller's promise.
    unsafe { C::with(start, words, |values| change::<MODE>(&mut *values, f)) };
}

unsafe fn survey<C: Contents>(start: *mut ()) -> Survey {
    // SAFETY: the caller's promise.
    unsafe { C::with(start, WHOLE, |values| look::<SURVEY>(&*values, drop)) }.unwrap_or_default()
}

unsafe fn bury<C: Contents>(start: *mut ()) {
    // SAFETY: the caller's promise, and the values are not used again.
    unsafe {
        C::with(start, WHOLE, |values| {
            change::<HANDLES>(&mut *values, |_| EMPTY);
            values.drop_in_place();
        });
    }
}
