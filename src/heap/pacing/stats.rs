//! What the heap reports about its collections.

use std::collections::VecDeque;
use std::time::Duration;

use super::config::Scope;

/// How many collections the heap remembers one by one.
const HISTORY: usize = 1024;

/// Totals since the heap was made, and its present size.
///
/// ```
/// let stats = cagelink::heap::Heap::default().stats();
/// assert_eq!((stats.collections, stats.heap_bytes), (0, 0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Collections of either scope.
    pub collections: u64,
    /// Collections that covered the whole heap.
    pub full_collections: u64,
    /// Objects copied.
    pub objects_moved: u64,
    /// Bytes copied.
    pub bytes_copied: u64,
    /// Links whose managed object died.
    pub links_freed: u64,
    /// The sum of all pauses.
    pub total_pause: Duration,
    /// The longest pause.
    pub max_pause: Duration,
    /// Bytes in objects not yet found dead and in allocation buffers.
    pub heap_bytes: usize,
    /// Bytes that the Rust values among those own outside the heap. The limit applies to the sum.
    pub owned_bytes: usize,
    /// Bytes of cages that the heap keeps from the system, free space included.
    pub cage_bytes: usize,
    /// Whether a concurrent marking is under way.
    pub marking: bool,
}

/// One pause. Under `concurrent`, the one that ends a marking is the full collection.
///
/// ```
/// use cagelink::heap::{Heap, Scope};
///
/// let heap = Heap::default();
/// heap.enter().collect(Scope::Full);
/// assert_eq!(heap.recent_collections()[0].scope, Scope::Full);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collection {
    /// Its place among all the heap's collections, from 1.
    pub number: u64,
    /// What it covered.
    pub scope: Scope,
    /// How long it took, from asking the other mutators to stop.
    pub pause: Duration,
    /// Objects copied.
    pub objects_moved: usize,
    /// Bytes copied.
    pub bytes_copied: usize,
    /// Links whose managed object died.
    pub links_freed: usize,
    /// [`Stats::heap_bytes`] afterwards.
    pub heap_bytes: usize,
}

#[derive(Default)]
pub(in crate::heap) struct History {
    pub totals: Stats,
    pub recent: VecDeque<Collection>,
}

impl History {
    /// The record of the next collection, with nothing done yet.
    pub fn blank(&self) -> Collection {
        Collection {
            number: self.totals.collections + 1,
            scope: Scope::Nursery,
            pause: Duration::ZERO,
            objects_moved: 0,
            bytes_copied: 0,
            links_freed: 0,
            heap_bytes: 0,
        }
    }

    pub fn record(&mut self, collection: Collection) {
        let totals = &mut self.totals;
        totals.collections += 1;
        totals.full_collections += u64::from(collection.scope == Scope::Full);
        totals.objects_moved += collection.objects_moved as u64;
        totals.bytes_copied += collection.bytes_copied as u64;
        totals.links_freed += collection.links_freed as u64;
        totals.total_pause += collection.pause;
        totals.max_pause = totals.max_pause.max(collection.pause);
        if self.recent.len() == HISTORY || self.recent.try_reserve(1).is_err() {
            self.recent.pop_front();
        }
        if self.recent.len() < self.recent.capacity() {
            self.recent.push_back(collection);
        }
    }
}
