//! A pause: the three collectors, composed from the copier, the marker and the spaces.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::inspect;
use super::shared::Shared;
use super::state::State;
use crate::heap::lists::finalize::Ordered;
use crate::heap::lists::link_table::LinkTable;
use crate::heap::lists::roots::Roots;
use crate::heap::memory::cage::Header;
use crate::heap::memory::object::{ORDERING, Object};
use crate::heap::pacing::config::{Collector, Scope};
use crate::heap::pacing::owned::Owned;
use crate::heap::pacing::policy::{Live, Outset};
use crate::heap::pacing::stats::Collection;
use crate::heap::system::lock;
use crate::heap::system::run::Run;
use crate::heap::system::spawn::has_room_to_start;
use crate::heap::threads::world::Stopped;
use crate::heap::tracing::copy::{Copier, Flip, Moved, Plan, Promote, PromoteBlack};
use crate::heap::tracing::evacuate::evacuate;
use crate::heap::tracing::mark::{Gray, Marked};
use crate::heap::tracing::parallel;
use crate::heap::tracing::survivors::{Step, Survivors};
use crate::heap::tracing::tracer::Tracer;

/// Bytes marked in one go, by the collector thread or by a pause that is not behind.
const SLICE: usize = 8 << 10;
/// Under stress a slice is tiny, so that even a small heap is marked concurrently.
const STRESS_SLICE: usize = 32;
/// A marking that takes more slices than this is worth starting threads for.
const SLICES_ALONE: usize = 256;
/// They take two fifths more processor time. So unless the embedder asks for them, they are started
/// only in a heap of this size, whose pause would be long.
const LEAST_FOR_THREADS: usize = 256 << 20;
/// Under stress, one collection in this many goes on to the old space.
const STRESS_FULL_EVERY: u64 = 8;
/// The most cages that a nursery collection sweeps ahead of need, and spare ones that it unmaps.
const CHORES: usize = 8;

/// How many entries of the log are being fetched at a time.
const LOG_LOOKAHEAD: usize = 16;

/// Why the world was stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::heap) enum Request {
    /// Collect exactly this much.
    Exactly(Scope),
    /// Collect what the policy says, before this many bytes go straight to the old space.
    Room(usize),
    /// Collect the nursery and start a concurrent marking.
    StartMarking,
}

/// Runs one collection.
pub(in crate::heap) fn collect(
    shared: &Shared,
    _: &Stopped<'_>,
    state: &mut State,
    links: &mut dyn LinkTable,
    request: Request,
    since: Instant,
) {
    let check = |state: &mut State, links: &dyn LinkTable, when: &str| {
        if state.verify
            && let Err(fault) = inspect::verify(shared, state, links)
        {
            panic!("heap verification failed {when} a collection: {fault}");
        }
    };
    let slice = if state.stress == 0 { SLICE } else { STRESS_SLICE };
    // Verification is slow. If the thread ran beside it, it would never run beside a mutator.
    let mut work = shared.marker.suspend();
    check(state, links, "before");
    let record = state.history.blank();
    let gray = &mut work.gray;
    let mut pause = Pause { shared, state, links, gray, record, request, slice, holds_all: false };
    // SAFETY: the other mutators are stopped, and so is the collector thread.
    unsafe { pause.run() };
    let record = pause.record;
    shared.marking.store(state.marking.is_some(), Relaxed);
    check(state, links, "after");
    shared.marker.resume(work, slice);
    let (pause, heap_bytes) = (since.elapsed(), state.heap_bytes());
    state.history.record(Collection { pause, heap_bytes, ..record });
}

/// # Safety
/// Every unsafe method needs sole use of the heap, with all buffers and logs handed in.
struct Pause<'a> {
    shared: &'a Shared,
    state: &'a mut State,
    links: &'a mut dyn LinkTable,
    gray: &'a mut Gray,
    record: Collection,
    request: Request,
    slice: usize,
    holds_all: bool,
}

