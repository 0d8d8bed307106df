//! The cages in use: the old space, or all of a `semispace` heap.
//!
//! Objects and gaps tile every cage, except for runs that are on loan to a mutator or a copier.

use super::WORD;
use super::cage::{CAGE_BYTES, Cage};
use super::holes::Holes;
use super::pool::Pool;
use super::run::Run;

/// How many cages one request may sweep before it gives up and takes an empty cage.
const SWEEPS_PER_REQUEST: usize = 8;

#[derive(Default)]
pub(super) struct Space {
    swept: Vec<Cage>,
    /// Cages that still carry the marks of the last full collection.
    unswept: Vec<Cage>,
    large: Vec<Cage>,
    holes: Holes,
    pub pool: Pool,
    /// Bytes that the last full collection found alive, plus those handed out since.
    pub used: usize,
    /// The part of `used` that is in large cages.
    pub large_bytes: usize,
    /// Whether to poison what is freed.
    pub poison: bool,
}

/// The cages that `semispace` is copying out of.
pub(super) struct FromSpace {
    cages: Vec<Cage>,
    holes: Holes,
}

impl Space {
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
        let cage = self.pool.take(self.poison)?;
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
        self.used += cage.contents().len();
        self.large_bytes += cage.contents().len();
        self.large.push(cage);
    }

    /// Turns the unmarked parts of up to `cages` cages into holes.
    pub fn sweep(&mut self, cages: usize) {
        for _ in 0..cages {
            let Some(cage) = self.unswept.pop() else { return };
            for run in cage.header().unmarked_runs() {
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
        }
    }

    /// Ends a marking that found `live` bytes. Wholly dead cages go now, and the rest lazily.
    pub fn start_sweep(&mut self, live: usize) {
        self.holes = Holes::default();
        self.used = live;
        self.sweep_large();
        for cage in std::mem::take(&mut self.swept) {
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
        FromSpace { cages: std::mem::take(&mut self.swept), holes: std::mem::take(&mut self.holes) }
    }

    /// Frees what a `semispace` collection left behind.
    pub fn release(&mut self, mut from: FromSpace) {
        self.sweep_large();
        self.used += self.large_bytes;
        let holes = std::iter::from_fn(|| from.holes.take(WORD));
        let unused: Vec<Run> = holes.filter(|hole| hole.end % CAGE_BYTES == 0).collect();
        for cage in from.cages {
            if self.poison {
                let Run { start, end } = cage.contents();
                let end = unused.iter().find(|tail| tail.end == end).map_or(end, |tail| tail.start);
                // SAFETY: all that was alive has been copied out.
                unsafe { Run { start, end }.poison() };
            }
            cage.header().set_condemned(false);
            self.pool.give(cage);
        }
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
