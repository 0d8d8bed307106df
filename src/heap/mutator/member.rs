//! A mutator: one thread's right to allocate in a heap and change it.

use std::cell::{Cell, UnsafeCell};

use super::handles::Root;
use super::heap::Heap;
use crate::heap::memory::cage::Cage;
use crate::heap::memory::object::{Object, Value};
use crate::heap::pacing::owned::{Changes, Owned};
use crate::heap::pacing::stats::Stats;
use crate::heap::pause::state::State;
use crate::heap::system::lock;
use crate::heap::system::run::Run;
use crate::heap::tracing::log::Logged;

/// The unchecked interface to a heap, used by one thread at a time.
///
/// Objects move or die only inside the methods that are called *collection points*. A collection
/// waits for every other mutator to reach one, so a mutator that shares its heap must keep
/// allocating, call [`Self::safepoint`], or [`Self::park`]. A lone mutator may stay idle for as
/// long as it likes.
///
/// ```
/// use cagelink::heap::{Heap, Key};
///
/// static CELL: Key = Key::record("cell", 0, 1);
/// let mut mutator = Heap::default().mutator();
/// for _ in 0..1_000_000 {
///     if mutator.try_alloc(&CELL).is_none() {
///         mutator.make_room(CELL.bytes(0), &mut ())?;
///         mutator.try_alloc(&CELL).expect("promised by make_room");
///     }
/// }
/// assert!(mutator.stats().collections > 0);
/// # Ok::<(), cagelink::heap::OutOfMemory>(())
/// ```
pub struct Mutator {
    /// What is left of the allocation buffer.
    pub(super) buffer: Run,
    /// The end of the buffer, or zero to send the next allocation down the slow path.
    pub(super) fast_end: usize,
    /// Outside memory not yet reported to the policy, and how much of it calls for a collection.
    pub(super) pressure: usize,
    pub(super) pressure_limit: usize,
    /// What its values have come to own since it last said so, and how much more they may.
    owned: Cell<Changes>,
    room_to_own: Cell<isize>,
    /// Its new values that need a drop.
    pub(in crate::heap) to_drop: Vec<Object>,
    pub(super) stress: u32,
    /// Allocations since stress last caused a collection.
    pub(super) chances: u32,
    /// Whether `make_room` has promised that the next allocation succeeds.
    pub(super) promised: bool,
    /// The cage that keeps that promise for a large object.
    pub(super) promised_cage: Option<Cage>,
    pub(in crate::heap) log: UnsafeCell<Vec<Logged>>,
    pub(super) heap: Heap,
}

impl Heap {
    /// Adds a mutator with the unchecked interface, after waiting for any pause to end.
    pub fn mutator(&self) -> Mutator {
        Mutator::new(self.clone())
    }
}

impl Mutator {
    pub(in crate::heap) fn new(heap: Heap) -> Self {
        heap.0.world.enter();
        let mut mutator = Self {
            buffer: Run::default(),
            fast_end: 0,
            pressure: 0,
            pressure_limit: 0,
            owned: Cell::default(),
            room_to_own: Cell::new(0),
            to_drop: Vec::new(),
            stress: 0,
            chances: 0,
            promised: false,
            promised_cage: None,
            log: UnsafeCell::default(),
            heap,
        };
        mutator.hand_in();
        mutator
    }

    /// The heap.
    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    /// Counts memory allocated outside the heap that a collection might free.
    #[inline]
    pub fn add_pressure(&mut self, bytes: usize) {
        self.pressure = self.pressure.saturating_add(bytes);
        if self.pressure >= self.pressure_limit {
            self.fast_end = 0;
        }
    }

    /// Whether values may come to own this much more without asking the heap.
    #[inline(always)]
    pub(in crate::heap) fn may_own(&self, owned: Owned) -> bool {
        owned.weight() as isize <= self.room_to_own.get()
    }

    /// Counts a change in what the values of `object` own.
    #[inline(always)]
    pub(in crate::heap) fn count_owned(&self, object: Object, change: Owned) {
        if change != Owned::default() {
            let mut changes = Changes { added: change.weight(), ..Changes::default() };
            let is_young = self.heap.0.young.contains(object.address());
            *if is_young { &mut changes.young } else { &mut changes.old } = change;
            self.owned.update(|before| before + changes);
            self.room_to_own.update(|room| room.saturating_sub_unsigned(changes.added));
        }
    }

