//! The collector thread of `concurrent`.
//!
//! It does one thing: scan gray objects, a slice at a time, until there are none, and then exit.
//! Mutators start and finish every cycle, so an idle heap has no thread, and a thread that is
//! missing (after `fork`, or when the system refused one) only leaves the work to them.

use std::sync::{Arc, Barrier};

use super::mapping::{HUGE_PAGE, Mapping};
use super::mark::Gray;
use super::run::Run;
use super::{fork, lock};
use crate::sync::{Mutex, MutexGuard, thread};

pub(super) struct Marker {
    /// Held by a pause that waits for `work`, so that the thread cannot take it straight back.
    turnstile: Mutex<()>,
    work: Mutex<Work>,
}

pub(super) struct Work {
    pub gray: Gray,
    /// The fork generation in which the running thread was started, if there is one.
    thread: Option<usize>,
    /// Bytes that the thread scans between chances for a pause.
    slice: usize,
}

/// More address space than a program takes while a thread starts.
const AMPLE: usize = 1 << 30;

/// The C library ends the process if a new thread finds no memory for its own variables.
pub(super) fn has_room_to_start() -> bool {
    Mapping::new(2 * HUGE_PAGE, HUGE_PAGE).is_some()
}

/// Starts a thread for the collector, if the system can spare one.
pub(super) fn start_thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<thread::JoinHandle<T>> {
    let builder =
        has_room_to_start().then(|| thread::Builder::new().name("cagelink-marker".into()))?;
    // Near a limit, this thread could use up that room before the new one has taken its share.
    let is_near_limit = Mapping::new(AMPLE, HUGE_PAGE).is_none();
    let started = Arc::new(Barrier::new(1 + usize::from(is_near_limit)));
    let has_started = Arc::clone(&started);
    let work = move || {
        has_started.wait();
        work()
    };
    fork::without_signals(|| builder.spawn(work)).ok().inspect(|_| _ = started.wait())
}

/// Keeps this thread from taking the core of the mutator that wakes it, for a whole time slice.
pub(super) fn stay_behind() {
    // SAFETY: all zeroes is the one priority of this policy, and only this thread is changed.
    unsafe { libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed()) };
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
