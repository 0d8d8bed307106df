//! All that refers to objects from outside the heap, other than the links.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, Release};

use super::drops::Drops;
use super::ephemerons::Ephemerons;
use super::finalize::Finalizers;
use super::identities::Identities;
use crate::heap::memory::object::{Object, Value};
use crate::heap::pacing::config::Scope;
use crate::heap::pacing::owned::Owned;
use crate::heap::system::try_push;
use crate::heap::threads::slots::Chunks;
use crate::heap::tracing::survivors::Survivors;

const CHUNK_SLOTS: usize = 64;

struct Chunk {
    /// Shared with the handles, which read their slot without the lock.
    slots: Arc<[AtomicUsize; CHUNK_SLOTS]>,
    written: bool,
}

/// Slots that never move. A nursery collection visits only the chunks written since the last one.
#[derive(Default)]
pub(in crate::heap) struct RootTable {
    chunks: Vec<Chunk>,
    written: Vec<usize>,
    free: Vec<usize>,
}

impl RootTable {
    pub fn claim(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            let first = self.chunks.len() * CHUNK_SLOTS;
            let slots = [const { AtomicUsize::new(0) }; CHUNK_SLOTS].into();
            self.chunks.push(Chunk { slots, written: false });
            self.free.extend((first + 1..first + CHUNK_SLOTS).rev());
            first
        })
    }

    pub fn slot(&self, index: usize) -> &AtomicUsize {
        &self.chunks[index / CHUNK_SLOTS].slots[index % CHUNK_SLOTS]
    }

    pub fn write(&mut self, index: usize, value: Value) {
        self.slot(index).store(value.to_bits(), Release);
        if !std::mem::replace(&mut self.chunks[index / CHUNK_SLOTS].written, true) {
            self.written.push(index / CHUNK_SLOTS);
        }
    }

    pub fn release(&mut self, index: usize) {
        self.slot(index).store(0, Relaxed);
        self.free.push(index);
    }

    /// Replaces each object in `scope` by what `f` gives.
    pub fn update(&mut self, scope: Scope, mut f: impl FnMut(Object) -> Value) {
        let mut visit = |chunk: &Chunk| {
            for slot in chunk.slots.iter() {
                if let Some(object) = Value::from_bits(slot.load(Relaxed)).as_object() {
                    slot.store(f(object).to_bits(), Relaxed);
                }
            }
        };
        if scope == Scope::Full {
            return self.chunks.iter().for_each(visit);
        }
        for index in self.written.drain(..) {
            self.chunks[index].written = false;
            visit(&self.chunks[index]);
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = Object> {
        let slots = self.chunks.iter().flat_map(|chunk| chunk.slots.iter());
        slots.filter_map(|slot| Value::from_bits(slot.load(Relaxed)).as_object())
    }
}

#[derive(Default)]
pub(in crate::heap) struct Roots {
    pub strong: RootTable,
    pub weak: RootTable,
    /// Strong, and never moved. Where there is a nursery, none is in it.
    pub pinned: RootTable,
    /// The local roots of each context.
    pub locals: Vec<Arc<Chunks>>,
    pub finalizers: Finalizers,
    pub ephemerons: Ephemerons,
    pub drops: Drops,
    pub identities: Identities,
}

impl Roots {
    /// Replaces each strong root that may point into `scope` by what `f` gives.
    pub fn update(&mut self, scope: Scope, mut f: impl FnMut(Object) -> Object) {
        self.strong.update(scope, |object| f(object).into());
        self.pinned.update(scope, |object| f(object).into());
        self.locals.iter().for_each(|locals| locals.update(scope, &mut f));
        if scope == Scope::Full {
            self.finalizers.due.iter_mut().for_each(|object| *object = f(*object));
        }
    }

    /// Clears the weak references to objects that died, and updates the rest.
    ///
    /// # Safety
    /// `survivors` must be this heap's.
    pub unsafe fn sweep_weak(&mut self, scope: Scope, survivors: &Survivors) {
        // SAFETY: weak slots were current when the collection began.
        let survivor = |object| unsafe { survivors.get(object) }.map_or(Value::NULL, Value::from);
        self.weak.update(scope, survivor);
    }

    /// Follows what is noted of objects, once nothing more will be kept. With `all_move`, the heap
    /// is a `semispace`. Gives what the Rust values that survive in `scope` own.
    ///
    /// # Safety
    /// As for [`Self::sweep_weak`].
    pub unsafe fn sweep_notes(
        &mut self,
        scope: Scope,
        survivors: &Survivors,
        all_move: bool,
    ) -> Owned {
        // SAFETY: the caller's promise.
        unsafe {
            self.ephemerons.sweep(scope, survivors);
            self.identities.sweep(scope, survivors, all_move);
            self.drops.sweep(scope, survivors)
        }
    }

    /// The pinned objects in order, if there is the memory for all that an evacuation asks of the lists.
    pub fn prepare_evacuation(&mut self) -> Option<Vec<Object>> {
        let mut pinned = Vec::new();
        let fits = self.pinned.objects().all(|object| try_push(&mut pinned, object));
        pinned.sort_unstable();
        (fits && self.identities.reserve_for_evacuation()).then_some(pinned)
    }

    /// Follows an evacuation.
    ///
    /// # Safety
    /// As for [`Self::sweep_weak`].
    #[allow(unsafe_op_in_unsafe_fn)] // Every entry was current before it.
    pub unsafe fn follow(&mut self, survivors: &Survivors) {
        let moved = |object| survivors.get(object).unwrap_or(object);
        self.update(Scope::Full, moved);
        self.sweep_weak(Scope::Full, survivors);
        for list in [&mut self.finalizers.registered, &mut self.drops.registered] {
            list.update(Scope::Full, |object| survivors.get(object));
        }
        self.ephemerons.follow(moved);
        self.identities.follow(moved);
    }

    /// About how many entries the lists here have.
    pub fn len(&self) -> usize {
        let lists = [&self.finalizers.registered, &self.ephemerons.0, &self.drops.registered];
        let tables = [&self.strong, &self.weak, &self.pinned].map(|table| table.chunks.len());
        lists.iter().map(|list| list.entries.len()).sum::<usize>()
            + tables.iter().sum::<usize>() * CHUNK_SLOTS
            + self.identities.len()
    }

    /// The objects held strongly.
    pub fn objects(&self) -> Vec<Object> {
        let mut all: Vec<_> = self.strong.objects().chain(self.pinned.objects()).collect();
        for locals in &self.locals {
            locals.update(Scope::Full, |object| {
                all.push(object);
                object
            });
        }
        all.extend(&self.finalizers.due);
        all
    }
}
