//! The heap's memory and accounts, which mutators share under one lock.

use crate::heap::memory::cage::{CAGE_BYTES, Cage};
use crate::heap::memory::nursery::Nursery;
use crate::heap::memory::object::Object;
use crate::heap::memory::space::Space;
use crate::heap::pacing::config::{Collector, Config};
use crate::heap::pacing::owned::Owned;
use crate::heap::pacing::policy::{Outset, Policy};
use crate::heap::pacing::stats::{History, Stats};
use crate::heap::system::WORD;
use crate::heap::system::run::Run;
use crate::heap::tracing::log::Logged;

/// How much a mutator borrows at a time. It polls for collection points once for each loan.
const BUFFER_BYTES: usize = 32 << 10;
/// The same, for what its values own.
const OWNED_BYTES: usize = 256 << 10;
/// The heap stops growing while the system still has this much, and this much for each root, link
/// and registered object. The lists of those then seldom find that they cannot grow.
const SLACK: (usize, usize) = (2 << 20, 32);

pub(in crate::heap) struct State {
    pub collector: Collector,
    pub stress: u32,
    pub verify: bool,
    pub nursery: Nursery,
    pub space: Space,
    pub policy: Policy,
    /// The barrier logs that mutators have handed in.
    pub log: Vec<Logged>,
    /// The concurrent marking that is under way.
    pub marking: Option<Outset>,
    pub history: History,
    /// The objects that links hold, in a pause. It keeps its room between pauses.
    pub held: Vec<Object>,
    /// How many entries the lists beside the heap had after the last collection.
    pub listed: usize,
    /// How many threads may mark in a pause. Zero is one for each core.
    pub marking_threads: usize,
}

/// Whether a request yields to the policy's wish to collect. None may pass the limit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::heap) enum Urgency {
    Polite,
    JustCollected,
    /// The mutator cannot collect before it has come to another heap's collection point.
    Entangled,
}

impl State {
    pub fn new(config: &Config, heap: usize) -> Self {
        let policy = Policy::new(config);
        let nursery = match config.collector {
            Collector::Semispace => Nursery::default(),
            _ => Nursery::new(config.nursery_bytes, policy.nursery_bytes),
        };
        let mut state = Self {
            collector: config.collector,
            stress: 0,
            verify: config.verify,
            nursery,
            space: Space::default(),
            policy,
            log: Vec::new(),
            marking: None,
            history: History::default(),
            held: Vec::new(),
            listed: 0,
            marking_threads: 0,
        };
        state.space.owner = heap;
        state.space.pool.looks_ahead = config.collector == Collector::Concurrent;
        state.set_stress(config.stress);
        state
    }

    pub fn set_stress(&mut self, stress: u32) {
        self.stress = stress;
        self.space.poison = stress != 0;
    }

    pub fn heap_bytes(&self) -> usize {
        self.space.used + self.nursery.used.len()
    }

    /// The bytes that the next collection might have to copy.
    pub fn movable_bytes(&self) -> usize {
        match self.collector {
            Collector::Semispace => self.space.used - self.space.large_bytes,
            _ => self.nursery.used.len(),
        }
    }

    /// The room under the limit, if that is at least `bytes`.
    fn room_for(&self, bytes: usize) -> Option<usize> {
        let room = self.room() / WORD * WORD;
        (room >= bytes).then_some(room)
    }

    fn room(&self) -> usize {
        self.policy.limit.saturating_sub(self.heap_bytes() + self.policy.owned_bytes())
    }

    /// How much a mutator's values may come to own before it asks again.
    pub fn room_to_own(&self) -> usize {
        self.room().min(self.policy.owned_left()).min(OWNED_BYTES)
    }

    /// Whether the values may come to own this much more.
    pub fn admits(&self, owned: Owned, urgency: Urgency) -> bool {
        let is_due = || match self.collector {
            Collector::Semispace => self.must_yield(owned.bytes(), urgency),
            _ => urgency == Urgency::Polite && owned.weight() >= self.policy.owned_left(),
        };
        owned.bytes() <= self.room() && !is_due()
    }

    fn must_yield(&self, bytes: usize, urgency: Urgency) -> bool {
        urgency == Urgency::Polite && self.policy.wants_full(self.space.used.saturating_add(bytes))
    }

    /// Lends an allocation buffer with room for a small object, and reserves room to copy it to.
    pub fn lend(&mut self, bytes: usize, urgency: Urgency) -> Option<Run> {
        let most = self.room_for(bytes)?.min(BUFFER_BYTES);
        let movable = self.movable_bytes() + most.max(bytes);
        if self.collector != Collector::Semispace {
            // All of the nursery may survive, so near the limit it takes only a share of the room.
            let share = self.policy.limit.saturating_sub(self.space.used) / 8;
            let granted = (urgency != Urgency::Polite || self.nursery.used.len() <= share)
                && self.admits(Owned::default(), urgency)
                && self.space.reserve(movable, self.slack());
            return granted
                .then(|| self.nursery.lend(bytes, most, urgency == Urgency::Entangled))?;
        }
        // The loan itself may take a cage out of the reserve.
        let granted = !self.must_yield(bytes, urgency)
            && self.space.reserve(movable + CAGE_BYTES, self.slack());
        granted.then(|| self.space.lend(bytes, most))?
    }

    fn slack(&self) -> usize {
        SLACK.0 + SLACK.1 * self.listed
    }

    /// Takes back the unused end of a buffer.
    ///
    /// # Safety
    /// `run` must come from [`Self::lend`] since the last collection.
    pub unsafe fn take_back(&mut self, run: Run) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.collector {
                Collector::Semispace => self.space.take_back(run),
                _ => self.nursery.take_back(run),
            }
        }
    }

    /// Maps a cage for a large object, which counts once it is passed to [`Self::adopt_large`].
    pub fn map_large(&mut self, bytes: usize, urgency: Urgency) -> Option<Cage> {
        self.room_for(bytes).filter(|_| !self.must_yield(bytes, urgency))?;
        self.space.reserve_large().then(|| Cage::large(bytes, self.slack()))?
    }

    /// Adds a large cage to the heap. During a marking its object is born black.
    pub fn adopt_large(&mut self, cage: Cage) {
        if self.marking.is_some() {
            cage.header().mark_run(cage.contents());
        }
        self.space.adopt_large(cage);
    }

    pub fn stats(&self) -> Stats {
        Stats {
            heap_bytes: self.heap_bytes(),
            cage_bytes: self.space.cage_bytes() + self.nursery.peak_size,
            owned_bytes: self.policy.owned_bytes(),
            marking: self.marking.is_some(),
            ..self.history.totals
        }
    }
}
