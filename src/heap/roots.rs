//! References from outside the heap: strong, weak and interior.

use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::finalize::Finalizers;
use super::object::{Object, Value};
use super::tables::Survivors;
use super::{Heap, Scope, lock};

const CHUNK_SLOTS: usize = 64;

struct Chunk {
    /// Shared with the handles, which read their slot without the lock.
    slots: std::sync::Arc<[AtomicUsize; CHUNK_SLOTS]>,
    written: bool,
}

/// Slots that never move. A nursery collection visits only the chunks written since the last one.
#[derive(Default)]
struct Table {
    chunks: Vec<Chunk>,
    written: Vec<usize>,
    free: Vec<usize>,
}

impl Table {
    fn claim(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            let first = self.chunks.len() * CHUNK_SLOTS;
            let slots = [const { AtomicUsize::new(0) }; CHUNK_SLOTS].into();
            self.chunks.push(Chunk { slots, written: false });
            self.free.extend((first + 1..first + CHUNK_SLOTS).rev());
            first
        })
    }

    fn slot(&self, index: usize) -> &AtomicUsize {
        &self.chunks[index / CHUNK_SLOTS].slots[index % CHUNK_SLOTS]
    }

    fn write(&mut self, index: usize, value: Value) {
        self.slot(index).store(value.to_bits(), Release);
        if !std::mem::replace(&mut self.chunks[index / CHUNK_SLOTS].written, true) {
            self.written.push(index / CHUNK_SLOTS);
        }
    }

    fn release(&mut self, index: usize) {
        self.slot(index).store(0, Relaxed);
        self.free.push(index);
    }

    /// Replaces each object in `scope` by what `f` gives.
    fn update(&mut self, scope: Scope, mut f: impl FnMut(Object) -> Value) {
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

    fn objects(&self) -> impl Iterator<Item = Object> {
        let slots = self.chunks.iter().flat_map(|chunk| chunk.slots.iter());
        slots.filter_map(|slot| Value::from_bits(slot.load(Relaxed)).as_object())
    }
}

/// Every reference into the heap, other than the links.
#[derive(Default)]
pub(super) struct Roots {
    strong: Table,
    weak: Table,
    /// The local roots of each thread that is at a collection point or parked.
    stacks: Vec<Option<Vec<Value>>>,
    pub finalizers: Finalizers,
}

impl Roots {
    fn table(&mut self, weak: bool) -> &mut Table {
        if weak { &mut self.weak } else { &mut self.strong }
    }

    /// Holds a thread's local roots, and gives the ticket for [`Self::withdraw`].
    pub fn deposit(&mut self, locals: Vec<Value>) -> usize {
        let ticket = self.stacks.iter().position(Option::is_none).unwrap_or_else(|| {
            self.stacks.push(None);
            self.stacks.len() - 1
        });
        self.stacks[ticket] = Some(locals);
        ticket
    }

    pub fn withdraw(&mut self, ticket: usize) -> Vec<Value> {
        self.stacks[ticket].take().unwrap_or_default()
    }

