//! A mutator: one thread's right to allocate in a heap and change it.

mod allocate;

use std::cell::RefCell;
use std::time::Instant;

use super::barrier::Logged;
use super::cage::Cage;
use super::collect::{Request, collect};
use super::object::{Object, Value};
use super::run::Run;
use super::state::{State, Urgency};
use super::tables::LinkTable;
use super::world::Stopped;
use super::{
    CensusEntry, Collector, Corruption, Heap, OutOfMemory, Root, Scope, Stats, WORD, inspect, lock,
};

/// No request this big can be met, and sums of smaller ones cannot overflow.
const ABSURD_BYTES: usize = usize::MAX >> 8;

/// The unchecked interface to a heap, used by one thread at a time.
///
/// Objects move or die only inside the methods that are called *collection points*. A collection
/// waits for every other mutator to reach one, so a mutator that shares its heap must keep
/// allocating, call [`Self::safepoint`], or [`Self::park`]. A lone mutator may stay idle for as
/// long as it likes.
pub struct Mutator {
    /// What is left of the allocation buffer.
    buffer: Run,
    /// The end of the buffer, or zero to send the next allocation down the slow path.
    fast_end: usize,
    /// Outside memory not yet reported to the policy, and how much of it calls for a collection.
    pressure: usize,
    pressure_limit: usize,
    stress: u32,
    /// Allocations since stress last caused a collection.
    chances: u32,
    /// Whether `make_room` has promised that the next allocation succeeds.
    promised: bool,
    /// The cage that keeps that promise for a large object.
    promised_cage: Option<Cage>,
    pub(super) log: RefCell<Vec<Logged>>,
    heap: Heap,
}

impl Mutator {
    pub(super) fn new(heap: Heap) -> Self {
        heap.0.world.enter();
        let mut mutator = Self {
            buffer: Run::default(),
            fast_end: 0,
            pressure: 0,
            pressure_limit: 0,
            stress: 0,
            chances: 0,
            promised: false,
            promised_cage: None,
            log: RefCell::default(),
            heap,
        };
        mutator.settle();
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

    /// Whether pressure, stress or another mutator calls for `make_room(0, ..)`.
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.collection_due() || self.heap.0.world.stop_requested()
    }

    #[inline]
    fn collection_due(&self) -> bool {
        self.pressure >= self.pressure_limit || (self.stress != 0 && self.chances >= self.stress)
    }

    /// Collects or grows the heap as the policy says, after which one allocation of up to `bytes`
    /// succeeds. A collection point.
    pub fn make_room(
        &mut self,
        bytes: usize,
        links: &mut dyn LinkTable,
    ) -> Result<(), OutOfMemory> {
        if bytes > ABSURD_BYTES {
            return Err(OutOfMemory);
        }
        let (bytes, heap) = (bytes.next_multiple_of(WORD), self.heap.clone());
        let mut due = self.collection_due();
        let (stopped, since) = loop {
            self.safepoint();
            if !due && self.reserve(bytes, Urgency::Polite) {
                return Ok(());
            }
            let since = Instant::now();
            self.settle();
            match heap.0.world.stop() {
                Some(stopped) => break (stopped, since),
                None => due = false,
            }
        };
        let large = if bytes > heap.0.max_small_bytes { bytes } else { 0 };
        self.chances = 0;
        self.run(&stopped, links, Request::Room(large), since);
        if self.reserve(bytes, Urgency::JustCollected) {
            return Ok(());
        }
        if heap.collector() != Collector::Semispace {
            self.run(&stopped, links, Request::Exactly(Scope::Full), Instant::now());
        }
        self.reserve(bytes, Urgency::JustCollected).then_some(()).ok_or(OutOfMemory)
    }

    /// Sets aside the memory for one allocation.
    fn reserve(&mut self, bytes: usize, urgency: Urgency) -> bool {
        if bytes == 0 {
            return true;
        }
        self.settle();
        let mut state = lock(&self.heap.0.state);
        if bytes > self.heap.0.max_small_bytes {
            self.promised_cage = state.map_large(bytes, urgency);
        } else {
            self.buffer = state.lend(bytes, urgency).unwrap_or_default();
        }
        self.promised = self.promised_cage.is_some() || self.buffer.len() >= bytes;
        self.promised
    }

    /// Collects now. [`Scope::Full`] finds all that is dead, under every collector. A collection
    /// point.
    pub fn collect(&mut self, scope: Scope, links: &mut dyn LinkTable) {
        self.request(Request::Exactly(scope), links);
    }

