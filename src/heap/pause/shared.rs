//! The heap as a whole: what its mutators, roots and collector thread share.

use std::sync::{Arc, OnceLock, PoisonError};
use std::thread::ThreadId;

use super::state::State;
use crate::heap::lists::link_table::LinkTable;
use crate::heap::lists::roots::Roots;
use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Collector;
use crate::heap::system::lock;
use crate::heap::system::run::Run;
use crate::heap::threads::world::World;
use crate::heap::tracing::marker::Marker;
use crate::sync::{AtomicBool, Mutex, MutexGuard};

/// Locks are taken in the order `state`, `attached`, `marker`, `roots`, `world`.
pub(in crate::heap) struct Shared {
    pub collector: Collector,
    /// The bounds of the nursery.
    pub young: Run,
    /// A bigger object gets a cage of its own.
    pub max_small_bytes: usize,
    /// Whether `state.marking` is set, for the barrier. It changes only in a pause.
    pub marking: AtomicBool,
    /// Whether drops are queued.
    pub has_drops: std::sync::atomic::AtomicBool,
    /// The one thread that may use a local heap.
    pub thread: Option<ThreadId>,
    pub world: World,
    pub state: Mutex<State>,
    pub marker: Arc<Marker>,
    pub roots: Mutex<Roots>,
    /// Links that every mutator shares.
    pub attached: OnceLock<Arc<Mutex<dyn LinkTable + Send>>>,
}

impl Shared {
    /// The state, for a caller that may be inside a pause.
    #[track_caller]
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.world.check_outside();
        lock(&self.state)
    }

    /// False only on another thread than that of a local heap.
    pub fn is_own_thread(&self) -> bool {
        self.thread.is_none_or(|thread| thread == std::thread::current().id())
    }

    pub fn identity(&self, object: Object) -> usize {
        lock(&self.roots).identities.get_or_give(object, self.may_move(object))
    }

    /// Whether every collection moves `object` if it survives, unless it is large or pinned.
    #[inline]
    pub fn may_move(&self, object: Object) -> bool {
        self.collector == Collector::Semispace || self.young.contains(object.address())
    }

    /// Calls `f` with the heap's links: the attached ones if there are any, and otherwise `given`.
    pub fn with_links<T>(
        &self,
        given: &mut dyn LinkTable,
        f: impl FnOnce(&mut dyn LinkTable) -> T,
    ) -> T {
        let Some(attached) = self.attached.get() else { return f(given) };
        assert_eq!(given.count(), 0, "a heap with shared links cannot have others");
        f(&mut *lock(attached))
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // The collector thread may outlive the cages, so leave it nothing to scan.
        self.marker.suspend().gray.reset();
        let is_own_thread = self.is_own_thread();
        let roots = self.roots.get_mut().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the last handle is gone.
        let panic = unsafe { std::mem::take(&mut roots.drops).drop_all(is_own_thread) };
        if let Some(panic) = panic.filter(|_| !std::thread::panicking()) {
            std::panic::resume_unwind(panic);
        }
    }
}
