//! Stores into an object's slots.

use super::reference::Ref;
use super::storable::Storable;
use crate::heap::memory::object::Object;

impl Ref<'_> {
    /// Writes slot `i`, through the barrier.
    #[inline(always)]
    #[track_caller]
    pub fn set(self, i: usize, value: impl Storable) {
        let (object, value) = (self.object(), value.value_in(self.context()));
        // SAFETY: both are current in one heap, and the slot exists.
        unsafe {
            self.context().mutator.store(object, &object.slots()[i], value);
        }
    }

    /// Writes `new` to slot `i` if that holds `current`, as one atomic step, through the barrier.
    /// Gives what it held, as `Ok` if that was `current`.
    ///
    /// ```
    /// # use cagelink::heap::{Heap, Int, Key, Null};
    /// static CELL: Key = Key::record("cell", 0, 1);
    /// let mut cx = Heap::default().enter();
    /// let cell = cx.alloc(&CELL)?;
    /// assert!(cell.compare_exchange(0, Null, Int(1)).is_ok());
    /// assert_eq!(cell.compare_exchange(0, Null, Int(2)).unwrap_err().as_int(), Some(1));
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    #[inline]
    #[track_caller]
    pub fn compare_exchange(
        self,
        i: usize,
        current: impl Storable,
        new: impl Storable,
    ) -> Result<Self, Self> {
        let (object, cx) = (self.object(), self.context());
        let (current, new) = (current.value_in(cx), new.value_in(cx));
        // SAFETY: all are current in one heap, and the slot exists.
        let outcome = unsafe {
            let _checked = &object.slots()[i];
            cx.mutator.compare_exchange(object, object.key().raw_words() + i, current, new)
        };
        outcome.map(|value| Self::new(cx, value)).map_err(|value| Self::new(cx, value))
    }

    /// Copies `n` items from `source[from..]` to `self[at..]`, which may overlap. Both must be
    /// vectors, and both traced or both raw.
    #[track_caller]
    pub fn copy_from(self, at: usize, source: Ref<'_>, from: usize, n: usize) {
        self.context().check_heap(source.context().heap());
        let (target, source) = (self.object(), source.object());
        // SAFETY: both are current in one heap, and the checks are the rest of the contract.
        unsafe {
            let keys = [target.key(), source.key()];
            let alike = keys.iter().all(|key| key.is_vector())
                || keys.iter().all(|key| key.is_raw_vector());
            assert!(alike, "items can be copied only between vectors of one kind");
            let fits = |vector: Object, first: usize| first.saturating_add(n) <= vector.len();
            assert!(fits(target, at) && fits(source, from), "the range is out of bounds");
            self.context().mutator.copy_items(target, at, source, from, n);
        }
    }
}
