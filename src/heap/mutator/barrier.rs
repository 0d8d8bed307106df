//! Stores into objects, and the write barrier.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::member::Mutator;
use crate::heap::memory::cage::{CARD_ITEMS, Header};
use crate::heap::memory::object::{Object, Value, WATCHED};
use crate::heap::tracing::log::{Logged, cards_of};
use crate::sync::switch_point;

#[allow(unsafe_op_in_unsafe_fn)] // Each method passes its own contract on to `Object`'s.
impl Mutator {
    /// Stores into the traced field at word `i` of a record, numbered as by [`Object::field`].
    ///
    /// # Safety
    /// Both objects must be current in this heap, and word `i` must be a traced field.
    #[inline]
    pub unsafe fn set_field(&self, object: Object, i: usize, value: Value) {
        debug_assert!(object.has_field(i), "{} has no field at word {i}", object.key().name());
        self.store(object, object.word(i), value);
    }

    /// Stores item `i` of a traced vector.
    ///
    /// # Safety
    /// Both objects must be current in this heap, and `i` must be in bounds.
    #[inline]
    pub unsafe fn set_item(&self, vector: Object, i: usize, value: Value) {
        debug_assert!(vector.key().is_vector(), "{} has no items", vector.key().name());
        self.store(vector, vector.word(i), value);
    }

    /// Copies `n` items from `source[from..]` to `target[at..]`. The ranges may overlap.
    ///
    /// # Safety
    /// Both must be current vectors of this heap, both traced or both raw, with the ranges in bounds.
    pub unsafe fn copy_items(
        &self,
        target: Object,
        at: usize,
        source: Object,
        from: usize,
        n: usize,
    ) {
        debug_assert!(at + n <= target.len() && from + n <= source.len());
        debug_assert_eq!(target.key().is_vector(), source.key().is_vector());
        // Word by word, because other threads may be reading and `memmove` may tear a word.
        let words = |vector: Object, first| {
            std::slice::from_raw_parts(vector.raw_items().add(first).cast::<AtomicUsize>(), n)
        };
        let pairs = words(target, at).iter().zip(words(source, from));
        let copy = |(to, from): (&AtomicUsize, &AtomicUsize)| {
            to.store(from.load(Acquire), Release);
        };
        if at <= from {
            pairs.for_each(copy)
        } else {
            pairs.rev().for_each(copy)
        }
        self.stored_in(target, at..at + n);
    }

    /// The barrier, for some words of a vector or a slice, whatever they were given.
    #[inline]
    pub(in crate::heap) unsafe fn stored_in(&self, object: Object, words: Range<usize>) {
        if object.has_flag(WATCHED) && !words.is_empty() && object.key().has_traced_items() {
            let first = words.start / CARD_ITEMS;
            let last = if cards_of(object) == 0 { first } else { (words.end - 1) / CARD_ITEMS };
            (first..=last).for_each(|card| self.log(object, card * CARD_ITEMS));
        }
    }

    /// Stores `new` in a traced field or item if that holds `current`, as one atomic step. Gives
    /// what it held, as `Ok` if that was `current`.
    ///
    /// # Safety
    /// As for [`Self::set_field`] or [`Self::set_item`].
    #[inline]
    pub unsafe fn compare_exchange(
        &self,
        object: Object,
        i: usize,
        current: Value,
        new: Value,
    ) -> Result<Value, Value> {
        let swap =
            object.word(i).compare_exchange(current.to_bits(), new.to_bits(), AcqRel, Acquire);
        swap.inspect(|_| self.stored(object, object.word(i), new))
            .map(Value::from_bits)
            .map_err(Value::from_bits)
    }

    /// Stores into a traced word of `object`.
    #[inline(always)]
    pub(in crate::heap) unsafe fn store(&self, object: Object, word: &AtomicUsize, value: Value) {
        word.store(value.to_bits(), Release);
        self.stored(object, word, value);
    }

    /// The barrier, which follows every store.
    #[inline(always)]
    unsafe fn stored(&self, object: Object, word: &AtomicUsize, value: Value) {
        switch_point();
        if object.has_flag(WATCHED) {
            self.stored_in_old(object, word, value);
        }
    }

    #[inline(never)]
    unsafe fn stored_in_old(&self, object: Object, word: &AtomicUsize, value: Value) {
        let shared = &self.heap().0;
        if let Some(target) = value.as_object()
            && (shared.young.contains(target.address()) || shared.marking.load(Relaxed))
        {
            self.log(object, word.as_ptr().offset_from_unsigned(object.raw_items()));
        }
    }

    /// Logs an object, or the card of one of its words. Two threads may both log the same thing,
    /// which does no harm.
    #[inline(always)]
    unsafe fn log(&self, object: Object, word: usize) {
        let mut card = 0;
        if let Some(last) = cards_of(object).checked_sub(1) {
            card = last.min(word / CARD_ITEMS);
            let dirty = Header::of(object.address()).card(object, card);
            if dirty.load(Relaxed) != 0 {
                return;
            }
            dirty.store(1, Relaxed);
        } else {
            object.set_flag(WATCHED, false);
        }
        // Nothing else borrows the log while the mutator is shared.
        (*self.log.get()).push(Logged { object, card });
    }
}
