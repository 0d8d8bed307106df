//! A pause: the three collectors, composed from the copier, the marker and the spaces.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::evacuate::{Copier, Flip, Moved, Plan, Promote, PromoteBlack};
use super::mark::Gray;
use super::object::Object;
use super::policy::Outset;
use super::shared::Shared;
use super::state::State;
use super::tables::{LinkTable, Survivors};
use super::world::Stopped;
use super::{Collection, Collector, Scope, inspect, lock};

/// Bytes marked in one go, by the collector thread or by a pause that is not behind.
const SLICE: usize = 32 << 10;
/// Under stress a slice is tiny, so that even a small heap is marked concurrently.
const STRESS_SLICE: usize = 32;
/// Under stress, one collection in this many goes on to the old space.
const STRESS_FULL_EVERY: u64 = 8;
/// Cages that a nursery collection sweeps ahead of need, and spare ones that it unmaps.
const CHORES: usize = 8;

/// Why the world was stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Request {
    /// Collect exactly this much.
    Exactly(Scope),
    /// Collect what the policy says, before this many bytes go straight to the old space.
    Room(usize),
    /// Collect the nursery and start a concurrent marking.
    StartMarking,
}

/// Runs one collection.
pub(super) fn collect(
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
    let mut pause = Pause { shared, state, links, gray: &mut work.gray, record, request, slice };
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
        let State { policy, space, nursery, collector, .. } = &mut *self.state;
        policy.young_pressure = 0;
        if thorough {
            policy.shrink_nursery();
            nursery.reset(policy.nursery_bytes, space.poison);
            nursery.trim();
        }
        let (to_copy, most) = match collector {
            Collector::Semispace => (space.used + policy.allowance(), usize::MAX),
            _ => (nursery.size, if thorough { usize::MAX } else { CHORES }),
        };
        space.pool.trim(policy.allowance() + to_copy, most);
    }

    fn held(&mut self, scope: Scope) -> Vec<Object> {
        let mut held = Vec::new();
        self.links.held(scope, &mut held);
        held
    }

    unsafe fn sweep_links(&mut self, scope: Scope, survivors: &Survivors) {
        self.record.links_freed += self.links.sweep(scope, survivors);
        self.state.policy.links = self.links.count();
    }

    fn note_moved(&mut self, moved: Moved) {
        self.record.objects_moved += moved.objects;
        self.record.bytes_copied += moved.bytes;
    }

    fn note_full(&mut self, outset: &Outset, live_bytes: usize) {
        self.record.scope = Scope::Full;
        let steer = matches!(self.request, Request::Room(_));
        self.state.policy.collected(outset, live_bytes, steer);
    }

    /// A `semispace` collection.
    unsafe fn copy_everything(&mut self) {
        let outset = self.state.policy.outset(self.state.space.used);
        let held = self.held(Scope::Full);
        let survivors = Survivors { only: None };
        let from = self.state.space.flip();
        let mut copier = Copier::new(Flip::default(), &mut self.state.space);
        let mut roots = lock(&self.shared.roots);
        roots.update(Scope::Full, |object| copier.forward(object));
        held.into_iter().for_each(|object| _ = copier.forward(object));
        copier.drain();
        roots.sweep_weak(Scope::Full, &survivors);
        roots.finalizers.order(&mut copier);
        drop(roots);
        let moved = copier.finish();
        self.note_moved(moved);
        self.sweep_links(Scope::Full, &survivors);
        self.state.space.release(from);
        self.note_full(&outset, self.state.space.used);
    }

    unsafe fn empty_nursery(&mut self) {
        let held = self.held(Scope::Nursery);
        let moved = match self.state.marking {
            Some(_) => promote(PromoteBlack(self.gray), self.shared, self.state, held),
            None => promote(Promote(self.shared.young), self.shared, self.state, held),
        };
        self.note_moved(moved);
        let survivors = Survivors { only: Some(self.shared.young) };
        lock(&self.shared.roots).sweep_weak(Scope::Nursery, &survivors);
        self.sweep_links(Scope::Nursery, &survivors);
        let State { policy, nursery, space, .. } = self.state;
        policy.resize_nursery(nursery.used.len(), moved.bytes);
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
            if self.gray.drain(budget) && self.mark_from_links(budget) {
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
            state.space.sweep(CHORES);
        }
    }

    /// Shades the held links, marks `budget` bytes, and says whether that was all.
    unsafe fn mark_from_links(&mut self, budget: usize) -> bool {
        self.held(Scope::Full).into_iter().for_each(|object| self.gray.shade(object));
        self.gray.drain(budget)
    }

    unsafe fn finish_marking(&mut self, outset: &Outset) {
        let survivors = Survivors { only: None };
        let mut roots = lock(&self.shared.roots);
        roots.sweep_weak(Scope::Full, &survivors);
        roots.finalizers.order(self.gray);
        drop(roots);
        self.sweep_links(Scope::Full, &survivors);
        let born_black = self.state.space.used - outset.used;
        self.state.space.start_sweep(self.gray.marked_bytes + born_black);
        self.note_full(outset, self.gray.marked_bytes);
        self.state.marking = None;
        self.gray.reset();
    }

    /// Drops a concurrent marking, whose black objects may have died since.
    fn abandon_marking(&mut self) {
        if self.state.marking.take().is_some() {
            self.gray.reset();
            self.state.space.clear_marks();
        }
    }
}

/// Copies what the roots, the log and the `held` links reach in the nursery.
///
/// # Safety
/// As for [`Pause`].
#[allow(unsafe_op_in_unsafe_fn)]
unsafe fn promote(plan: impl Plan, shared: &Shared, state: &mut State, held: Vec<Object>) -> Moved {
    let mut copier = Copier::new(plan, &mut state.space);
    lock(&shared.roots).update(Scope::Nursery, |object| copier.forward(object));
    held.into_iter().for_each(|object| _ = copier.forward(object));
    for entry in state.log.drain(..) {
        entry.rearm();
        copier.forward_slots(entry.slots());
    }
    copier.finish()
}
