//! The collection points at which a mutator stops the others.

use std::panic::resume_unwind;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::member::Mutator;
use crate::heap::lists::link_table::LinkTable;
use crate::heap::pacing::config::{Collector, OutOfMemory, Scope};
use crate::heap::pacing::owned::Owned;
use crate::heap::pause::collect::{Request, collect};
use crate::heap::pause::inspect::{self, CensusEntry, Corruption};
use crate::heap::pause::state::Urgency;
use crate::heap::system::fork;
use crate::heap::system::{Panic, WORD, keep_first, lock};
use crate::heap::threads::world::{Need, Refusal, Stopped};

/// No request this big can be met, and sums of smaller ones cannot overflow.
const ABSURD_BYTES: usize = usize::MAX >> 8;

/// What a mutator needs room for.
#[derive(Clone, Copy)]
pub(in crate::heap) enum Want {
    /// An object of this many bytes, in whole words.
    Object(usize),
    Owned(Owned),
}

impl Mutator {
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
        self.provide(Want::Object(bytes.next_multiple_of(WORD)), links)
    }

    pub(in crate::heap) fn provide(
        &mut self,
        want: Want,
        links: &mut dyn LinkTable,
    ) -> Result<(), OutOfMemory> {
        let heap = self.heap.clone();
        let (mut due, mut need) = (self.collection_due(), Need::default());
        let (stopped, since) = loop {
            self.safepoint();
            if !due && self.reserve(want, Urgency::Polite) {
                return Ok(());
            }
            let since = Instant::now();
            self.hand_in();
            match heap.0.world.stop(&mut need) {
                Ok(stopped) => break (stopped, since),
                Err(Refusal::SatOut) => due = false,
                Err(Refusal::Entangled) if self.reserve(want, Urgency::Entangled) => return Ok(()),
                Err(Refusal::Entangled) => need.insist(),
            }
        };
        let large = match want {
            Want::Object(bytes) if bytes > heap.0.max_small_bytes => bytes,
            Want::Object(_) => 0,
            Want::Owned(owned) => owned.bytes(),
        };
        self.chances = 0;
        self.run(&stopped, links, Request::Room(large), since);
        let mut has_room = self.reserve(want, Urgency::JustCollected);
        if !has_room && heap.collector() != Collector::Semispace {
            self.run(&stopped, links, Request::Exactly(Scope::Full), Instant::now());
            has_room = self.reserve(want, Urgency::JustCollected);
        }
        drop(stopped);
        self.after_pause(links);
        has_room.then_some(()).ok_or(OutOfMemory)
    }

    /// Sets aside the memory for one allocation.
    fn reserve(&mut self, want: Want, urgency: Urgency) -> bool {
        if matches!(want, Want::Object(0)) && self.may_own(Owned::default()) {
            return true;
        }
        self.hand_in();
        let mut state = lock(&self.heap.0.state);
        let bytes = match want {
            Want::Object(0) => return state.admits(Owned::default(), urgency),
            Want::Object(bytes) => bytes,
            Want::Owned(owned) => return state.admits(owned, urgency),
        };
        if bytes > self.heap.0.max_small_bytes {
            self.promised_cage = state.map_large(bytes, urgency);
        } else {
            self.buffer = state.lend(bytes, urgency).unwrap_or_default();
        }
        self.promised = self.promised_cage.is_some() || self.buffer.len() >= bytes;
        self.promised
    }

    /// Collects now, and runs the queued drops. [`Scope::Full`] finds all that is dead, under every
    /// collector. A collection point.
    pub fn collect(&mut self, scope: Scope, links: &mut dyn LinkTable) {
        self.request(Request::Exactly(scope), links);
        self.run_drops();
    }

    /// Drops the dead Rust values that wait because their `Drop` may run your code. Others may
    /// collect meanwhile, so it is a collection point if there are any.
    #[inline]
    pub fn run_drops(&mut self) {
        if self.heap.0.has_drops.load(Relaxed) {
            self.run_queued_drops();
        }
    }

    #[cold]
    fn run_queued_drops(&mut self) {
        if self.heap.0.is_own_thread() {
            self.heap.0.has_drops.store(false, Relaxed);
            let queued = std::mem::take(&mut lock(&self.heap.0.roots).drops.queued);
            if let Some(panic) = self.park(|| queued.drop_all()) {
                resume_unwind(panic);
            }
        }
    }

    /// Starts a full collection, and under `concurrent` returns before it ends. A collection point.
    pub fn start_collection(&mut self, links: &mut dyn LinkTable) {
        self.request(Request::StartMarking, links);
    }

    pub(in crate::heap) fn request(&mut self, request: Request, links: &mut dyn LinkTable) {
        let since = Instant::now();
        self.with_world_stopped(|mutator, stopped| mutator.run(stopped, links, request, since));
        self.after_pause(links);
    }

    pub(in crate::heap) fn run(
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
        self.hand_in();
    }

    /// Drops or queues the values that died, and resumes the first panic of the embedder's code.
    pub(in crate::heap) fn after_pause(&mut self, links: &mut dyn LinkTable) {
        let mut panic: Option<Panic> = self.heap.0.with_links(links, |links| links.take_panic());
        let dead = std::mem::take(&mut lock(&self.heap.0.roots).drops.dead);
        let (rest, later) = dead.drop_plain();
        later.into_iter().for_each(|later| keep_first(&mut panic, later));
        if !rest.is_empty() {
            lock(&self.heap.0.roots).drops.queued.append(rest);
            self.heap.0.has_drops.store(true, Relaxed);
        }
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }

    pub(in crate::heap) fn with_world_stopped<T>(
        &mut self,
        f: impl FnOnce(&mut Self, &Stopped) -> T,
    ) -> T {
        let (heap, mut need) = (self.heap.clone(), Need::default());
        self.hand_in();
        need.insist();
        loop {
            match heap.0.world.stop(&mut need) {
                Ok(stopped) => return f(self, &stopped),
                Err(Refusal::SatOut) => {}
                Err(Refusal::Entangled) => need.insist(),
            }
        }
    }

    /// Runs `fork` with every other mutator stopped. In the child of the C library's `fork` they
    /// are gone for good, and this one carries on. `fork` may use roots, and nothing else of the
    /// heap. A lone mutator can fork without this. A collection point.
    pub fn forking<T>(&mut self, fork: impl FnOnce() -> T) -> T {
        self.with_world_stopped(|Self { heap, .. }, stopped| {
            // Threads that are not mutators take these locks too, and the child needs them free.
            let attached = || heap.0.attached.get().map(|attached| lock(attached));
            let locks = || (lock(&heap.0.state), attached(), lock(&heap.0.roots), stopped.lock());
            fork::locking_at_fork(locks, fork)
        })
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
