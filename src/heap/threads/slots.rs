//! The slots of one context's local roots.
//!
//! Only the context's thread claims, sets and releases them. A collection on any thread updates
//! them while the context is *away*, at a collection point. Its thread may release one even then,
//! so a collection changes a slot only if it still holds the object that was read.

use std::cell::Cell;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::heap::memory::object::{Object, Value};
use crate::heap::system::WORD;
use crate::heap::system::fork;

const CHUNK_BYTES: usize = 512;
const CHUNK_SLOTS: usize = CHUNK_BYTES / WORD - 2;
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
#[derive(Default)]
pub(in crate::heap) struct Chunks(Mutex<Vec<OwnedChunk>>);

impl Chunks {
    fn lock(&self) -> MutexGuard<'_, Vec<OwnedChunk>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces each object by what `f` gives. Unless the context is away, that must be the same.
    pub fn update(&self, mut f: impl FnMut(Object) -> Object) {
        for slot in self.lock().iter().flat_map(|chunk| &chunk.slots) {
            if let Some(old) = Value::from_bits(slot.load(Relaxed)).as_object()
                && let new = f(old)
                && new != old
            {
                let _ = slot.compare_exchange(old.address(), new.address(), Relaxed, Relaxed);
            }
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
        let table =
            Self { free: Cell::new(END), chunks: Arc::default(), is_away: Cell::new(false) };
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
        place.store(value.to_bits(), Relaxed);
        slot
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
        let chunk = Chunk { table: self.into(), free_slots: Cell::new(0), slots };
        let chunk = OwnedChunk(Box::leak(Box::new(chunk)).into());
        chunk.slots.iter().rev().for_each(|slot| self.release(slot));
        let head = NonNull::from(&chunk.slots[0]);
        self.chunks.lock().push(chunk);
        head
    }

    /// Frees the chunks of a big table that have no claimed slot. It takes time for the free slots.
    pub fn shrink(&self) {
        if self.chunks.lock().len() > SMALL {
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
        let room = 2 * chunks.len() + SMALL;
        chunks.shrink_to(room);
        chunks.is_empty()
    }
}
