//! Marking on several threads, inside one pause.
//!
//! Each thread has its own stack. One that runs dry says so and waits, and the next to end a slice
//! puts half of its work on the shelf. The marking is over when all wait and the shelf is bare.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};

use super::mark::Gray;
use crate::heap::system::spawn::start_thread;
use crate::heap::system::{lock, try_push};
use crate::sync::{AtomicBool, Condvar, Mutex};

#[derive(Default)]
struct Shelf {
    work: Option<Gray>,
    /// How many threads have work of their own.
    busy: usize,
    waiting: usize,
}

struct Team {
    shelf: Mutex<Shelf>,
    changed: Condvar,
    /// Whether a thread waits at a bare shelf, for the others to poll.
    is_hungry: AtomicBool,
    /// Bytes that a thread scans between polls.
    slice: usize,
}

/// Scans every object on the stack, and all that it reaches, on up to `threads` threads.
///
/// # Safety
/// As for [`Gray::drain`], with the world stopped.
#[allow(unsafe_op_in_unsafe_fn)] // Every thread ends before this returns.
pub(in crate::heap) unsafe fn drain(gray: &mut Gray, threads: usize, slice: usize) {
    let shelf = Mutex::new(Shelf { busy: 1, ..Shelf::default() });
    let team = Team { shelf, changed: Condvar::new(), is_hungry: AtomicBool::new(false), slice };
    let (team, mut helpers) = (Arc::new(team), Vec::new());
    while helpers.len() + 1 < threads && helpers.try_reserve(1).is_ok() {
        let (team, young) = (Arc::clone(&team), gray.young);
        let help = move || {
            let mut gray = Gray::new(young);
            team.work(&mut gray, false);
            gray
        };
        if !start_thread(help).is_some_and(|helper| try_push(&mut helpers, helper)) {
            break;
        }
    }
    if helpers.is_empty() {
        gray.drain(usize::MAX);
        return;
    }
    team.work(gray, true);
    for helper in helpers {
        gray.take_over(helper.join().expect("marking runs no code that can panic"));
    }
}

#[allow(unsafe_op_in_unsafe_fn)] // The contract is that of `drain`.
impl Team {
    unsafe fn work(&self, gray: &mut Gray, mut is_busy: bool) {
        loop {
            while !gray.drain_in_parallel(self.slice) {
                if self.is_hungry.load(Relaxed) && gray.has_plenty() {
                    self.share(gray);
                }
            }
            let Some(work) = self.wait_for_work(is_busy) else { return };
            gray.take_over(work);
            is_busy = true;
        }
    }

    fn share(&self, gray: &mut Gray) {
        let mut shelf = lock(&self.shelf);
        if shelf.work.is_none() {
            shelf.work = gray.split();
            self.is_hungry.store(false, Relaxed);
            self.changed.notify_one();
        }
    }

    fn wait_for_work(&self, was_busy: bool) -> Option<Gray> {
        let mut shelf = lock(&self.shelf);
        shelf.busy -= usize::from(was_busy);
        while shelf.work.is_none() && shelf.busy > 0 {
            self.is_hungry.store(true, Relaxed);
            shelf.waiting += 1;
            shelf = self.changed.wait(shelf).unwrap_or_else(PoisonError::into_inner);
            shelf.waiting -= 1;
        }
        if shelf.work.is_some() {
            shelf.busy += 1;
            self.is_hungry.store(shelf.waiting > 0, Relaxed);
        } else {
            self.changed.notify_all();
        }
        shelf.work.take()
    }
}
