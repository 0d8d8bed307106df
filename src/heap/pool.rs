//! Empty cages, kept for reuse and as room to copy into.

use std::collections::VecDeque;

use super::cage::{CAGE_BYTES, CAPACITY, Cage, MAX_SMALL_BYTES};
use super::mapping::{HUGE_PAGE, Mapping, populate};
use super::marker::{start_thread, stay_behind};

/// A heap gets huge pages once it has mapped this many cages, so that a small one stays small.
const HUGE_AFTER: usize = 8;
/// A pool that looks ahead does so once it has mapped this many cages, and by this many.
const AHEAD_AFTER: usize = 32;
const AHEAD: usize = 16;
/// How many emptied cages stay poisoned under stress before the oldest is reused.
const QUARANTINE: usize = 4;

#[derive(Default)]
pub(super) struct Pool {
    /// Cages that have been used, and so are resident, oldest first.
    emptied: VecDeque<Cage>,
    /// Cages that have not been used, oldest first. They cost only address space, unless it looks
    /// ahead.
    untouched: VecDeque<Cage>,
    ever_mapped: usize,
    /// Whether a thread fetches the pages of new cages early. The first touch of a huge page takes
    /// as long as a whole pause of `concurrent`, or much longer.
    pub looks_ahead: bool,
}

/// How many cages hold `bytes` of small objects, however badly they pack.
pub(super) fn cages_for(bytes: usize) -> usize {
    bytes / (CAPACITY - MAX_SMALL_BYTES) + 1
}

impl Pool {
    /// Makes sure that `bytes` of objects can be copied without asking the system for memory, and
    /// that the system is left with `slack` bytes.
    pub fn reserve(&mut self, bytes: usize, slack: usize) -> bool {
        while self.len() < cages_for(bytes) {
            if self.map(slack).is_none() {
                return false;
            }
        }
        if self.looks_ahead
            && self.ever_mapped >= AHEAD_AFTER
            && self.len() < cages_for(bytes) + AHEAD
        {
            self.map_ahead(slack);
        }
        true
    }

    /// It is no loss if this fails.
    fn map_ahead(&mut self, slack: usize) -> Option<()> {
        self.untouched.try_reserve(AHEAD).ok()?;
        let mapping = Mapping::leaving(slack + AHEAD * CAGE_BYTES, AHEAD * CAGE_BYTES, HUGE_PAGE)?;
        let run = mapping.run();
        mapping.prefer_huge_pages();
        self.add(mapping);
        start_thread(move || {
            stay_behind();
            populate(run);
        })
        .map(drop)
    }

    pub fn len(&self) -> usize {
        self.emptied.len() + self.untouched.len()
    }

    /// Makes room to hold `cages` in all.
    pub fn make_room(&mut self, cages: usize) -> bool {
        self.emptied.try_reserve(cages - self.emptied.len()).is_ok()
    }

    /// An empty cage. With `quarantine`, not one that was emptied lately.
    pub fn take(&mut self, quarantine: bool) -> Option<Cage> {
        if !quarantine && !self.emptied.is_empty() {
            return self.emptied.pop_back();
        }
        let is_fresh_wanted = self.emptied.len() <= QUARANTINE;
        if is_fresh_wanted && (!self.untouched.is_empty() || self.map(0).is_some()) {
            return match self.looks_ahead {
                true => self.untouched.pop_front(),
                false => self.untouched.pop_back(),
            };
        }
        self.emptied.pop_front()
    }

    pub fn give(&mut self, cage: Cage) {
        self.emptied.push_back(cage);
    }

    /// Returns to the system up to `most` of the cages that `bytes` of objects would not need.
    pub fn trim(&mut self, bytes: usize, most: usize) {
        let ahead = if self.looks_ahead && most != usize::MAX { 2 * AHEAD } else { 0 };
        for _ in 0..self.len().saturating_sub(cages_for(bytes) + QUARANTINE + ahead).min(most) {
            drop(self.untouched.pop_back().or_else(|| self.emptied.pop_front()));
        }
    }

    pub fn resident_bytes(&self) -> usize {
        self.emptied.len() * CAGE_BYTES
    }

    fn map(&mut self, slack: usize) -> Option<()> {
        let bytes = if self.ever_mapped < HUGE_AFTER { CAGE_BYTES } else { HUGE_PAGE };
        self.untouched.try_reserve(bytes / CAGE_BYTES).ok()?;
        let mapping = Mapping::leaving(slack, bytes, bytes)?;
        if bytes == HUGE_PAGE {
            mapping.prefer_huge_pages();
        }
        self.add(mapping);
        Some(())
    }

    fn add(&mut self, mut mapping: Mapping) {
        while mapping.run().len() > 0 {
            self.untouched.push_back(Cage::new(mapping.split_off_front(CAGE_BYTES)));
            self.ever_mapped += 1;
        }
    }
}