    /// Replaces each strong root that may point into `scope` by what `f` gives.
    pub fn update(&mut self, scope: Scope, mut f: impl FnMut(Object) -> Object) {
        self.strong.update(scope, |object| f(object).into());
        for value in self.stacks.iter_mut().flatten().flatten() {
            *value = value.as_object().map_or(*value, |object| f(object).into());
        }
        let Finalizers { young, old, due } = &mut self.finalizers;
        match scope {
            Scope::Nursery => old.extend(young.drain(..).map(f)),
            Scope::Full => due.iter_mut().for_each(|object| *object = f(*object)),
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

    /// The objects held strongly.
    pub fn objects(&self) -> Vec<Object> {
        let locals = self.stacks.iter().flatten().flatten().filter_map(|value| value.as_object());
        self.strong.objects().chain(locals).chain(self.finalizers.due.iter().copied()).collect()
    }

    pub fn weak_objects(&self) -> Vec<Object> {
        self.weak.objects().collect()
    }

    pub fn finalizable(&self) -> Vec<Object> {
        [&self.finalizers.old[..], &self.finalizers.young[..]].concat()
    }
}

/// Owns one slot of a table.
#[derive(Debug)]
struct Handle<const WEAK: bool> {
    heap: Heap,
    slot: NonNull<AtomicUsize>,
    index: usize,
}

// SAFETY: the slot is atomic, and `heap` keeps it allocated.
unsafe impl<const WEAK: bool> Send for Handle<WEAK> {}
// SAFETY: as above.
unsafe impl<const WEAK: bool> Sync for Handle<WEAK> {}

impl<const WEAK: bool> Handle<WEAK> {
    fn new(heap: &Heap, value: Value) -> Self {
        let mut roots = lock(&heap.0.roots);
        let table = roots.table(WEAK);
        let index = table.claim();
        table.write(index, value);
        Self { heap: heap.clone(), slot: table.slot(index).into(), index }
    }

    #[inline]
    fn get(&self) -> Value {
        // SAFETY: chunks live as long as the heap.
        Value::from_bits(unsafe { self.slot.as_ref() }.load(Acquire))
    }
}

impl<const WEAK: bool> Drop for Handle<WEAK> {
    fn drop(&mut self) {
        lock(&self.heap.0.roots).table(WEAK).release(self.index);
    }
}

/// Keeps a value alive and follows it when it moves. Any thread may hold, share or drop one.
#[derive(Debug)]
pub struct Root(Handle<false>);

impl Root {
    /// Roots a raw value.
    ///
    /// # Safety
    /// An object must be current in `heap`.
    pub unsafe fn new(heap: &Heap, value: Value) -> Self {
        Self(Handle::new(heap, value))
    }

    /// The raw value, which is current if the caller is a running mutator of the heap.
    #[inline]
    pub fn value(&self) -> Value {
        self.0.get()
    }

    /// Holds another raw value instead.
    ///
    /// # Safety
    /// As for [`Self::new`].
    pub unsafe fn set_value(&self, value: Value) {
        lock(&self.heap().0.roots).strong.write(self.0.index, value);
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }
}

/// Follows an object without keeping it alive. It is cleared before the object's finalizer is due.
#[derive(Debug)]
pub struct Weak(Handle<true>);

impl Weak {
    /// Refers weakly to a raw object.
    ///
    /// # Safety
    /// `object` must be current in `heap`.
    pub unsafe fn new(heap: &Heap, object: Object) -> Self {
        Self(Handle::new(heap, object.into()))
    }

    /// The raw object unless it died. It is current if the caller is a running mutator of the heap.
    #[inline]
    pub fn object(&self) -> Option<Object> {
        self.0.get().as_object()
    }

    /// The heap that this points into.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }
}

/// A root that points inside an object, such as an interpreter's place in its bytecode.
///
/// The pointer is frozen to (object, offset) when it is stored, and melted when it is read, so
/// collections see only an ordinary root.
#[derive(Debug)]
pub struct Interior {
    object: Root,
    offset: usize,
}

impl Interior {
    /// Roots `pointer`.
    ///
    /// # Safety
    /// `object` must be current in `heap`.
    ///
    /// # Panics
    /// If `pointer` is neither inside the object's words nor just past them.
    pub unsafe fn freeze(heap: &Heap, object: Object, pointer: *const u8) -> Self {
        // SAFETY: the caller's promise.
        let (words, root) = unsafe {
            (object.raw_items() as usize..=object.extent().end, Root::new(heap, object.into()))
        };
        assert!(words.contains(&pointer.addr()), "the pointer is outside the object");
        Self { object: root, offset: pointer.addr() - object.address() }
    }

    /// The pointer, at the object's present address.
    #[inline]
    pub fn melt(&self) -> *mut u8 {
        (self.object.value().to_bits() + self.offset) as *mut u8
    }
}
