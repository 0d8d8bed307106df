//! References whose key has been checked.

use std::ops::Deref;

use super::reference::Ref;
use super::storable::Storable;
use crate::heap::memory::key::Key;

/// A [`Ref`] to a record of a known key, from [`Ref::as_record`]. When the key is a `static`, the
/// compiler knows the layout, and reading a field is one load.
///
/// ```
/// use cagelink::heap::{Heap, Int, Key};
///
/// static POINT: Key = Key::record("point", 0, 2);
/// let mut cx = Heap::default().enter();
/// let point = cx.alloc_with(&POINT, [Int(3), Int(4)])?.as_record(&POINT).unwrap();
/// assert_eq!(point.get(1).as_int(), Some(4));
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    reference: Ref<'a>,
    key: &'static Key,
}

impl<'a> Ref<'a> {
    /// This as a record, if it has `key` and that is a record's.
    #[inline(always)]
    pub fn as_record(self, key: &'static Key) -> Option<Record<'a>> {
        (key.is_record() && self.key() == Some(key)).then_some(Record { reference: self, key })
    }
}

impl<'a> Record<'a> {
    #[inline(always)]
    #[track_caller]
    fn word_of(self, field: usize) -> usize {
        assert!(field < self.key.ref_fields(), "the field is out of bounds");
        self.key.raw_words() + field
    }

    /// Reads field `i`.
    #[inline(always)]
    #[track_caller]
    pub fn get(self, i: usize) -> Ref<'a> {
        // SAFETY: the object is current, and its key has the field.
        Ref::new(self.context(), unsafe { self.object().field(self.word_of(i)) })
    }

    /// Writes field `i`, through the barrier.
    #[inline(always)]
    #[track_caller]
    pub fn set(self, i: usize, value: impl Storable) {
        let cx = self.context();
        // SAFETY: both are current in one heap, and the key has the field.
        unsafe { cx.mutator.set_field(self.object(), self.word_of(i), value.value_in(cx)) };
    }
}

impl<'a> Deref for Record<'a> {
    type Target = Ref<'a>;

    #[inline(always)]
    fn deref(&self) -> &Ref<'a> {
        &self.reference
    }
}
