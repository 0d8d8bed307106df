//! Things that last until the call into C during which they came about has returned.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::stack;
use crate::object::twins::Twin;
use crate::object::{Guarded, Obj};

/// How many entries there have ever been. Only a thread with the GIL changes it.
static COUNT: AtomicU64 = AtomicU64::new(0);

/// The moment at which a call began.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Guarded)]
pub(crate) struct Mark(u64);

impl Mark {
    #[inline(always)]
    pub(crate) fn now() -> Self {
        Self(COUNT.load(Relaxed))
    }

    /// The date of a new entry. It is before every later [`now`](Self::now).
    pub(super) fn tick() -> Self {
        let made = Self::now();
        COUNT.store(made.0 + 1, Relaxed);
        made
    }
}

/// A mirror that may have died since, and the twin by which to tell that, if it has one.
pub(crate) type Entry = (Obj, Option<Twin>);

#[derive(Guarded)]
struct Dated {
    entry: Entry,
    made: Mark,
    thread: libc::pthread_t,
}

/// Oldest first.
#[derive(Guarded)]
pub(crate) struct Scoped(Vec<Dated>);

impl Scoped {
    pub(crate) const fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn push(&mut self, entry: Entry) {
        self.0.push(Dated { entry, made: Mark::tick(), thread: stack::this_thread() });
    }

    /// Newest first.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry> {
        self.0.iter().rev().map(|dated| dated.entry)
    }

    pub(crate) fn remove(&mut self, mirror: Obj) {
        self.0.iter().rposition(|dated| dated.entry.0 == mirror).map(|index| self.0.remove(index));
    }

    /// Takes out one that this thread has made since `mark`.
    pub(crate) fn pop_since(&mut self, mark: Mark) -> Option<Entry> {
        let mut since = self.0.iter().enumerate().rev().take_while(|(_, dated)| dated.made >= mark);
        let (index, _) = since.find(|(_, dated)| dated.thread == stack::this_thread())?;
        Some(self.0.remove(index).entry)
    }
}