/// What [`Pause::list_held`] found.
#[derive(Clone, Copy)]
struct Held<'a>(&'a [Object], Option<&'a dyn LinkTable>);

impl Held<'_> {
    #[inline(always)]
    fn for_each(self, mut f: impl FnMut(Object)) {
        self.1.inspect(|all| all.for_each_object(&mut f));
        for object in self.0 {
            f(*object);
        }
    }
}

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl Pause<'_> {
    unsafe fn run(&mut self) {
        let thorough = self.request == Request::Exactly(Scope::Full);
        if self.state.collector == Collector::Semispace {
            self.copy_everything();
        } else {
            if thorough {
                self.abandon_marking();
            }
            self.empty_nursery();
            self.tend_old_space();
        }
        self.state.listed = lock(&self.shared.roots).len() + self.state.policy.links;
        let State { policy, space, nursery, collector, held, .. } = &mut *self.state;
        policy.young_pressure = 0;
        if thorough {
            policy.shrink_nursery();
            nursery.reset(policy.nursery_bytes, space.poison);
            *held = Vec::new();
        }
        if self.record.scope == Scope::Full {
            nursery.trim();
        }
        let (to_copy, most) = match collector {
            Collector::Semispace => (space.used + policy.allowance(), usize::MAX),
            _ => (nursery.size, if thorough { usize::MAX } else { CHORES }),
        };
        space.pool.trim(
            (policy.allowance() + to_copy).min(policy.limit.saturating_sub(space.used)),
            most,
        );
    }

    /// Lists the objects that links hold. With no memory for the list, all links count as held.
    fn list_held(&mut self, scope: Scope) {
        self.state.held.clear();
        self.holds_all = self.state.held.try_reserve(self.links.count()).is_err();
        if !self.holds_all {
            self.links.held(scope, &mut self.state.held);
        }
    }

    unsafe fn sweep_links(&mut self, scope: Scope, survivors: &Survivors) {
        self.record.links_freed += self.links.sweep(scope, survivors);
        self.state.policy.links = self.links.count();
    }

    fn note_moved(&mut self, moved: Moved) {
        self.record.objects_moved += moved.objects;
        self.record.bytes_copied += moved.bytes;
    }

    /// Ends a full collection, in a space that can be crawled.
    unsafe fn note_full(
        &mut self,
        outset: &Outset,
        bytes: usize,
        (ordered, owned): (Ordered, Owned),
    ) {
        if !ordered.is_clean {
            self.state.space.sweep(usize::MAX);
            self.state.space.objects().for_each(|object| object.set_flag(ORDERING, false));
        }
        self.record.scope = Scope::Full;
        let steer = matches!(self.request, Request::Room(_));
        self.state.policy.collected(
            outset,
            Live { bytes, doomed_bytes: ordered.doomed_bytes, owned },
            steer,
        );
    }

    /// A `semispace` collection. Cages that stayed for pinned objects may have left it no room.
    unsafe fn copy_everything(&mut self) {
        if !self.state.space.reserve(self.state.movable_bytes(), 0) {
            return;
        }
        let outset = self.state.policy.outset(self.state.space.used);
        self.list_held(Scope::Full);
        let held = Held(&self.state.held, self.holds_all.then_some(&*self.links));
        let from = self.state.space.flip();
        let mut copier = Copier::new(Flip, &mut self.state.space);
        let mut roots = lock(&self.shared.roots);
        roots.ephemerons.weaken_young();
        let pinned = || roots.pinned.objects().filter(|it| !Header::of(it.address()).is_large());
        pinned().for_each(|object| Header::of(object.address()).mark_run(object.extent()));
        pinned().for_each(|object| copier.forward_from(object));
        roots.update(Scope::Full, |object| copier.forward(object));
        held.for_each(|object| _ = copier.forward(object));
        copier.drain();
        let found = process_the_dead(&mut roots, &mut copier, true);
        drop(roots);
        let moved = copier.finish();
        self.note_moved(moved);
        self.sweep_links(Scope::Full, &Survivors(Step::Tracing));
        self.state.space.release(from);
        self.note_full(&outset, self.state.space.used, found);
    }

    unsafe fn empty_nursery(&mut self) {
        self.list_held(Scope::Nursery);
        let (shared, all) = (self.shared, self.holds_all.then_some(&*self.links));
        let (moved, alive_bytes) = match self.state.marking {
            Some(_) => promote(PromoteBlack(self.gray), shared, self.state, all),
            None => promote(Promote(shared.young), shared, self.state, all),
        };
        self.note_moved(moved);
        let survivors = Survivors(Step::Promotion(shared.young));
        let mut roots = lock(&shared.roots);
        roots.sweep_weak(Scope::Nursery, &survivors);
        self.state.policy.promoted(roots.sweep_notes(Scope::Nursery, &survivors, false));
        drop(roots);
        self.sweep_links(Scope::Nursery, &survivors);
        let State { policy, nursery, space, .. } = self.state;
        policy.resize_nursery(nursery.used.len(), alive_bytes, space.used);
        nursery.reset(policy.nursery_bytes, space.poison);
    }

    /// Starts, advances or finishes a marking, as the request and the policy say.
    unsafe fn tend_old_space(&mut self) {
        let state = &mut *self.state;
        let (start, incoming) = match self.request {
            Request::Exactly(scope) => (scope == Scope::Full, 0),
            Request::StartMarking => (true, 0),
            Request::Room(bytes) => {
                let stress =
                    state.stress != 0 && self.record.number.is_multiple_of(STRESS_FULL_EVERY);
                (stress || state.policy.wants_full(state.space.used + bytes), bytes)
            }
        };
        if let Some(outset) = state.marking {
            let due = state.policy.marking_due(&outset, state.space.used + incoming);
            let budget = due.saturating_sub(self.gray.marked_bytes).max(self.slice);
            // Emptying the nursery shaded the log and every root that may have changed. Counts
            // change unseen, so only a scan of all links that leaves no gray object, within this
            // same pause, proves that the marking is complete.
            if self.drain(budget) && self.mark_from_links(budget) && self.mark_values(budget) {
                self.finish_marking(&outset);
            }
        } else if start {
            state.space.sweep(usize::MAX);
            let outset = state.policy.outset(state.space.used);
            state.marking = Some(outset);
            let concurrent = state.collector == Collector::Concurrent
                && self.request != Request::Exactly(Scope::Full);
            lock(&self.shared.roots).update(Scope::Full, |object| {
                self.gray.shade(object);
                object
            });
            if self.mark_from_links(if concurrent { self.slice } else { usize::MAX }) {
                self.finish_marking(&outset);
            }
        } else {
            let (unswept, all) = state.space.cages_to_sweep();
            let due = unswept.saturating_sub(state.policy.may_stay_unswept(all, state.space.used));
            state.space.sweep(due.min(CHORES));
        }
    }

    /// Shades the held links, marks `budget` bytes, and says whether that was all.
    unsafe fn mark_from_links(&mut self, budget: usize) -> bool {
        self.list_held(Scope::Full);
        let held = Held(&self.state.held, self.holds_all.then_some(&*self.links));
        held.for_each(
            #[inline(always)]
            |object| self.gray.shade_linked(object),
        );
        self.drain(budget)
    }

    /// The same for the values of ephemerons, so that the last pause has few left to mark.
    unsafe fn mark_values(&mut self, budget: usize) -> bool {
        lock(&self.shared.roots).ephemerons.shade_values(self.gray);
        self.drain(budget)
    }

    /// Marks `budget` bytes, and says whether that was all. With no budget, threads may help.
    unsafe fn drain(&mut self, budget: usize) -> bool {
        let alone = if self.state.stress == 0 { SLICES_ALONE * self.slice } else { self.slice };
        if budget < usize::MAX {
            self.gray.drain(budget);
        } else if !self.gray.drain(alone) {
            match self.marking_threads() {
                1 => _ = self.gray.drain(budget),
                threads => parallel::drain(self.gray, threads, self.slice),
            }
        }
        self.gray.is_empty().then(|| self.gray.rescue(&self.state.space)).is_some()
    }

    fn marking_threads(&self) -> usize {
        match self.state.marking_threads {
            _ if !has_room_to_start() => 1,
            0 if self.state.space.used < LEAST_FOR_THREADS => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
    }

    unsafe fn finish_marking(&mut self, outset: &Outset) {
        let mut marked = Marked(self.gray, &self.state.space);
        let found = process_the_dead(&mut lock(&self.shared.roots), &mut marked, false);
        self.sweep_links(Scope::Full, &Survivors(Step::Tracing));
        let born_black = self.state.space.used - outset.used;
        self.state.space.start_sweep(self.gray.marked_bytes + born_black);
        self.note_full(outset, self.gray.marked_bytes, found);
        self.state.marking = None;
        self.gray.reset();
        self.evacuate_sparse_cages();
        if self.state.space.poison {
            self.state.space.sweep(usize::MAX);
        }
    }

    /// Under stress it empties every cage, so that old objects move at every chance.
    unsafe fn evacuate_sparse_cages(&mut self) -> Option<()> {
        let State { policy, space, collector, stress, .. } = &mut *self.state;
        let is_brief =
            *collector == Collector::Concurrent && self.request != Request::Exactly(Scope::Full);
        let wanted =
            if *stress == 0 { policy.excess_of(space.gaps(), is_brief)? } else { usize::MAX };
        let mut roots = lock(&self.shared.roots);
        let moved = evacuate(space, wanted, &roots.prepare_evacuation()?)?;
        roots.follow(&Survivors(Step::Evacuation));
        drop(roots);
        self.note_moved(moved);
        self.sweep_links(Scope::Full, &Survivors(Step::Evacuation));
        self.state.space.free_condemned(Run::default());
        Some(())
    }

    /// Drops a concurrent marking, whose black objects may have died since.
    fn abandon_marking(&mut self) {
        if self.state.marking.take().is_some() {
            self.gray.reset();
            self.state.space.clear_marks();
        }
    }
}

