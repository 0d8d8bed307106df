//! One list of links. Its entries are the managed ends, so a link is undone without finding its entry.

use crate::heap::Scope;
use crate::heap::raw::Object;

/// Oldest first.
#[derive(Default)]
pub(super) struct List {
    pub(super) entries: Vec<Object>,
    /// Where the links made since the last collection begin. A nursery collection starts here.
    pub(super) young: usize,
    /// Where the links that the last collection looked at, and kept, begin.
    pub(super) recent: usize,
    /// The same, without any that were recalled.
    pub(super) newest: usize,
    /// Where those that the collection before it kept begin.
    pub(super) earlier: usize,
}

impl List {
    pub(super) fn first_in(&self, scope: Scope) -> usize {
        if scope == Scope::Nursery { self.young } else { 0 }
    }

    /// Drops the entries in `range` that `keep` refuses.
    #[inline]
    pub(super) fn retain(
        &mut self,
        range: std::ops::Range<usize>,
        mut keep: impl FnMut(Object) -> bool,
    ) {
        let (entries, mut kept) = (&mut self.entries[..range.end], range.start);
        let mut start = range.start;
        if self.young > start {
            // The bounds are in this order, and each moves down by what is dropped before it.
            let bounds = [&mut self.earlier, &mut self.recent, &mut self.newest, &mut self.young];
            for bound in bounds.into_iter().filter(|bound| **bound > range.start) {
                let end = range.end.min(*bound);
                kept = sift(&mut entries[..end], start, kept, &mut keep);
                (*bound, start) = (*bound - (end - kept), end);
            }
        }
        let kept = sift(entries, start, kept, &mut keep);
        if range.end == self.entries.len() {
            self.entries.truncate(kept);
        } else {
            self.entries.drain(kept..range.end);
        }
    }

    /// Notes that a collection has looked at the entries from `first` on, and left these.
    pub(super) fn note_swept(&mut self, first: usize) {
        self.earlier = self.newest.min(first);
        (self.recent, self.newest, self.young) = (first, first, self.entries.len());
    }
}

/// Moves those from `start` on that `keep` picks to `kept` and after, and returns where they end.
#[inline]
fn sift(
    entries: &mut [Object],
    start: usize,
    mut kept: usize,
    keep: &mut impl FnMut(Object) -> bool,
) -> usize {
    for index in start..entries.len() {
        let p = entries[index];
        if keep(p) {
            entries[kept] = p;
            kept += 1;
        }
    }
    kept
}
