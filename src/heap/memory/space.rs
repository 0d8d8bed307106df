//! The cages in use: the old space, or all of a `semispace` heap.
//!
//! Objects and gaps tile every cage, except for runs that are on loan to a mutator or a copier.
//! The lists here grow when memory is reserved, so that they need not in a collection.

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;

use super::cage::{CAGE_BYTES, CAPACITY, Cage, Header};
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
    pub condemned: Vec<Cage>,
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
    pub unscanned: Vec<Run>,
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
    pub fn lend_to_copier(&mut self, least: usize) -> Run {
        let run = match self.unscanned.try_reserve(self.pool.len() + 2) {
            Ok(()) => self.lend(least, usize::MAX),
            Err(_) => self.open_cage().inspect(|run| self.used += run.len()),
        };
        run.unwrap_or_else(|| reserve_is_gone())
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

    /// Swaps a loan for another if it lacks `bytes`, which must have been reserved.
    ///
    /// # Safety
    /// As for [`Self::take_back`].
    #[inline]
    pub unsafe fn fit(&mut self, loan: &mut Run, bytes: usize) {
        if loan.len() < bytes {
            // SAFETY: the caller's promise.
            unsafe { self.take_back(*loan) };
            *loan = self.lend(bytes, usize::MAX).unwrap_or_else(|| reserve_is_gone());
        }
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

    /// How many ordinary cages wait to be swept, and how many there are.
    pub fn cages_to_sweep(&self) -> (usize, usize) {
        (self.unswept.len(), self.unswept.len() + self.swept.len())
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
        for run in cage.header().runs(false) {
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
    }

    /// The free bytes in the cages that wait to be swept, just after a marking.
    pub fn gaps(&self) -> usize {
        (self.unswept.len() * CAPACITY).saturating_sub(self.used - self.large_bytes)
    }

    /// Condemns the sparsest cages that wait to be swept, none with over `fullest` bytes alive, to
    /// gain `wanted` bytes, and reserves room for their objects. Nothing is gained from a cage that
    /// `has_pins`. It condemns none if the gain would be under an eighth of that.
    pub fn condemn_sparse(
        &mut self,
        wanted: usize,
        fullest: usize,
        has_pins: impl Fn(Run) -> bool,
    ) {
        let live = |cage: &Cage| cage.header().counted_bytes();
        self.unswept.iter().for_each(|cage| cage.header().count_marks());
        self.unswept.sort_unstable_by_key(|cage| Reverse(live(cage)));
        let (mut first, mut gain, mut moving) = (self.unswept.len(), 0, 0);
        while first > 0 && gain < wanted {
            let (bytes, contents) =
                (live(&self.unswept[first - 1]), self.unswept[first - 1].contents());
            if bytes > fullest || !self.reserve(moving + bytes, 0) {
                break;
            }
            gain += if has_pins(contents) { 0 } else { CAPACITY - bytes };
            (first, moving) = (first - 1, moving + bytes);
        }
        if gain >= wanted / 8 || self.poison {
            self.used = self.used.saturating_sub(moving);
            self.condemned.extend(self.unswept.drain(first..));
            self.condemned.iter().for_each(|cage| cage.header().set_condemned(true));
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

    /// Frees what a `semispace` collection left behind.
    pub fn release(&mut self, FromSpace(mut holes): FromSpace) {
        self.sweep_large();
        self.used += self.large_bytes;
        // Most of a small heap is one untouched hole, which would take long to poison.
        let tails = std::iter::from_fn(|| holes.take(WORD)).filter(|run| run.end % CAGE_BYTES == 0);
        self.free_condemned(tails.max_by_key(|run| run.len()).unwrap_or_default());
    }

    /// Frees the condemned cages, but for the pinned objects that are marked there. The end of one
    /// may be known as a `tail` that needs no poison.
    pub fn free_condemned(&mut self, tail: Run) {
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

/// Memory that was reserved is not asked of the system, which so cannot refuse it.
#[cold]
fn reserve_is_gone() -> ! {
    std::alloc::handle_alloc_error(std::alloc::Layout::new::<Header>())
}
