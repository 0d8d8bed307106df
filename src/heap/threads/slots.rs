//! The slots of one context's local roots.
//!
//! Only the context's thread claims, sets and releases them. A collection on any thread updates
//! them while the context is *away*, at a collection point. Its thread may release one even then,
//! so a collection changes a slot only if it still holds the object that was read.
//!
//! A nursery collection visits only the chunks that were written since the last one.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::heap::memory::object::{Object, Value};
use crate::heap::pacing::config::Scope;
use crate::heap::system::WORD;
use crate::heap::system::fork;

const CHUNK_BYTES: usize = 512;
const CHUNK_SLOTS: usize = CHUNK_BYTES / WORD - 3;
/// A table of no more chunks than this is not worth shrinking.
const SMALL: usize = 4;
/// The end of the free list. Its entries are addresses of slots with this bit, like integers.
const END: usize = 1;

pub(in crate::heap) type LocalSlot = AtomicUsize;

/// Aligned to its size, so that a slot leads to its table.
#[repr(C, align(512))]
struct Chunk {
    table: NonNull<LocalTable>,
    /// Zero, except while the table shrinks.
    free_slots: Cell<usize>,
    /// Zero, unless it is on the list of written chunks. Its entries are as those of the free list.
    next_written: AtomicUsize,
    slots: [LocalSlot; CHUNK_SLOTS],
}

/// # Safety
/// `slot` must be in a chunk that outlives `'a`.
#[inline(always)]
unsafe fn chunk_of<'a>(slot: NonNull<LocalSlot>) -> &'a Chunk {
    // SAFETY: the caller's promise.
    unsafe { &*((slot.as_ptr() as usize & !(CHUNK_BYTES - 1)) as *const Chunk) }
}

struct OwnedChunk(NonNull<Chunk>);

// SAFETY: other threads use only the slots, which are atomic.
unsafe impl Send for OwnedChunk {}

impl Drop for OwnedChunk {
    fn drop(&mut self) {
        // SAFETY: it came from a box, and is dropped only when none of its slots is claimed.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl std::ops::Deref for OwnedChunk {
    type Target = Chunk;

    fn deref(&self) -> &Chunk {
        // SAFETY: this owns it.
        unsafe { self.0.as_ref() }
    }
}

/// The part of a table that collections see.
pub(in crate::heap) struct Chunks {
    all: Mutex<Vec<OwnedChunk>>,
    /// The first written chunk. While the context is away, this changes only under the lock.
    written: AtomicUsize,
    /// Whether a collection has visited all of them since the table last shrank.
    was_visited: AtomicBool,
}

impl Chunks {
    fn lock(&self) -> MutexGuard<'_, Vec<OwnedChunk>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cold]
    fn list_as_written(&self, chunk: &Chunk) {
        chunk.next_written.store(self.written.load(Relaxed), Relaxed);
        self.written.store(std::ptr::from_ref(chunk) as usize + END, Relaxed);
    }

    /// Replaces each object that may be in `scope` by what `f` gives. Unless the context is away,
    /// the scope must be full, and the objects stay the same.
    pub fn update(&self, scope: Scope, mut f: impl FnMut(Object) -> Object) {
        let mut visit = |chunk: &Chunk| {
            for slot in &chunk.slots {
                if let Some(old) = Value::from_bits(slot.load(Relaxed)).as_object()
                    && let new = f(old)
                    && new != old
                {
                    let _ = slot.compare_exchange(old.address(), new.address(), Relaxed, Relaxed);
                }
            }
        };
        let all = self.lock();
        if scope == Scope::Full {
            self.was_visited.store(true, Relaxed);
            return all.iter().for_each(|chunk| visit(chunk));
        }
        let mut entry = self.written.swap(END, Relaxed);
        // SAFETY: a chunk is taken off the list before it is freed, which takes the lock.
        while let Some(chunk) = unsafe { ((entry - END) as *const Chunk).as_ref() } {
            visit(chunk);
            entry = chunk.next_written.swap(0, Relaxed);
        }
    }
}

pub(in crate::heap) struct LocalTable {
    /// The first free slot. Each holds the next.
    free: Cell<usize>,
    pub chunks: Arc<Chunks>,
    pub is_away: Cell<bool>,
}

/// The slot that an entry of the free list stands for.
#[inline(always)]
fn slot_at(entry: usize) -> Option<NonNull<LocalSlot>> {
    NonNull::new((entry - END) as *mut LocalSlot)
}

impl LocalTable {
    /// A table never moves, since its chunks point to it.
    pub fn new() -> NonNull<Self> {
        let chunks =
            Chunks { all: Mutex::default(), written: END.into(), was_visited: false.into() };
        let table =
            Self { free: Cell::new(END), chunks: Arc::new(chunks), is_away: Cell::new(false) };
        Box::leak(Box::new(table)).into()
    }

    /// The table of a slot.
    ///
    /// # Safety
    /// The slot must be claimed.
    #[inline(always)]
    pub unsafe fn of(slot: NonNull<LocalSlot>) -> NonNull<Self> {
        // SAFETY: the caller's promise.
        unsafe { chunk_of(slot) }.table
    }

