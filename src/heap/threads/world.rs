//! Collection points: stopping every mutator but one.

use std::cell::Cell;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::presence;
use super::waits::Wait;
use crate::heap::system::lock;
use crate::sync::{AtomicBool, Condvar, Mutex, MutexGuard, thread, thread_local};

/// How often a mutator that waits for the others asks whether they can come.
const POLL: Duration = Duration::from_millis(5);
/// How long one that must collect lets another give way first, and how long it tries in all.
const FIRMNESS: Duration = Duration::from_millis(50);
const HOPE: Duration = Duration::from_secs(3);

thread_local! {
    /// The heap that this thread has stopped, or zero.
    static STOPPED: Cell<usize> = const { Cell::new(0) };
}

#[derive(Default)]
pub(in crate::heap) struct Roll {
    /// Mutators that may be touching the heap.
    running: usize,
    /// Whether one of them has asked the others to stop.
    stopping: bool,
    /// Threads waiting on the condition variable, so that a lone mutator makes no system call.
    waiting: usize,
}

#[derive(Default)]
pub(in crate::heap) struct World {
    /// The number of the heap, which is not zero.
    pub heap: usize,
    roll: Mutex<Roll>,
    changed: Condvar,
    /// A copy of `stopping` that mutators can poll without the lock.
    stop_requested: AtomicBool,
}

/// Proof that only its holder is running. The others resume when it is dropped.
pub(in crate::heap) struct Stopped<'a> {
    world: &'a World,
    /// What this thread had stopped before.
    outer: usize,
}

/// Why the world was not stopped.
pub(in crate::heap) enum Refusal {
    /// Another mutator asked first, and its pause is over.
    SatOut,
    /// The others cannot come until this thread reaches a collection point of another heap, or
    /// until a thread that waits for this pause does.
    Entangled,
}

/// Whether a mutator can go on without its pause, or else since when it has insisted on it.
#[derive(Default)]
pub(in crate::heap) struct Need(Option<Instant>);

impl Need {
    /// Makes the next attempt a firm one.
    pub fn insist(&mut self) {
        let Some(since) = self.0 else { return self.0 = Some(Instant::now()) };
        assert!(
            since.elapsed() < HOPE,
            "deadlock: this collection waits for a context whose thread waits for a collection; \
             park a thread's other contexts around the call"
        );
        thread::sleep(POLL);
    }
}

impl World {
    pub fn new(heap: usize) -> Self {
        Self { heap, ..Self::default() }
    }

    /// Panics inside this thread's own pause, where a wait for the heap would never end.
    #[track_caller]
    pub fn check_outside(&self) {
        let is_inside = STOPPED.try_with(Cell::get) == Ok(self.heap);
        assert!(!is_inside, "a heap cannot be used from inside its own pause");
    }

    #[inline]
    pub fn stop_requested(&self) -> bool {
        self.stop_requested.load(Relaxed)
    }

    /// Counts the caller as running, once no pause is under way.
    pub fn enter(&self) {
        self.check_outside();
        let mut roll = lock(&self.roll);
        let _wait = roll.stopping.then(|| Wait::new(self.heap));
        while roll.stopping {
            roll.waiting += 1;
            roll = self.changed.wait(roll).unwrap_or_else(PoisonError::into_inner);
            roll.waiting -= 1;
        }
        roll.running += 1;
    }

    /// Counts the caller as not running.
    pub fn leave(&self) {
        let mut roll = lock(&self.roll);
        roll.running -= 1;
        self.wake(&roll);
    }

    /// Stops the other mutators.
    pub fn stop(&self, need: &mut Need) -> Result<Stopped<'_>, Refusal> {
        let mut roll = lock(&self.roll);
        if roll.stopping {
            drop(roll);
            self.leave();
            self.enter();
            need.0 = need.0.map(|_| Instant::now());
            return Err(Refusal::SatOut);
        }
        roll.stopping = true;
        self.stop_requested.store(true, Relaxed);
        let outer = STOPPED.try_with(|stopped| stopped.replace(self.heap)).unwrap_or(0);
        let stopped = Stopped { world: self, outer };
        let firmness = need.0.map_or(Duration::ZERO, |_| FIRMNESS);
        self.wait_for_others(roll, firmness).then_some(stopped).ok_or(Refusal::Entangled)
    }

    /// False if they cannot come, and that has not changed within `firmness`.
    fn wait_for_others(&self, mut roll: MutexGuard<'_, Roll>, firmness: Duration) -> bool {
        let Some(wait) = (roll.running > 1).then(|| Wait::new(self.heap)) else { return true };
        let since = Instant::now();
        while roll.running > 1 {
            if since.elapsed() >= firmness && wait.breaks_a_cycle() {
                return false;
            }
            assert!(
                !presence::is_abandoned(self.heap),
                "a thread ended without dropping its context, so this heap can never collect"
            );
            roll.waiting += 1;
            roll = self.changed.wait_timeout(roll, POLL).unwrap_or_else(PoisonError::into_inner).0;
            roll.waiting -= 1;
        }
        true
    }

    fn wake(&self, roll: &Roll) {
        if roll.waiting > 0 {
            self.changed.notify_all();
        }
    }
}

impl Stopped<'_> {
    /// Keeps every other thread out of the collection point protocol.
    pub fn lock(&self) -> MutexGuard<'_, Roll> {
        lock(&self.world.roll)
    }
}

impl Drop for Stopped<'_> {
    fn drop(&mut self) {
        let _ = STOPPED.try_with(|stopped| stopped.set(self.outer));
        let mut roll = self.lock();
        roll.stopping = false;
        self.world.stop_requested.store(false, Relaxed);
        self.world.wake(&roll);
    }
}
