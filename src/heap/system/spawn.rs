//! Starting the collector's threads.

use std::sync::{Arc, Barrier};

use super::fork;
use super::mapping::{HUGE_PAGE, Mapping};
use crate::sync::thread;

/// More address space than a program takes while a thread starts.
const AMPLE: usize = 1 << 30;

/// The C library ends the process if a new thread finds no memory for its own variables.
pub(in crate::heap) fn has_room_to_start() -> bool {
    Mapping::new(2 * HUGE_PAGE, HUGE_PAGE).is_some()
}

/// Starts a thread for the collector, if the system can spare one.
pub(in crate::heap) fn start_thread<T: Send + 'static>(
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
pub(in crate::heap) fn stay_behind() {
    // SAFETY: all zeroes is the one priority of this policy, and only this thread is changed.
    unsafe { libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed()) };
}
