//! Free runs, binned by size and chained through their own memory.

use crate::heap::system::WORD;
use crate::heap::system::run::Run;

/// Smaller gaps wait for a neighbour to die.
const MIN_WORDS: usize = 3;
/// Below this many words each size has its own bin; from here on each power of two has.
const EXACT_WORDS: usize = 32;

/// A hole is a filler word followed by the address of the next hole in its bin.
pub(in crate::heap) struct Holes {
    heads: [usize; 64],
    /// A bit for each bin that is not empty.
    stocked: u64,
}

impl Default for Holes {
    fn default() -> Self {
        Self { heads: [0; 64], stocked: 0 }
    }
}

fn bin_of(words: usize) -> usize {
    if words < EXACT_WORDS { words } else { EXACT_WORDS + (words / EXACT_WORDS).ilog2() as usize }
}

impl Holes {
    /// Makes `run` a gap, and remembers it if it is worth using.
    ///
    /// # Safety
    /// `run` must be unused cage memory that stays mapped until it is taken or `self` is dropped.
    pub unsafe fn add(&mut self, run: Run) {
        // SAFETY: the caller's promise.
        unsafe { run.fill() };
        if run.len() >= MIN_WORDS * WORD {
            let bin = bin_of(run.len() / WORD);
            // SAFETY: the run has a second word.
            unsafe { *((run.start + WORD) as *mut usize) = self.heads[bin] };
            self.heads[bin] = run.start;
            self.stocked |= 1 << bin;
        }
    }

    /// A hole from the smallest bin whose holes all have `bytes`.
    pub fn take(&mut self, bytes: usize) -> Option<Run> {
        let words = bytes / WORD;
        let least = bin_of(if words < EXACT_WORDS { words } else { words.next_power_of_two() });
        let bin = (self.stocked & u64::MAX << least).trailing_zeros() as usize;
        let start = *self.heads.get(bin)?;
        // SAFETY: `add` wrote both words, and nothing else uses a hole.
        let (hole, next) = unsafe { (Run::gap_at(start), *((start + WORD) as *const usize)) };
        self.heads[bin] = next;
        if next == 0 {
            self.stocked &= !(1 << bin);
        }
        hole
    }
}
