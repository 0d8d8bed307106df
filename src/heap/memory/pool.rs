//! Empty cages, kept for reuse and as room to copy into.

use std::collections::VecDeque;

use super::cage::{CAGE_BYTES, CAPACITY, Cage, MAX_SMALL_BYTES};
use crate::heap::system::mapping::{HUGE_PAGE, Mapping, populate};
use crate::heap::system::spawn::{start_thread, stay_behind};

/// A heap gets huge pages once it has mapped this many cages, so that a small one stays small.
const HUGE_AFTER: usize = 8;
/// A pool that looks ahead does so once it has mapped this many cages, and by this many.
const AHEAD_AFTER: usize = 32;
const AHEAD: usize = 16;
/// How many emptied cages stay poisoned under stress before the oldest is reused.
const QUARANTINE: usize = 4;

#[derive(Default)]
pub(in crate::heap) struct Pool {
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
pub(in crate::heap) fn cages_for(bytes: usize) -> usize {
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

// A heap maps what its pool lacks, so a wrong reserve shows from outside only when memory ends.
#[cfg(test)]
mod tests {
    use super::*;

    const WORST_FILL: usize = CAPACITY - MAX_SMALL_BYTES;
    /// More than an address space holds.
    const TOO_MUCH: usize = 1 << 60;

    /// The most bytes that are sure to fit in `cages`.
    fn bytes_of(cages: usize) -> usize {
        cages * WORST_FILL - 1
    }

    fn reserved(cages: usize, looks_ahead: bool) -> Pool {
        let mut pool = Pool { looks_ahead, ..Pool::default() };
        assert!(pool.reserve(bytes_of(cages), 0));
        pool
    }

    fn place(cage: &Cage) -> *const () {
        std::ptr::from_ref(cage.header()).cast()
    }

    /// Takes `count` cages and gives them back. Returns their places, oldest first.
    fn use_up(pool: &mut Pool, count: usize) -> Vec<*const ()> {
        let cages: Vec<_> = (0..count).map(|_| pool.take(false).unwrap()).collect();
        let places = cages.iter().map(place).collect();
        cages.into_iter().for_each(|cage| pool.give(cage));
        places
    }

    #[test]
    fn a_reserve_is_enough_for_the_worst_packing_and_no_more() {
        assert_eq!([0, WORST_FILL - 1, WORST_FILL].map(cages_for), [1, 1, 2]);
        for cages in 1..=HUGE_AFTER {
            assert_eq!(reserved(cages, false).len(), cages);
        }
        assert_eq!(reserved(HUGE_AFTER + 1, false).len(), HUGE_AFTER + HUGE_PAGE / CAGE_BYTES);
    }

    #[test]
    fn a_reserve_fails_if_the_system_would_lack_its_slack() {
        let mut pool = reserved(2, false);
        assert!(pool.reserve(bytes_of(2), TOO_MUCH));
        assert!(!pool.reserve(bytes_of(3), TOO_MUCH));
        assert_eq!(pool.len(), 2);
    }

    // The model check compiles these tests too, where none may start a thread.
    #[test]
    fn a_pool_that_is_small_or_well_stocked_does_not_look_ahead() {
        assert_eq!(reserved(AHEAD_AFTER, false).len(), AHEAD_AFTER);
        assert_eq!(reserved(HUGE_AFTER, true).len(), HUGE_AFTER);
        let mut pool = Pool { looks_ahead: true, ..reserved(AHEAD_AFTER + AHEAD, false) };
        assert!(pool.reserve(bytes_of(AHEAD_AFTER), 0));
        assert_eq!(pool.len(), AHEAD_AFTER + AHEAD);
    }

    #[test]
    fn the_newest_emptied_cage_is_reused_unless_it_is_in_quarantine() {
        let mut pool = Pool::default();
        let used = use_up(&mut pool, QUARANTINE);
        assert_eq!(pool.resident_bytes(), QUARANTINE * CAGE_BYTES);
        let fresh = pool.take(true).unwrap();
        assert!(!used.contains(&place(&fresh)));
        pool.give(fresh);
        assert_eq!(place(&pool.take(true).unwrap()), used[0]);
        drop(pool.take(false));
        assert_eq!(place(&pool.take(false).unwrap()), used[QUARANTINE - 1]);
    }

    #[test]
    fn an_untouched_cage_is_taken_before_another_is_mapped() {
        let mut pool = reserved(2, false);
        use_up(&mut pool, 1);
        assert_eq!((pool.len(), pool.resident_bytes()), (2, CAGE_BYTES));
    }

    #[test]
    fn room_that_was_made_is_there() {
        let mut pool = Pool::default();
        assert!(pool.make_room(100) && pool.emptied.capacity() >= 100);
        assert!(!pool.make_room(TOO_MUCH));
    }

    #[test]
    fn trimming_keeps_the_reserve_and_the_quarantine() {
        for (looks_ahead, kept_ahead) in [(false, 0), (true, 2 * AHEAD)] {
            let mut pool = Pool { looks_ahead, ..reserved(64, false) };
            let before = pool.len();
            pool.trim(bytes_of(3), 5);
            assert_eq!(pool.len(), before - 5);
            pool.trim(bytes_of(3), before);
            assert_eq!(pool.len(), 3 + QUARANTINE + kept_ahead);
            pool.trim(bytes_of(3), usize::MAX);
            assert_eq!(pool.len(), 3 + QUARANTINE);
        }
    }
}
