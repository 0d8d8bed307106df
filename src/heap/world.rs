//! Collection points: stopping every mutator but one.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use super::lock;
use crate::sync::{AtomicBool, Condvar, Mutex, MutexGuard};

#[derive(Default)]
struct Roll {
    /// Mutators that may be touching the heap.
    running: usize,
    /// Whether one of them has asked the others to stop.
    stopping: bool,
    /// Threads waiting on the condition variable, so that a lone mutator makes no system call.
    waiting: usize,
}

#[derive(Default)]
pub(super) struct World {
    roll: Mutex<Roll>,
    changed: Condvar,
    /// A copy of `stopping` that mutators can poll without the lock.
    stop_requested: AtomicBool,
}

/// Proof that only its holder is running. The others resume when it is dropped.
pub(super) struct Stopped<'a>(&'a World);

impl World {
    #[inline]
    pub fn stop_requested(&self) -> bool {
        self.stop_requested.load(Relaxed)
    }

    /// Counts the caller as running, once no pause is under way.
    pub fn enter(&self) {
        self.wait_until(lock(&self.roll), |roll| !roll.stopping).running += 1;
    }

    /// Counts the caller as not running.
    pub fn leave(&self) {
        let mut roll = lock(&self.roll);
        roll.running -= 1;
        self.wake(&roll);
    }

    /// Stops the other mutators. If one of them asked first, sits its pause out and gives `None`.
    pub fn stop(&self) -> Option<Stopped<'_>> {
        let mut roll = lock(&self.roll);
        if roll.stopping {
            drop(roll);
            self.leave();
            self.enter();
            return None;
        }
        roll.stopping = true;
        self.stop_requested.store(true, Relaxed);
        drop(self.wait_until(roll, |roll| roll.running == 1));
        Some(Stopped(self))
    }

    fn wait_until<'a>(
        &self,
        mut roll: MutexGuard<'a, Roll>,
        ready: impl Fn(&Roll) -> bool,
    ) -> MutexGuard<'a, Roll> {
        while !ready(&roll) {
            roll.waiting += 1;
            roll = self.changed.wait(roll).unwrap_or_else(PoisonError::into_inner);
            roll.waiting -= 1;
        }
        roll
    }

    fn wake(&self, roll: &Roll) {
        if roll.waiting > 0 {
            self.changed.notify_all();
        }
    }
}

impl Stopped<'_> {
    /// Runs `f` while no other thread is inside the collection point protocol.
    pub fn locked<T>(&self, f: impl FnOnce() -> T) -> T {
        let _roll = lock(&self.0.roll);
        f()
    }
}

impl Drop for Stopped<'_> {
    fn drop(&mut self) {
        let mut roll = lock(&self.0.roll);
        roll.stopping = false;
        self.0.stop_requested.store(false, Relaxed);
        self.0.wake(&roll);
    }
}
