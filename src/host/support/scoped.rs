//! Things that last until the call into C during which they came about has returned.

use super::stack;
use crate::object::twins::Twin;
use crate::object::{Guarded, Obj};

/// Oldest first, each with the address that its thread's stack had reached.
#[derive(Guarded)]
pub(crate) struct Scoped(Vec<(Entry, usize)>);

/// A mirror that may have died since, and the twin by which to tell that, if it has one.
pub(crate) type Entry = (Obj, Option<Twin>);

impl Scoped {
    pub(crate) const fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn push(&mut self, entry: Entry) {
        self.0.push((entry, stack::here()));
    }

    /// Newest first.
    pub(crate) fn entries(&self) -> impl Iterator<Item = Entry> {
        self.0.iter().rev().map(|entry| entry.0)
    }

    pub(crate) fn remove(&mut self, mirror: Obj) {
        self.0.iter().rposition(|entry| entry.0.0 == mirror).map(|index| self.0.remove(index));
    }

    /// Takes out one that belongs to a frame of this thread below `here`.
    pub(crate) fn pop_returned(&mut self, here: usize) -> Option<Entry> {
        let own = stack::around(here);
        let is_own = |address: &usize| own.contains(address);
        let newest = self.0.iter().rposition(|entry| is_own(&entry.1))?;
        (self.0[newest].1 < here).then(|| self.0.remove(newest).0)
    }
}
