//! A handle to a heap: its settings and its statistics.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::heap::lists::link_table::LinkTable;
use crate::heap::memory::cage::MAX_SMALL_BYTES;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::{Collector, Config, Growth};
use crate::heap::pacing::stats::{Collection, Stats};
use crate::heap::pause::shared::Shared;
use crate::heap::pause::state::State;
use crate::heap::system::{WORD, lock};
use crate::heap::threads::world::World;
use crate::heap::tracing::marker::Marker;
use crate::sync::{AtomicBool, Mutex};

/// How many heaps there have been.
static HEAPS: AtomicUsize = AtomicUsize::new(0);

/// A garbage-collected heap. Clones are handles to the same heap, for other threads.
///
/// Its memory is returned when the last handle, mutator and root are gone. The Rust values in it
/// are dropped then. Finalizers that have not run by then never do.
///
/// ```
/// use cagelink::heap::{Heap, Scope};
///
/// let heap = Heap::default();
/// heap.enter().collect(Scope::Full);
/// assert_eq!(heap.stats().full_collections, 1);
/// ```
#[derive(Clone)]
pub struct Heap(pub(in crate::heap) Arc<Shared>);

impl Heap {
    /// Makes an empty heap. This reserves address space, but starts no thread and touches no cage.
    pub fn new(config: Config) -> Self {
        Self::for_thread(config, None)
    }

    /// Makes a heap for this thread alone, whose values need not be `Send` or `Sync`. They may hold
    /// an `Rc`, a `Cell`, a `RefCell`, or any field that is marked `#[trace(local)]`.
    ///
    /// Entering it on another thread panics. If its last handle is dropped there, such values leak.
    ///
    /// ```
    /// use cagelink::heap::{Config, Heap};
    /// use std::cell::Cell;
    ///
    /// let mut cx = Heap::local(Config::default()).enter();
    /// let count = cx.put(Cell::new(1))?;
    /// count.get(&cx).set(2);
    /// # Ok::<(), cagelink::heap::OutOfMemory>(())
    /// ```
    pub fn local(config: Config) -> Self {
        Self::for_thread(config, Some(std::thread::current().id()))
    }

    fn for_thread(mut config: Config, thread: Option<std::thread::ThreadId>) -> Self {
        config.nursery_bytes = config.nursery_bytes.clamp(64 << 10, 1 << 30) / WORD * WORD;
        let number = HEAPS.fetch_add(1, Relaxed) + 1;
        let state = State::new(&config, number);
        let young = state.nursery.bounds;
        let max_small_bytes = match config.collector {
            Collector::Semispace => MAX_SMALL_BYTES,
            _ => MAX_SMALL_BYTES.min(config.nursery_bytes / 2 / WORD * WORD),
        };
        Self(Arc::new(Shared {
            collector: config.collector,
            young,
            max_small_bytes,
            marking: AtomicBool::new(false),
            has_drops: false.into(),
            thread,
            world: World::new(number),
            state: Mutex::new(state),
            marker: Arc::new(Marker::new(young)),
            roots: Mutex::default(),
            attached: OnceLock::new(),
        }))
    }

    /// Has every collection use `links`, and says whether the heap had none attached before.
    pub(crate) fn attach(&self, links: Arc<Mutex<dyn LinkTable + Send>>) -> bool {
        self.0.attached.set(links).is_ok()
    }

    /// The collector that manages this heap.
    pub fn collector(&self) -> Collector {
        self.0.collector
    }

    /// Runs `read` while no object moves, on a thread that need not be a mutator. It waits only for
    /// a collection that is under way.
    #[cfg(feature = "python")]
    pub(crate) fn while_still<R>(&self, read: impl FnOnce() -> R) -> R {
        // This installs the handlers by which a fork waits for the lock to be given back.
        crate::heap::system::fork::generation();
        let _no_fork = crate::heap::system::fork::hold_off();
        let _no_collection = lock(&self.0.state);
        read()
    }

    /// Totals and present size.
    pub fn stats(&self) -> Stats {
        self.0.state().stats()
    }

    /// The records of the last 1024 collections, oldest first.
    pub fn recent_collections(&self) -> Vec<Collection> {
        self.0.state().history.recent.iter().copied().collect()
    }

    /// How the heap grows between full collections.
    pub fn growth(&self) -> Growth {
        self.0.state().policy.rules()
    }

    /// Changes that.
    ///
    /// # Panics
    /// If a field is out of its range.
    #[track_caller]
    pub fn set_growth(&self, growth: Growth) {
        let Growth { least, most, time_share } = growth;
        assert!(
            0.0 < least && least <= most && most <= 1e3,
            "the growth must have 0 < least <= most <= 1000"
        );
        assert!(0.0 < time_share && time_share < 1.0, "the share of time must lie between 0 and 1");
        self.0.state().policy.set_rules(growth);
    }

    /// The limit on [`Stats::heap_bytes`] and [`Stats::owned_bytes`] together.
    pub fn limit(&self) -> Option<usize> {
        Some(self.0.state().policy.limit).filter(|&limit| limit != usize::MAX)
    }

    /// Sets how many threads may mark in the pause of a full collection. Zero, the default, is one
    /// for each core in a heap of 256 MiB or more. They are started for each collection that has more than 2 MiB to mark.
    pub fn set_marking_threads(&self, threads: usize) {
        self.0.state().marking_threads = threads;
    }

    /// Calls `f` with each object that a root holds or whose finalizer is due. Links are apart.
    pub fn for_each_root(&self, f: impl FnMut(Object)) {
        let objects = lock(&self.0.roots).objects();
        objects.into_iter().for_each(f);
    }

    /// Calls `f` with each object that has a finalizer registered and not yet due.
    pub fn for_each_finalizable(&self, f: impl FnMut(Object)) {
        let objects = lock(&self.0.roots).finalizers.registered.entries.clone();
        objects.into_iter().for_each(f);
    }
}

impl Default for Heap {
    fn default() -> Self {
        Self::new(Config::default())
    }
}

impl PartialEq for Heap {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Heap {}

impl std::fmt::Debug for Heap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Heap").field("collector", &self.0.collector).finish_non_exhaustive()
    }
}