    /// `value` must be current, so no collection can be under way.
    #[inline(always)]
    pub fn claim(&self, value: Value) -> NonNull<LocalSlot> {
        let slot = slot_at(self.free.get()).unwrap_or_else(|| self.grow());
        // SAFETY: the free list holds only slots of this table.
        let place = unsafe { slot.as_ref() };
        self.free.set(place.load(Relaxed));
        // SAFETY: as above.
        unsafe { self.write(slot, value) };
        slot
    }

    /// `value` must be current, so no collection can be under way.
    ///
    /// # Safety
    /// The slot must be this table's, and claimed.
    #[inline(always)]
    pub unsafe fn write(&self, slot: NonNull<LocalSlot>, value: Value) {
        // SAFETY: the caller's promise.
        let (chunk, place) = unsafe { (chunk_of(slot), slot.as_ref()) };
        place.store(value.to_bits(), Relaxed);
        if chunk.next_written.load(Relaxed) == 0 {
            self.chunks.list_as_written(chunk);
        }
    }

    /// Another slot with the value of `slot`, whether or not a collection is under way.
    #[inline]
    pub fn claim_copy(&self, slot: &LocalSlot) -> NonNull<LocalSlot> {
        let _no_update = self.is_away.get().then(|| {
            let no_fork = fork::hold_off();
            slot_at(self.free.get()).unwrap_or_else(|| self.grow());
            (self.chunks.lock(), no_fork)
        });
        self.claim(Value::from_bits(slot.load(Relaxed)))
    }

    #[inline(always)]
    pub fn release(&self, slot: &LocalSlot) {
        slot.store(self.free.replace(std::ptr::from_ref(slot) as usize + END), Relaxed);
    }

    /// Adds a chunk to the free list, and gives the new head.
    #[cold]
    fn grow(&self) -> NonNull<LocalSlot> {
        let slots = [const { LocalSlot::new(END) }; CHUNK_SLOTS];
        let chunk =
            Chunk { table: self.into(), free_slots: Cell::new(0), next_written: 0.into(), slots };
        let chunk = OwnedChunk(Box::leak(Box::new(chunk)).into());
        chunk.slots.iter().rev().for_each(|slot| self.release(slot));
        let head = NonNull::from(&chunk.slots[0]);
        self.chunks.lock().push(chunk);
        head
    }

    /// Frees the chunks of a big table that have no claimed slot. That takes as long as a full
    /// collection's visit, so it is done only once after each.
    pub fn shrink(&self) {
        if self.chunks.was_visited.swap(false, Relaxed) && self.chunks.lock().len() > SMALL {
            self.free_empty_chunks();
        }
    }

    /// Says whether that was all of them.
    pub fn free_empty_chunks(&self) -> bool {
        let mut chunks = self.chunks.lock();
        let first = slot_at(self.free.replace(END));
        // SAFETY: the free list holds only slots of this table. Each is read before it is relisted.
        unsafe {
            let next = |slot: &NonNull<LocalSlot>| slot_at(slot.as_ref().load(Relaxed));
            let free = || std::iter::successors(first, next);
            free().for_each(|slot| chunk_of(slot).free_slots.update(|count| count + 1));
            let kept = free().filter(|slot| chunk_of(*slot).free_slots.get() < CHUNK_SLOTS);
            kept.for_each(|slot| self.release(slot.as_ref()));
        }
        chunks.retain(|chunk| chunk.free_slots.take() < CHUNK_SLOTS);
        self.chunks.written.store(END, Relaxed);
        let written = chunks.iter().filter(|chunk| chunk.next_written.load(Relaxed) != 0);
        written.for_each(|chunk| self.chunks.list_as_written(chunk));
        let room = 2 * chunks.len() + SMALL;
        chunks.shrink_to(room);
        chunks.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nursery_collection_visits_only_the_chunks_that_were_written() {
        // SAFETY: it came from a box, which outlives its slots.
        let table = unsafe { Box::from_raw(LocalTable::new().as_ptr()) };
        let slots: Vec<_> =
            (0..10 * CHUNK_SLOTS).map(|_| table.claim(Value::from_bits(8))).collect();
        let visited = |scope| {
            let mut count = 0;
            table.chunks.update(scope, |object| {
                count += 1;
                object
            });
            count / CHUNK_SLOTS
        };
        assert_eq!([Scope::Nursery, Scope::Nursery, Scope::Full].map(visited), [10, 0, 10]);
        // SAFETY: they are claimed.
        unsafe {
            [slots[0], slots[CHUNK_SLOTS]]
                .into_iter()
                .for_each(|slot| table.write(slot, Value::from_bits(16)));
            slots[..CHUNK_SLOTS].iter().for_each(|slot| table.release(slot.as_ref()));
        }
        table.shrink();
        assert_eq!(visited(Scope::Nursery), 1);
        assert_eq!(table.chunks.lock().len(), 9);
    }
}
