//! The cages in use: the old space, or all of a `semispace` heap.
//!
//! Objects and gaps tile every cage, except for runs that are on loan to a mutator or a copier.
//! The lists here grow when memory is reserved, so that they need not in a collection.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use super::cage::{CAGE_BYTES, Cage};
use super::holes::Holes;
use super::object::Object;
use super::pool::{Pool, cages_for};
use crate::heap::system::WORD;
use crate::heap::system::run::Run;

/// How many cages one request may sweep before it gives up and takes an empty cage.
const SWEEPS_PER_REQUEST: usize = 8;

#[derive(Default)]
pub(in crate::heap) struct Space {
    swept: Vec<Cage>,
    /// Cages that still carry the marks of the last full collection.
    unswept: Vec<Cage>,
    /// Cages that are being copied out of.
    condemned: Vec<Cage>,
    large: Vec<Cage>,
    holes: Holes,
    pub pool: Pool,
    /// Bytes that the last full collection found alive, plus those handed out since.
    pub used: usize,
    /// The part of `used` that is in large cages.
    pub large_bytes: usize,
    /// Whether to poison what is freed.
    pub poison: bool,
    /// The number of the heap.
    pub owner: usize,
    /// A copier's runs that it has yet to scan. There is room for one in each reserved cage.
    pub unscanned: VecDeque<Run>,
    /// The large objects that it has yet to scan. There is room for all.
    pub unscanned_large: Vec<Object>,
}

/// The holes of the cages that `semispace` is copying out of.
pub(in crate::heap) struct FromSpace(Holes);

impl Space {
    /// Makes sure that a collection can copy `bytes` without asking the system for anything, and
    /// that the system is left with `slack` bytes.
    pub fn reserve(&mut self, bytes: usize, slack: usize) -> bool {
        let fit = |list: &mut Vec<Cage>, all: usize| list.try_reserve(all - list.len()).is_ok();
        self.pool.reserve(bytes, slack) && {
            // Under stress, fresh cages may be taken in place of the reserved ones.
            let (spare, fresh) = (self.pool.len(), cages_for(bytes) + 2);
            let all = self.swept.len() + self.unswept.len() + spare + fresh;
            fit(&mut self.swept, all)
                && fit(&mut self.unswept, all)
                && fit(&mut self.condemned, all)
                && self.pool.make_room(all)
                && self.unscanned.try_reserve(spare + fresh).is_ok()
        }
    }

    /// Makes sure that one more large cage can be adopted.
    pub fn reserve_large(&mut self) -> bool {
        let more = 1 + self.large.len() / 8;
        self.large.try_reserve(more).is_ok()
            && self.unscanned_large.try_reserve(self.large.capacity()).is_ok()
    }

    /// Lends a copier a run of at least `least` bytes. Each hole lengthens its list of runs, so it
    /// gets whole cages while that list cannot grow.
    pub fn lend_to_copier(&mut self, least: usize) -> Option<Run> {
        if self.unscanned.try_reserve(self.pool.len() + 2).is_ok() {
            return self.lend(least, usize::MAX);
        }
        self.open_cage().inspect(|run| self.used += run.len())
    }

    /// Lends a run of at least `least` bytes, and at most `most` if that is more.
    pub fn lend(&mut self, least: usize, most: usize) -> Option<Run> {
        let mut hole = self.find_hole(least)?;
        let run = hole.take(most.max(least));
        self.used += run.len();
        // SAFETY: the rest of the hole is still unused.
        unsafe { self.holes.add(hole) };
        Some(run)
    }

    fn find_hole(&mut self, bytes: usize) -> Option<Run> {
        for _ in 0..SWEEPS_PER_REQUEST {
            if let Some(hole) = self.holes.take(bytes) {
                return Some(hole);
            }
            self.sweep(1);
        }
        self.open_cage()
    }

    fn open_cage(&mut self) -> Option<Run> {
        let cage = self.pool.take(self.poison)?;
        cage.header().owner.store(self.owner, Relaxed);
        let contents = cage.contents();
        self.swept.push(cage);
        Some(contents)
    }

    /// Takes back the unused end of a loan.
    ///
    /// # Safety
    /// `run` must be empty, or come from [`Self::lend`] since the last full collection.
    pub unsafe fn take_back(&mut self, run: Run) {
        self.used -= run.len();
        // SAFETY: the caller's promise.
        unsafe { self.holes.add(run) };
    }

