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
        let (bounds, mut kept) =
            ([self.young, self.recent, self.newest, self.earlier], range.start);
        let mut moved = bounds;
        for index in range.clone() {
            let p = self.entries[index];
            if keep(p) {
                self.entries[kept] = p;
                kept += 1;
            } else if index < self.young {
                (0..bounds.len()).for_each(|each| moved[each] -= usize::from(index < bounds[each]));
            }
        }
        [self.young, self.recent, self.newest, self.earlier] = moved;
        self.entries.drain(kept..range.end);
    }

    /// Notes that a collection has looked at the entries from `first` on, and left these.
    pub(super) fn note_swept(&mut self, first: usize) {
        self.earlier = self.newest.min(first);
        (self.recent, self.newest, self.young) = (first, first, self.entries.len());
    }
}
