//! When to collect, and how far the heap may grow first.
//!
//! Everything that only a full collection gives back adds to one *debt*: bytes in the old space,
//! old links, and memory outside the heap. A debt of 1 calls for a full collection. The
//! allowances are proportional to what the last one had to trace, which keeps the total linear.

use std::time::{Duration, Instant};

use super::config::{Collector, Config, Growth};
use super::owned::{Changes, Owned};
use crate::heap::system::WORD;

/// What an old link weighs, for the C object that it keeps.
const LINK_BYTES: usize = 128;
const MIN_ALLOWANCE: usize = 4 << 20;
const MIN_PRESSURE_ALLOWANCE: usize = 32 << 20;
/// The nursery's size at first, if it may grow eightfold from that, and the least that it shrinks to.
const FIRST_NURSERY: usize = 2 << 20;
const MIN_NURSERY: usize = 512 << 10;
/// How much `concurrent` aims to copy in a pause at most.
const PAUSE_BYTES: usize = 192 << 10;
/// The least outside memory that calls for a nursery collection, and the most.
const NURSERY_PRESSURE: (usize, usize) = (2 << 20, 8 << 20);
/// The debt at which `concurrent` starts marking, and how much more it may run up until it is done.
const CONCURRENT_START: f64 = 0.6;
const RUNWAY: f64 = 0.65;
/// The part of the runway that the collector thread has to itself.
const HEAD_START: f64 = 0.25;

pub(in crate::heap) struct Policy {
    collector: Collector,
    /// The size that the nursery should have now, and the most it may have.
    pub nursery_bytes: usize,
    max_nursery_bytes: usize,
    /// The share that survived while it was small, and whether about as much did when it was big.
    small_survival: f64,
    is_growth_futile: bool,
    pub limit: usize,
    /// The allowance, as a multiple of the live weight.
    growth: f64,
    rules: Growth,
    live_bytes: usize,
    /// The part of those that is kept only until its finalizers have run.
    doomed_bytes: usize,
    live_links: usize,
    /// Links after the last collection of any kind.
    pub links: usize,
    /// Outside memory since the last full collection began.
    pressure: usize,
    /// Outside memory since the last collection of any kind.
    pub young_pressure: usize,
    /// What the values own. `added` is since the last collection of any kind.
    pub owned: Changes,
    live_owned: Owned,
    last_full: Instant,
}

/// The state of affairs when a full collection began.
#[derive(Clone, Copy)]
pub(in crate::heap) struct Outset {
    pub used: usize,
    pressure: usize,
    debt: f64,
    time: Instant,
}

/// What a full collection kept.
pub(in crate::heap) struct Live {
    pub bytes: usize,
    /// The part of those that is kept only until its finalizers have run.
    pub doomed_bytes: usize,
    pub owned: Owned,
}

impl Policy {
    pub fn new(config: &Config) -> Self {
        Self {
            collector: config.collector,
            nursery_bytes: (config.nursery_bytes / 8 / WORD * WORD)
                .clamp(MIN_NURSERY, FIRST_NURSERY)
                .min(config.nursery_bytes),
            max_nursery_bytes: config.nursery_bytes,
            small_survival: 1.0,
            is_growth_futile: false,
            limit: config.limit.unwrap_or(usize::MAX),
            growth: Growth::of(config.collector).most.min(1.0),
            rules: Growth::of(config.collector),
            live_bytes: 0,
            doomed_bytes: 0,
            live_links: 0,
            links: 0,
            pressure: 0,
            young_pressure: 0,
            owned: Changes::default(),
            live_owned: Owned::default(),
            last_full: Instant::now(),
        }
    }

    pub fn rules(&self) -> Growth {
        self.rules
    }

    pub fn set_rules(&mut self, rules: Growth) {
        (self.rules, self.growth) = (rules, self.growth.clamp(rules.least, rules.most));
    }

    pub fn owned_bytes(&self) -> usize {
        (self.owned.young + self.owned.old).bytes()
    }

    /// Notes a nursery collection, and what the values that it kept own.
    pub fn promoted(&mut self, owned: Owned) {
        self.owned = Changes { old: self.owned.old + owned, ..Changes::default() };
    }

    pub fn add_pressure(&mut self, bytes: usize) {
        self.pressure = self.pressure.saturating_add(bytes);
        self.young_pressure = self.young_pressure.saturating_add(bytes);
    }

    /// Resizes the nursery after `survived` of its `used` bytes were copied. A small one stays in
    /// the cache, and a big one gives objects time to die. Where as much survives all the same, a big
    /// one only costs memory and misses, so it gives way to the `old` bytes.
    pub fn resize_nursery(&mut self, used: usize, survived: usize, old: usize) {
        let size = self.nursery_bytes;
        if used < size / 2 {
            return;
        }
        let most_copied =
            if self.collector == Collector::Concurrent { PAUSE_BYTES } else { usize::MAX };
        let wanted = if survived > most_copied || survived < used / 256 {
            size / 2
        } else if survived > used / 4 && survived < most_copied / 4 {
            size * 4
        } else if survived > used / 32 && survived < most_copied / 2 {
            size * 2
        } else {
            size
        };
        self.judge_nursery(survived as f64 / used as f64);
        let given_up = if self.is_growth_futile { old / 2 } else { 0 };
        let most = self.max_nursery_bytes.saturating_sub(given_up).max(MIN_NURSERY);
        self.nursery_bytes =
            (wanted.clamp(MIN_NURSERY, most) / WORD * WORD).min(self.max_nursery_bytes);
    }

