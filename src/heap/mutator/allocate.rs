//! Allocation that never collects: the bump pointer, new buffers and large objects.

use super::member::{Mutator, return_buffer};
use crate::heap::memory::key::Key;
use crate::heap::memory::object::{Object, Value, WATCHED};
use crate::heap::pacing::config::Collector;
use crate::heap::pause::state::Urgency;
use crate::heap::system::run::prefetch;
use crate::heap::system::{WORD, lock};

/// How far ahead of the allocation pointer memory is pulled into the cache.
const PREFETCH_BYTES: usize = 1024;

/// The words of a string. Its padding is zeros, then their count, so a zero always follows it.
#[inline]
pub(in crate::heap) fn string_words(bytes: &[u8]) -> usize {
    bytes.len() / WORD + 1
}

impl Mutator {
    /// Allocates a zeroed record without collecting. On `None`, call [`Self::make_room`] with
    /// `key.bytes(0)` and try again.
    #[inline(always)]
    pub fn try_alloc(&mut self, key: &'static Key) -> Option<Object> {
        // SAFETY: every word is written at once.
        unsafe {
            let object = self.try_alloc_uninit(key)?;
            object.raw_items().write_bytes(0, key.words());
            Some(object)
        }
    }

    /// Like [`Self::try_alloc`], with these fields. A new record is young, so no barrier is run.
    ///
    /// # Safety
    /// The objects among `fields` must be current in this heap.
    #[inline(always)]
    pub unsafe fn try_alloc_with(&mut self, key: &'static Key, fields: &[Value]) -> Option<Object> {
        assert!(key.ref_fields() == fields.len(), "the key has another number of fields");
        // SAFETY: every word is written at once.
        unsafe {
            let object = self.try_alloc_uninit(key)?;
            object.raw_items().write_bytes(0, key.raw_words());
            for (i, field) in fields.iter().enumerate() {
                object.raw_items().add(key.raw_words() + i).write(field.to_bits());
            }
            Some(object)
        }
    }

    /// # Safety
    /// The caller must write every word before the next collection point.
    #[inline(always)]
    unsafe fn try_alloc_uninit(&mut self, key: &'static Key) -> Option<Object> {
        assert!(key.is_record(), "the key is not a record's; a vector key needs a length");
        // SAFETY: the caller's promise.
        unsafe { self.try_alloc_fixed(key) }
    }

    /// # Safety
    /// The key must have a fixed size. The caller must fill the object before the next collection
    /// point.
    #[inline(always)]
    pub(in crate::heap) unsafe fn try_alloc_fixed(&mut self, key: &'static Key) -> Option<Object> {
        let start = self.bump(key.bytes(0))?;
        // SAFETY: the bytes at `start` are ours, and as many as the key asks for.
        Some(unsafe { Object::new_record(start, key) })
    }

    /// Allocates a zeroed vector without collecting. On `None`, call [`Self::make_room`] with
    /// `key.bytes(len)` and try again.
    #[inline]
    pub fn try_alloc_vector(&mut self, key: &'static Key, len: usize) -> Option<Object> {
        let is_vector = key.is_vector() || key.is_raw_vector();
        assert!(is_vector, "the key is not a vector's; a record key takes no length");
        self.try_alloc_words(key, len)
    }

    /// Allocates a string without collecting. On `None`, make room for [`string_words`] of it.
    #[inline]
    pub(in crate::heap) fn try_alloc_string(
        &mut self,
        key: &'static Key,
        bytes: &[u8],
    ) -> Option<Object> {
        let words = string_words(bytes);
        let string = self.try_alloc_words(key, words)?;
        // SAFETY: the words are new, and more than the bytes.
        let padded =
            unsafe { std::slice::from_raw_parts_mut(string.raw_items().cast(), words * WORD) };
        padded[..bytes.len()].copy_from_slice(bytes);
        padded[words * WORD - 1] = (words * WORD - 1 - bytes.len()) as u8;
        Some(string)
    }

    #[inline]
    pub(in crate::heap) fn try_alloc_words(
        &mut self,
        key: &'static Key,
        len: usize,
    ) -> Option<Object> {
        let bytes = key.bytes(len);
        if bytes > self.heap.0.max_small_bytes {
            return self.try_alloc_large(key, len);
        }
        let start = self.bump(bytes)?;
        // SAFETY: the bytes at `start` are ours, and as many as the length asks for.
        unsafe {
            let vector = Object::new_vector(start, key, len);
            vector.raw_items().write_bytes(0, len);
            Some(vector)
        }
    }

    #[inline(always)]
    fn bump(&mut self, bytes: usize) -> Option<usize> {
        if self.buffer.start + bytes > self.fast_end && !self.refill(bytes) {
            return None;
        }
        let start = self.buffer.start;
        self.buffer.start = start + bytes;
        prefetch(start + PREFETCH_BYTES);
        Some(start)
    }

    /// Makes sure that the buffer has `bytes`, unless it is time for a collection point.
    #[cold]
    #[inline(never)]
    fn refill(&mut self, bytes: usize) -> bool {
        let Some(urgency) = self.take_chance() else { return false };
        if self.buffer.len() < bytes {
            let mut state = lock(&self.heap.0.state);
            return_buffer(&mut self.buffer, &mut state);
            self.buffer = state.lend(bytes, urgency).unwrap_or_default();
        }
        let open = self.stress == 0 && self.pressure < self.pressure_limit;
        self.fast_end = if open { self.buffer.end } else { 0 };
        self.buffer.len() >= bytes
    }

    #[cold]
    fn try_alloc_large(&mut self, key: &'static Key, len: usize) -> Option<Object> {
        let (urgency, bytes) = (self.take_chance()?, key.bytes(len));
        let mut state = lock(&self.heap.0.state);
        let promised = self.promised_cage.take().filter(|cage| cage.shrink_to(bytes));
        let cage = promised.or_else(|| state.map_large(bytes, urgency))?;
        // SAFETY: the cage is fresh, zeroed and of the right size. Its object is born old.
        let vector = unsafe {
            let vector = Object::new_vector(cage.contents().start, key, len);
            vector.set_flag(WATCHED, state.collector != Collector::Semispace);
            vector
        };
        state.adopt_large(cage);
        Some(vector)
    }

    /// Counts a slow allocation, and says how urgent it is, or `None` if it must fail.
    fn take_chance(&mut self) -> Option<Urgency> {
        if std::mem::take(&mut self.promised) {
            return Some(Urgency::JustCollected);
        }
        if self.stress != 0 {
            self.chances = self.chances.saturating_add(1);
        }
        (!self.wants_collection()).then_some(Urgency::Polite)
    }
}
