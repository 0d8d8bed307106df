//! The calls of the API that have been reached, and that have failed, here or in a copy.

use std::io::Write;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use hashbrown::HashSet;

use super::copy;

/// All marks, and those not yet taken. A mark is twice a return address, and one more for a failure.
static MARKS: Mutex<Option<(HashSet<usize>, Vec<usize>)>> = Mutex::new(None);
/// Most marks are repeats, and are found here without the lock.
static RECENT: [AtomicUsize; 4093] = [const { AtomicUsize::new(0) }; _];

/// It needs no GIL.
#[inline]
pub(crate) fn note(address: usize, has_failed: bool) {
    let mark = address * 2 + usize::from(has_failed);
    if RECENT[mark % RECENT.len()].load(Relaxed) != mark {
        add(mark);
    }
}

#[cold]
pub(super) fn add(mark: usize) {
    RECENT[mark % RECENT.len()].store(mark, Relaxed);
    // Another thread may have had the lock when the copy was made.
    if let Some(trial) = copy::current() {
        let _ = writeln!(&trial.log, "@{mark}");
        return;
    }
    let mut marks = MARKS.lock().unwrap_or_else(PoisonError::into_inner);
    let (all, new) = marks.get_or_insert_default();
    new.extend(all.insert(mark).then_some(mark));
}

/// What is new since the last call: each return address, and whether the call failed.
pub(crate) fn take() -> impl Iterator<Item = (usize, bool)> {
    let new = MARKS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .as_mut()
        .map(|it| std::mem::take(&mut it.1));
    new.into_iter().flatten().map(|mark| (mark / 2, mark % 2 == 1))
}