    /// Notes the `share` of the nursery that survived. A verdict stands until the program changes.
    fn judge_nursery(&mut self, share: f64) {
        let before = self.small_survival;
        if self.nursery_bytes >= 4 * FIRST_NURSERY {
            self.is_growth_futile = share > 0.75 * before;
        } else if self.nursery_bytes <= FIRST_NURSERY
            && !(self.is_growth_futile && (before / 2.0..before * 2.0).contains(&share))
        {
            (self.small_survival, self.is_growth_futile) = (share, false);
        }
    }

    /// Takes back growth of the nursery that the live heap no longer justifies.
    pub fn shrink_nursery(&mut self) {
        self.nursery_bytes = self.nursery_bytes.min(self.live_bytes.max(FIRST_NURSERY));
    }

    /// How much more outside memory calls for a collection.
    pub fn pressure_left(&self) -> usize {
        let allowed = match self.collector {
            Collector::Semispace => self.pressure_allowance(),
            _ => self.nursery_pressure(),
        };
        allowed.saturating_sub(self.young_pressure)
    }

    /// How much more the values may come to own before a nursery collection.
    pub fn owned_left(&self) -> usize {
        match self.collector {
            Collector::Semispace => usize::MAX,
            _ => self.nursery_pressure().max(self.nursery_bytes).saturating_sub(self.owned.added),
        }
    }

    fn nursery_pressure(&self) -> usize {
        (4 * self.nursery_bytes).clamp(NURSERY_PRESSURE.0, NURSERY_PRESSURE.1)
    }

    fn live_weight(&self) -> usize {
        self.live_bytes - self.doomed_bytes + self.live_links * LINK_BYTES + self.live_owned.bytes()
    }

    /// How far the old space may grow between full collections.
    pub fn allowance(&self) -> usize {
        let least = match self.collector {
            Collector::Semispace => MIN_ALLOWANCE,
            _ => self.nursery_bytes.max(2 * MIN_ALLOWANCE),
        };
        let wanted = least.max((self.live_weight() as f64 * self.growth) as usize);
        let live = self.live_bytes + self.live_owned.bytes();
        // What dies with a finalizer outlasts the collection, which must still leave some room.
        let room = self.limit.saturating_sub(live) / 2;
        wanted.min(room.max((live - self.doomed_bytes) / 16).max(1))
    }

    fn pressure_allowance(&self) -> usize {
        MIN_PRESSURE_ALLOWANCE.max(2 * self.live_weight())
    }

    fn debt(&self, used: usize) -> f64 {
        let links = self.links.saturating_sub(self.live_links) * LINK_BYTES;
        let owned = self.owned.old - self.live_owned;
        let grown = used.saturating_sub(self.live_bytes).saturating_add(links + owned.bytes());
        let unknown_allowance = self.pressure_allowance() + self.live_owned.unknown_weight();
        grown as f64 / self.allowance() as f64
            + self.pressure as f64 / self.pressure_allowance() as f64
            + owned.unknown_weight() as f64 / unknown_allowance as f64
    }

    /// How many of the `gaps` bytes between old objects an evacuation should give back. The next
    /// cycle has use for its allowance. A pause that `is_brief` is lengthened only for far more.
    pub fn excess_of(&self, gaps: usize, is_brief: bool) -> Option<usize> {
        let allowance = self.allowance().max(MIN_ALLOWANCE);
        let tolerated = allowance + allowance / 2 + if is_brief { self.live_bytes } else { 0 };
        (gaps > tolerated).then(|| gaps - allowance / 2)
    }

    /// Whether an old space of `used` bytes calls for a full collection.
    pub fn wants_full(&self, used: usize) -> bool {
        let threshold =
            if self.collector == Collector::Concurrent { CONCURRENT_START } else { 1.0 };
        self.debt(used) >= threshold
    }

    /// How many of so many `cages` may still wait to be swept. Holes are filled best while the sweep
    /// has them in the cache, but `concurrent` must be done before the pause that starts a marking.
    pub fn may_stay_unswept(&self, cages: usize, used: usize) -> usize {
        match self.collector {
            Collector::Concurrent => {
                (cages as f64 * (1.0 - self.debt(used) / CONCURRENT_START)) as usize
            }
            _ => cages,
        }
    }

    pub fn outset(&self, used: usize) -> Outset {
        Outset { used, pressure: self.pressure, debt: self.debt(used), time: Instant::now() }
    }

    /// How many bytes a concurrent marking should have scanned by now, to end within its runway.
    pub fn marking_due(&self, outset: &Outset, used: usize) -> usize {
        let progress = (self.debt(used) - outset.debt) / RUNWAY;
        if progress >= 1.0 {
            return usize::MAX;
        }
        (outset.used as f64 * (progress - HEAD_START) / (1.0 - HEAD_START)) as usize
    }

    /// Notes a finished full collection. Only those that the policy asked for steer the growth.
    pub fn collected(&mut self, outset: &Outset, live: Live, steer: bool) {
        if steer {
            self.steer(outset.time.elapsed(), self.last_full.elapsed());
        }
        self.last_full = Instant::now();
        (self.live_bytes, self.doomed_bytes) = (live.bytes, live.doomed_bytes.min(live.bytes));
        (self.live_links, self.live_owned) = (self.links, live.owned);
        self.owned = Changes { old: live.owned, ..Changes::default() };
        self.pressure -= outset.pressure;
    }

    /// Twice the growth gives half as many collections. It goes half of the way that this suggests.
    fn steer(&mut self, collecting: Duration, total: Duration) {
        let Growth { least, most, time_share } = self.rules;
        let share = collecting.div_duration_f64(total.max(Duration::from_nanos(1)));
        self.growth = (self.growth * (share / time_share).sqrt()).clamp(least, most);
    }
}