    /// Starts a full collection, and under `concurrent` returns before it ends. A collection point.
    pub fn start_collection(&mut self, links: &mut dyn LinkTable) {
        self.request(Request::StartMarking, links);
    }

    fn request(&mut self, request: Request, links: &mut dyn LinkTable) {
        let since = Instant::now();
        self.with_world_stopped(|mutator, stopped| mutator.run(stopped, links, request, since));
    }

    fn run(
        &mut self,
        stopped: &Stopped,
        links: &mut dyn LinkTable,
        request: Request,
        since: Instant,
    ) {
        let (shared, mut state) = (&self.heap.0, lock(&self.heap.0.state));
        shared
            .with_links(links, |links| collect(shared, stopped, &mut state, links, request, since));
        drop(state);
        self.settle();
    }

    fn with_world_stopped<T>(&mut self, f: impl FnOnce(&mut Self, &Stopped) -> T) -> T {
        let heap = self.heap.clone();
        self.settle();
        loop {
            if let Some(stopped) = heap.0.world.stop() {
                return f(self, &stopped);
            }
        }
    }

    /// Hands in all that a collection needs from this mutator, and picks up the settings.
    fn settle(&mut self) {
        let mut state = lock(&self.heap.0.state);
        return_buffer(&mut self.buffer, &mut state);
        state.log.append(self.log.get_mut());
        state.policy.add_pressure(std::mem::take(&mut self.pressure));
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
                self.0.settle();
            }
        }
        self.settle();
        self.heap.0.world.leave();
        let _parked = Parked(self);
        f()
    }

    /// Runs `fork`, which must not use the heap, with every other mutator stopped. In the child
    /// they are gone for good, and this one carries on. A lone mutator can fork without this.
    /// A collection point.
    pub fn forking<T>(&mut self, fork: impl FnOnce() -> T) -> T {
        self.with_world_stopped(|Self { heap, .. }, stopped| {
            // Threads that are not mutators take these locks too, and the child needs them free.
            let attached = || heap.0.attached.get().map(|attached| lock(attached));
            let _locks = (lock(&heap.0.state), attached(), lock(&heap.0.roots));
            stopped.locked(fork)
        })
    }

    /// Changes the limit on [`Stats::heap_bytes`].
    pub fn set_limit(&mut self, limit: Option<usize>) {
        lock(&self.heap.0.state).policy.limit = limit.unwrap_or(usize::MAX);
        self.settle();
    }

    /// Changes the stress setting. Other mutators follow after their next pause.
    pub fn set_stress(&mut self, stress: u32) {
        lock(&self.heap.0.state).set_stress(stress);
        self.chances = 0;
        self.settle();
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
        lock(&self.heap.0.roots).finalizers.young.push(object);
    }

    /// Takes the next object whose finalizer is due. The queue no longer keeps it alive.
    pub fn next_finalizable(&self) -> Option<Object> {
        lock(&self.heap.0.roots).finalizers.due.pop_front()
    }

    /// The heap's totals and present size, without this mutator's unused buffer.
    pub fn stats(&self) -> Stats {
        let stats = self.heap.stats();
        Stats { heap_bytes: stats.heap_bytes - self.buffer.len(), ..stats }
    }

    /// Counts objects not yet found dead by key, biggest total first. A collection point only if
    /// there are other mutators.
    pub fn census(&mut self) -> Vec<CensusEntry> {
        self.with_world_stopped(|mutator, _| inspect::census(&mut lock(&mutator.heap.0.state)))
    }

    /// Checks every object, root and link. A collection point only if there are other mutators.
    pub fn verify(&mut self, links: &dyn LinkTable) -> Result<(), Corruption> {
        self.with_world_stopped(|Self { heap, .. }, _| {
            let mut state = lock(&heap.0.state);
            let attached = heap.0.attached.get().map(|attached| lock(attached));
            inspect::verify(&heap.0, &mut state, attached.as_deref().map_or(links, |links| links))
        })
    }
}

fn return_buffer(buffer: &mut Run, state: &mut State) {
    let buffer = std::mem::take(buffer);
    if buffer.len() > 0 {
        // SAFETY: a mutator gives its buffer back before every pause, so this one is from since.
        unsafe { state.take_back(buffer) };
    }
}

impl Drop for Mutator {
    fn drop(&mut self) {
        self.settle();
        self.heap.0.world.leave();
    }
}
