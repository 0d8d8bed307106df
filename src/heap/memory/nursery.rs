//! The nursery: adjacent cages without headers, so that "is it young?" is one comparison.

use super::cage::CAGE_BYTES;
use crate::heap::system::mapping::{HUGE_PAGE, Mapping};
use crate::heap::system::run::Run;

/// How many collections a nursery that has shrunk keeps its pages for.
const PATIENCE: usize = 4096;

/// Lent beyond the nursery's size, to a mutator that cannot collect yet.
const OVERDRAFT: usize = 1 << 20;

#[derive(Default)]
pub(in crate::heap) struct Nursery {
    memory: Option<Mapping>,
    /// The whole nursery, which is empty under `semispace`.
    pub bounds: Run,
    /// What has been lent since the last collection.
    pub used: Run,
    /// How much of it is in service.
    pub size: usize,
    /// How much of it may be resident.
    pub peak_size: usize,
    /// Collections since it last had that size.
    since_peak: usize,
}

impl Nursery {
    /// If the system refuses the memory the nursery is empty, and allocation reports that.
    pub fn new(bytes: usize, size: usize) -> Self {
        let huge = size >= HUGE_PAGE;
        let Some(memory) =
            Mapping::new(bytes + OVERDRAFT, if huge { HUGE_PAGE } else { CAGE_BYTES })
        else {
            return Self::default();
        };
        if huge {
            memory.prefer_huge_pages();
        }
        let bounds = memory.run().take(bytes + OVERDRAFT);
        Self {
            memory: Some(memory),
            bounds,
            used: Run { end: bounds.start, ..bounds },
            size,
            peak_size: size,
            since_peak: 0,
        }
    }

    /// Lends a run of at least `least` bytes, and at most `most` if that is more.
    pub fn lend(&mut self, least: usize, most: usize, may_overdraw: bool) -> Option<Run> {
        let size = if may_overdraw { self.bounds.len() } else { self.size };
        let end = self.used.end.max(self.bounds.start + size);
        let run = Run { start: self.used.end, end }.take(most.max(least));
        (run.len() >= least).then(|| {
            self.used.end = run.end;
            self.peak_size = self.peak_size.max(run.end - self.bounds.start);
            run
        })
    }

    /// Takes back the unused end of a loan.
    ///
    /// # Safety
    /// `run` must be empty, or come from [`Self::lend`] since the last collection.
    pub unsafe fn take_back(&mut self, run: Run) {
        if run.end == self.used.end {
            self.used.end = run.start;
        } else {
            // SAFETY: the caller's promise.
            unsafe { run.fill() };
        }
    }

    /// Empties the nursery and gives it a new size. With `poison`, allocation moves on instead of
    /// starting over while half is left, so that a stale reference finds poison and not an object.
    ///
    /// # Safety
    /// Every live object must have been copied out.
    pub unsafe fn reset(&mut self, size: usize, poison: bool) {
        self.size = size.min(self.bounds.len());
        self.since_peak = if self.size < self.peak_size { self.since_peak + 1 } else { 0 };
        self.peak_size = self.peak_size.max(self.size);
        if poison {
            // SAFETY: the caller's promise.
            unsafe { self.used.poison() };
        }
        let move_on = poison && self.used.end - self.bounds.start <= self.size / 2;
        let start = if move_on { self.used.end } else { self.bounds.start };
        self.used = Run { start, end: start };
        if self.since_peak == PATIENCE {
            self.trim();
        }
    }

    /// Returns the pages that are out of service to the system.
    pub fn trim(&mut self) {
        let keep = self.size.max(self.used.end - self.bounds.start);
        if let Some(memory) = &self.memory
            && keep < self.peak_size
        {
            // SAFETY: nothing is allocated beyond `keep`.
            unsafe { memory.discard_from(keep.next_multiple_of(CAGE_BYTES)) };
            self.peak_size = keep;
        }
    }
}