    /// Whether pressure, stress or another mutator calls for `make_room(0, ..)`.
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.collection_due()
            || !self.may_own(Owned::default())
            || self.heap.0.world.stop_requested()
    }

    #[inline]
    pub(super) fn collection_due(&self) -> bool {
        self.pressure >= self.pressure_limit || (self.stress != 0 && self.chances >= self.stress)
    }

    /// Hands in all that a collection needs from this mutator, and picks up the settings.
    pub(super) fn hand_in(&mut self) {
        let mut state = lock(&self.heap.0.state);
        return_buffer(&mut self.buffer, &mut state);
        if state.log.is_empty() {
            std::mem::swap(&mut state.log, self.log.get_mut());
        }
        state.log.append(self.log.get_mut());
        state.policy.add_pressure(std::mem::take(&mut self.pressure));
        state.policy.owned = state.policy.owned + self.owned.take();
        self.room_to_own.set(state.room_to_own() as isize);
        if !self.to_drop.is_empty() {
            let entries = &mut lock(&self.heap.0.roots).drops.registered.entries;
            // With no memory for the list, they are leaked.
            let (has_room, new) =
                (entries.try_reserve(self.to_drop.len()).is_ok(), self.to_drop.drain(..));
            entries.extend(new.filter(|_| has_room));
        }
        (self.fast_end, self.promised, self.promised_cage) = (0, false, None);
        (self.stress, self.pressure_limit) = (state.stress, state.policy.pressure_left());
    }

    /// Lets another mutator collect, if one is waiting to. A collection point.
    #[inline]
    pub fn safepoint(&mut self) {
        if self.heap.0.world.stop_requested() {
            self.park(|| ());
        }
    }

    /// Runs `f`, which may block and must not touch objects, while others collect. A collection
    /// point.
    pub fn park<T>(&mut self, f: impl FnOnce() -> T) -> T {
        struct Parked<'a>(&'a mut Mutator);
        impl Drop for Parked<'_> {
            fn drop(&mut self) {
                self.0.heap.0.world.enter();
                self.0.hand_in();
            }
        }
        self.hand_in();
        self.heap.0.world.leave();
        let _parked = Parked(self);
        f()
    }

    /// Changes [`Heap::limit`].
    pub fn set_limit(&mut self, limit: Option<usize>) {
        lock(&self.heap.0.state).policy.limit = limit.unwrap_or(usize::MAX);
        self.hand_in();
    }

    /// Changes the stress setting. Other mutators follow after their next pause.
    pub fn set_stress(&mut self, stress: u32) {
        lock(&self.heap.0.state).set_stress(stress);
        self.chances = 0;
        self.hand_in();
    }

    /// The stress setting.
    pub fn stress(&self) -> u32 {
        self.stress
    }

    /// Keeps `value` alive until the root is dropped.
    ///
    /// # Safety
    /// An object must be current in this heap.
    pub unsafe fn root(&self, value: Value) -> Root {
        // SAFETY: the caller's promise.
        unsafe { Root::new(&self.heap, value) }
    }

    /// Has `object` come out of [`Self::next_finalizable`] once, after it becomes unreachable.
    ///
    /// # Safety
    /// `object` must be current in this heap.
    pub unsafe fn register_finalizer(&self, object: Object) {
        lock(&self.heap.0.roots).finalizers.registered.entries.push(object);
    }

    /// A number that is this object's for good, and no other's in this heap. Its bits are well
    /// mixed, so it serves as a hash.
    ///
    /// # Safety
    /// `object` must be current in this heap.
    pub unsafe fn identity(&self, object: Object) -> usize {
        self.heap.0.identity(object)
    }

    /// Takes the next object whose finalizer is due. The queue no longer keeps it alive.
    pub fn next_finalizable(&self) -> Option<Object> {
        lock(&self.heap.0.roots).finalizers.due.pop_front()
    }

    /// The heap's totals and present size, without this mutator's unused buffer.
    pub fn stats(&self) -> Stats {
        let stats = self.heap.stats();
        let Changes { young, old, .. } = self.owned.get();
        let owned_bytes = (Owned::of(stats.owned_bytes) + young + old).bytes();
        Stats { heap_bytes: stats.heap_bytes - self.buffer.len(), owned_bytes, ..stats }
    }
}

pub(super) fn return_buffer(buffer: &mut Run, state: &mut State) {
    let buffer = std::mem::take(buffer);
    if buffer.len() > 0 {
        // SAFETY: a mutator gives its buffer back before every pause, so this one is from since.
        unsafe { state.take_back(buffer) };
    }
}

impl Drop for Mutator {
    fn drop(&mut self) {
        self.hand_in();
        self.heap.0.world.leave();
    }
}
