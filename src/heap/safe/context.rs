//! A thread's safe access to a heap.

use super::locals::Locals;
use crate::heap::memory::object::Object;
use crate::heap::mutator::heap::Heap;
use crate::heap::mutator::member::Mutator;
use crate::heap::mutator::pausing::Want;
use crate::heap::pacing::config::{OutOfMemory, Scope};
use crate::heap::pacing::owned::Owned;
use crate::heap::pause::inspect::{CensusEntry, Corruption};
use crate::heap::threads::presence::{self, Seat};

const ENTERED_TWICE: &str = "this thread already has a context in this heap";

impl Heap {
    /// Gives this thread a context, after waiting for any pause to end.
    ///
    /// # Panics
    /// If the thread already has one that is not parked, since each would wait for the other, or if
    /// this is another thread's [local heap](Self::local).
    pub fn enter(&self) -> Context {
        assert!(presence::unparked_in(self.0.world.heap) == 0, "{ENTERED_TWICE}");
        assert!(self.0.is_own_thread(), "this heap is local to another thread");
        Context { mutator: self.mutator(), locals: Locals::new(self) }
    }
}

/// One thread's access to a [`Heap`]: it allocates, and lends out [`Ref`](crate::heap::Ref)s.
///
/// Every method that takes `&mut self` may collect. A collection waits for every other thread's
/// context to do the same, so threads that share a heap must keep allocating, call
/// [`Self::safepoint`] in long loops, and [`Self::park`] around anything that blocks.
///
#[doc = include_str!("misuse.md")]
pub struct Context {
    pub(in crate::heap) mutator: Mutator,
    pub(in crate::heap) locals: Locals,
}

impl Context {
    /// The heap.
    #[inline]
    pub fn heap(&self) -> &Heap {
        self.mutator.heap()
    }

    #[inline(always)]
    pub(in crate::heap) fn alloc_by(
        &mut self,
        bytes: usize,
        attempt: impl Fn(&mut Self) -> Option<Object>,
    ) -> Result<Object, OutOfMemory> {
        if let Some(object) = attempt(self) {
            return Ok(object);
        }
        self.make_room(bytes)?;
        attempt(self).ok_or(OutOfMemory)
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.locals.table().shrink();
        self.at_collection_point(|mutator| mutator.make_room(bytes, &mut ()))
    }

    /// Collects as needed, so that values may come to own this much more.
    #[inline(always)]
    pub(in crate::heap) fn make_room_to_own(&mut self, owned: Owned) -> Result<(), OutOfMemory> {
        if self.mutator.may_own(owned) { Ok(()) } else { self.ask_to_own(owned) }
    }

    #[cold]
    fn ask_to_own(&mut self, owned: Owned) -> Result<(), OutOfMemory> {
        self.at_collection_point(|mutator| mutator.provide(Want::Owned(owned), &mut ()))
    }

    /// Runs `f` while a collection on any thread may update the local roots.
    pub(crate) fn at_collection_point<T>(&mut self, f: impl FnOnce(&mut Mutator) -> T) -> T {
        self.locals.away(|| f(&mut self.mutator))
    }

    /// Collects now, and runs the queued drops. [`Scope::Full`] finds all that is dead, under every
    /// collector.
    pub fn collect(&mut self, scope: Scope) {
        self.at_collection_point(|mutator| mutator.collect(scope, &mut ()));
        self.locals.table().shrink();
    }

    /// Starts a full collection, and under `concurrent` returns before it ends.
    pub fn start_collection(&mut self) {
        self.at_collection_point(|mutator| mutator.start_collection(&mut ()));
    }

    /// Counts memory allocated outside the heap that a collection might free.
    #[inline]
    pub fn add_pressure(&mut self, bytes: usize) {
        self.mutator.add_pressure(bytes);
    }

    /// Collects if another thread or outside memory calls for it, and runs the queued drops.
    /// Otherwise it is a few tests.
    #[inline]
    pub fn safepoint(&mut self) {
        if self.mutator.wants_collection() {
            self.make_room(0).expect("there is always room for nothing");
        }
        self.run_drops();
    }

    /// Drops the dead values that wait because their `Drop` may run your code. An allocation never
    /// does, since you may hold a lock that it needs.
    #[inline]
    pub fn run_drops(&mut self) {
        self.at_collection_point(Mutator::run_drops);
    }

    /// Runs `f`, which may block, while other threads collect freely.
    ///
    /// # Panics
    /// If `f` enters the heap, and that context outlives it.
    pub fn park<T>(&mut self, f: impl FnOnce() -> T) -> T {
        struct Parked<'a>(&'a Seat);
        impl Drop for Parked<'_> {
            fn drop(&mut self) {
                self.0.is_parked.set(false);
            }
        }
        let seat = std::ptr::from_ref::<Seat>(&self.locals.seat);
        // SAFETY: the seat is in a box of its own, which lasts as long as this context.
        let parked = Parked(unsafe { &*seat });
        parked.0.is_parked.set(true);
        let result = self.at_collection_point(|mutator| mutator.park(f));
        assert!(presence::unparked_in(parked.0.heap) == 0, "{ENTERED_TWICE}");
        result
    }

    /// Runs `fork` with every other thread's context stopped. In the child of the C library's
    /// `fork` they are gone for good, and this one carries on. `fork` may use roots, and nothing
    /// else of the heap. A lone context can fork without this.
    pub fn forking<T>(&mut self, fork: impl FnOnce() -> T) -> T {
        self.at_collection_point(|mutator| mutator.forking(fork))
    }

    /// Changes [`Heap::limit`].
    pub fn set_limit(&mut self, limit: Option<usize>) {
        self.mutator.set_limit(limit);
    }

    /// Changes [`Config::stress`](crate::heap::Config::stress).
    pub fn set_stress(&mut self, stress: u32) {
        self.mutator.set_stress(stress);
    }

    /// Counts objects not yet found dead by key, biggest total first.
    pub fn census(&mut self) -> Vec<CensusEntry> {
        self.at_collection_point(Mutator::census)
    }

    /// Checks every object, root and link.
    pub fn verify(&mut self) -> Result<(), Corruption> {
        self.at_collection_point(|mutator| mutator.verify(&()))
    }

    /// The raw interface, for reading and storing. It cannot reach a collection point.
    #[inline]
    pub fn mutator(&self) -> &Mutator {
        &self.mutator
    }

    /// Panics unless `heap` is this context's.
    #[inline]
    #[track_caller]
    pub(crate) fn check_heap(&self, heap: &Heap) {
        assert!(self.heap() == heap, "the value belongs to another heap");
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.locals.withdraw(self.heap());
    }
}