    pub fn adopt_large(&mut self, cage: Cage) {
        cage.header().owner.store(self.owner, Relaxed);
        self.used += cage.contents().len();
        self.large_bytes += cage.contents().len();
        self.large.push(cage);
    }

    /// Turns the unmarked parts of up to `cages` cages into holes.
    pub fn sweep(&mut self, cages: usize) {
        for _ in 0..cages {
            let Some(cage) = self.unswept.pop() else { return };
            self.sweep_cage(cage);
        }
    }

    /// Returns how many bytes stay in use.
    fn sweep_cage(&mut self, cage: Cage) -> usize {
        let mut used = cage.contents().len();
        for run in cage.header().unmarked_runs() {
            used -= run.len();
            // SAFETY: marking is over, so what is unmarked is dead.
            unsafe {
                if self.poison {
                    run.poison();
                }
                self.holes.add(run);
            }
        }
        cage.header().clear_marks();
        self.swept.push(cage);
        used
    }

    /// Ends a marking that found `live` bytes. Wholly dead cages go now, and the rest lazily.
    pub fn start_sweep(&mut self, live: usize) {
        self.holes = Holes::default();
        self.used = live;
        self.sweep_large();
        for cage in self.swept.drain(..) {
            if cage.header().has_marks() {
                self.unswept.push(cage);
                continue;
            }
            if self.poison {
                // SAFETY: nothing in the cage is alive.
                unsafe { cage.contents().poison() };
            }
            self.pool.give(cage);
        }
        if self.poison {
            self.sweep(usize::MAX);
        }
    }

    fn sweep_large(&mut self) {
        self.large.retain(|cage| cage.header().has_marks());
        self.large.iter().for_each(|cage| cage.header().clear_marks());
        self.large_bytes = self.large.iter().map(|cage| cage.contents().len()).sum();
    }

    /// Forgets an unfinished marking.
    pub fn clear_marks(&self) {
        self.swept.iter().chain(&self.large).for_each(|cage| cage.header().clear_marks());
    }

    /// Condemns every ordinary cage, so that new loans come from others.
    pub fn flip(&mut self) -> FromSpace {
        self.swept.iter().for_each(|cage| cage.header().set_condemned(true));
        self.used = 0;
        std::mem::swap(&mut self.swept, &mut self.condemned);
        FromSpace(std::mem::take(&mut self.holes))
    }

    /// Frees what a `semispace` collection left behind. A cage with marks holds pinned objects.
    pub fn release(&mut self, FromSpace(mut holes): FromSpace) {
        self.sweep_large();
        self.used += self.large_bytes;
        // Most of a small heap is one untouched hole, which would take long to poison.
        let tails = std::iter::from_fn(|| holes.take(WORD)).filter(|run| run.end % CAGE_BYTES == 0);
        let tail = tails.max_by_key(|run| run.len()).unwrap_or_default();
        for cage in self.condemned.iter().filter(|cage| self.poison && !cage.header().has_marks()) {
            let Run { start, end } = cage.contents();
            // SAFETY: all that was alive has been copied out.
            unsafe { Run { start, end: if end == tail.end { tail.start } else { end } }.poison() };
        }
        while let Some(cage) = self.condemned.pop() {
            cage.header().set_condemned(false);
            if cage.header().has_marks() {
                self.used += self.sweep_cage(cage);
            } else {
                self.pool.give(cage);
            }
        }
    }

    /// Every object of a space that is swept.
    ///
    /// # Safety
    /// No run may be on loan while this is in use.
    pub unsafe fn objects(&self) -> impl Iterator<Item = Object> {
        // SAFETY: objects and gaps tile every cage.
        self.swept.iter().chain(&self.large).flat_map(|cage| unsafe { cage.contents().crawl() })
    }

    /// The contents of every cage, after finishing the sweep so that no dead object shows.
    pub fn contents(&mut self) -> impl Iterator<Item = Run> {
        self.sweep(usize::MAX);
        self.swept.iter().chain(&self.large).map(Cage::contents)
    }

    pub fn cage_bytes(&self) -> usize {
        let ordinary = (self.swept.len() + self.unswept.len()) * CAGE_BYTES;
        ordinary + self.large_bytes + self.pool.resident_bytes()
    }
}
