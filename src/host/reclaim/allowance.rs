//! Paying for walks over the whole heap between tests, in proportion to what the tests do.
//!
//! Walks count their effort in objects looked at, and tests earn as much by what they make. A walk
//! waits while too much is owed. No clock is read, so each run walks after the same tests.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::object::{Gil, Guarded, world};

/// What any test earns: a part of what pytest itself spends on one.
const FOR_A_TEST: usize = 2_000;
/// What it earns for each link that it makes, and for each call into C.
const FOR_AN_EVENT: usize = 2;

static EFFORT: AtomicUsize = AtomicUsize::new(0);

/// Notes that a walk has looked at so many objects.
pub(crate) fn note_effort(objects: usize) {
    EFFORT.fetch_add(objects, Relaxed);
}

/// How likely a walk is to find something.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Guarded)]
pub(crate) enum Need {
    #[default]
    Slight,
    Likely,
    Certain,
}

impl Need {
    /// The most that may be owed before the walk. A short suite never owes as much.
    fn credit(self) -> usize {
        match self {
            Self::Slight => 250_000,
            Self::Likely => 1_000_000,
            Self::Certain => usize::MAX,
        }
    }
}

/// The account of one kind of walk.
#[derive(Default, Guarded)]
pub(crate) struct Allowance {
    owed: usize,
    /// The fewest objects that there have been since the last walk, of those that it looks for.
    fewest: usize,
    /// The links and calls that have been paid for.
    events: usize,
}

impl Allowance {
    /// Ends a test, by which there have been so many `calls`. It runs `walk` if that can be afforded,
    /// and says whether it did. The need is likely if the `population` has grown.
    pub(crate) fn spend(
        &mut self,
        gil: Gil,
        (need, calls): (Need, usize),
        population: impl Fn(Gil) -> usize,
        walk: impl FnOnce(),
    ) -> bool {
        let events = calls + world::with(gil, |world| world.watched_ever);
        let earned = (events - std::mem::replace(&mut self.events, events)) * FOR_AN_EVENT;
        self.owed = self.owed.saturating_sub(FOR_A_TEST + earned);
        let now = population(gil);
        self.fewest = self.fewest.min(now);
        if self.owed > need.max(if now > self.fewest { Need::Likely } else { need }).credit() {
            return false;
        }
        let before = EFFORT.load(Relaxed);
        walk();
        // What had to be done anyway must not hold up the next walks.
        self.owed += if need == Need::Certain { 0 } else { EFFORT.load(Relaxed) - before };
        self.fewest = population(gil);
        true
    }
}