/// All that a full collection does once what the roots and links reach is kept.
///
/// # Safety
/// As for [`Pause`].
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn process_the_dead(
    roots: &mut Roots,
    tracer: &mut impl Tracer,
    all_move: bool,
) -> (Ordered, Owned) {
    let survivors = Survivors(Step::Tracing);
    roots.ephemerons.resolve(tracer);
    roots.sweep_weak(Scope::Full, &survivors);
    let ordered = roots.finalizers.order(tracer);
    (ordered, roots.sweep_notes(Scope::Full, &survivors, all_move))
}

/// Copies what the roots, the log and the held links, or else `all` links, reach in the nursery,
/// and then the finalizable. Gives the bytes of the first apart.
///
/// # Safety
/// As for [`Pause`].
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn promote(
    plan: impl Plan,
    shared: &Shared,
    state: &mut State,
    all: Option<&dyn LinkTable>,
) -> (Moved, usize) {
    let (mut copier, mut roots) = (Copier::new(plan, &mut state.space), lock(&shared.roots));
    roots.update(Scope::Nursery, |object| copier.forward(object));
    Held(&state.held, all).for_each(|object| _ = copier.forward(object));
    for (index, entry) in state.log.iter().enumerate() {
        state.log.get(index + LOG_LOOKAHEAD).inspect(|later| later.prefetch());
        entry.rearm();
        entry.update(
            #[inline(always)]
            |object| copier.forward(object),
        );
    }
    state.log.clear();
    copier.drain();
    let alive_bytes = copier.moved_bytes();
    roots.finalizers.registered.update(Scope::Nursery, |object| Some(copier.forward(object)));
    (copier.finish(), alive_bytes)
}
