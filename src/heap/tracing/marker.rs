//! The collector thread of `concurrent`.
//!
//! It does one thing: scan gray objects, a slice at a time, until there are none, and then exit.
//! Mutators start and finish every cycle, so an idle heap has no thread, and a thread that is
//! missing (after `fork`, or when the system refused one) only leaves the work to them.

use std::sync::Arc;

use super::mark::Gray;
use crate::heap::system::fork;
use crate::heap::system::lock;
use crate::heap::system::run::Run;
use crate::heap::system::spawn::{start_thread, stay_behind};
use crate::sync::{Mutex, MutexGuard};

pub(in crate::heap) struct Marker {
    /// Held by a pause that waits for `work`, so that the thread cannot take it straight back.
    turnstile: Mutex<()>,
    work: Mutex<Work>,
}

pub(in crate::heap) struct Work {
    pub gray: Gray,
    /// The fork generation in which the running thread was started, if there is one.
    thread: Option<usize>,
    /// Bytes that the thread scans between chances for a pause.
    slice: usize,
}

impl Marker {
    pub fn new(young: Run) -> Self {
        let work = Work { gray: Gray::new(young), thread: None, slice: 0 };
        Self { turnstile: Mutex::new(()), work: Mutex::new(work) }
    }

    /// Holds the thread between two slices for as long as the guard lives.
    pub fn suspend(&self) -> MutexGuard<'_, Work> {
        let _first_in_line = lock(&self.turnstile);
        lock(&self.work)
    }

    /// Lets a thread go on with the gray objects, if there are any.
    pub fn resume(self: &Arc<Self>, mut work: MutexGuard<'_, Work>, slice: usize) {
        work.slice = slice;
        if !work.gray.is_empty() && work.thread != Some(fork::generation()) {
            let marker = Arc::clone(self);
            work.thread = start_thread(move || {
                stay_behind();
                while marker.step() {}
            })
            .map(|_| fork::generation());
        }
    }

    /// Scans one slice, and says whether there is more.
    fn step(&self) -> bool {
        let _no_fork = fork::hold_off();
        drop(lock(&self.turnstile));
        let mut work = lock(&self.work);
        let slice = work.slice;
        // SAFETY: gray objects exist only during a marking, when no old object moves or is freed,
        // and the heap empties the stack before it unmaps its cages.
        let done = unsafe { work.gray.drain(slice) };
        if done {
            work.thread = None;
        }
        !done
    }
}
