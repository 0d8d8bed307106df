//! Running, outside the collector, the finalizers and deallocators that it queued.

use std::cell::Cell as Counter;

use super::{dying_atoms, finalizers};
use crate::host::cpython::{Host, error, host};
use crate::host::cross::{pairing, to_host};
use crate::object::cell::Cell;
use crate::object::record::{Record, next_due};
use crate::object::{
    Gil, GilCell, Guarded, Own, OwnedTwin, link_rules, queue_of_dead, turn, twins,
};

/// A deallocator may ask for the queues to be drained, to this depth. Deeper, they are left to
/// the drain that is already running.
const MAX_NESTING: u32 = 8;

thread_local!(static NESTING: Counter<u32> = const { Counter::new(0) });

/// Whether the queues may be drained.
#[derive(Clone, Copy, PartialEq, Eq, Guarded)]
pub(crate) enum Flow {
    Open,
    /// The user has asked for them to be left as the collection of this number left them.
    HeldBack(u64),
    /// Nothing is freed any more, since the interpreter exits.
    Stopped,
}

static FLOW: GilCell<Flow> = GilCell::new(Flow::Open);

pub(crate) fn flow(gil: Gil) -> Flow {
    FLOW.get(gil)
}

/// Once stopped, it stays so.
pub(crate) fn set_flow(gil: Gil, new: Flow) {
    FLOW.with(gil, |flow| *flow = if *flow == Flow::Stopped { *flow } else { new });
}

/// Whether this thread is running what was queued.
pub(super) fn is_draining() -> bool {
    NESTING.get() != 0
}

/// Runs all that is queued, and gives `finalized` each record whose finalizer has run.
pub(crate) fn drain(gil: Gil, mut finalized: impl FnMut(Own)) {
    let nesting = NESTING.get();
    if nesting == MAX_NESTING || flow(gil) == Flow::Stopped {
        return;
    }
    NESTING.set(nesting + 1);
    let _done = scopeguard::guard(nesting, |nesting| NESTING.set(nesting));
    set_flow(gil, Flow::Open);
    loop {
        turn::to_host();
        if let Some(record) = next_due(gil) {
            finalize_record(&record);
            finalized(record);
        } else if let Some((mirror, twin)) = queue_of_dead::next_pending(gil) {
            release(mirror, twin);
            // A deallocator must not leave an exception set, but some do.
            error::report_unraisable(None);
        } else {
            return;
        }
    }
}

pub(crate) fn finalize_record(record: &Own) {
    let Some(finalizer) = Record::of(**record).and_then(Record::take_finalizer) else { return };
    let finalizer = to_host(*finalizer);
    if finalizer
        .as_ref()
        .map(|finalizer| host!(PyObject_CallOneArg(finalizer, record)))
        .is_ok_and(|r| r.is_ok())
    {
        return;
    }
    error::report_unraisable(finalizer.ok().as_deref().copied());
}

/// Releases a mirror whose link died, unless it has found a new holder while it waited.
#[inline]
fn release(mirror: Own, twin: Option<OwnedTwin>) {
    finalizers::rearm(mirror.gil());
    let Some(twin) = twin.map(Host::from_twin) else { return };
    if Cell::of(*mirror).is_some() {
        return;
    }
    let is_instance = !mirror.ty().is_host_only();
    let wanted = mirror.count() > 1 || twin.count() > 1;
    if wanted || is_instance && twin.awaits_finalizer() {
        if pairing::revive(*mirror, *twin).is_err() {
            // With the heap full, keeping both for good is the only safe choice.
            error::clear();
            std::mem::forget((mirror, twin));
        } else if !wanted {
            twin.finalize();
        }
        return;
    }
    link_rules::mark_queued(*mirror, false);
    twins::remove(twin.twin());
    drop_both(mirror, Some(twin));
}

/// Drops an unlinked mirror, and the twin that it is no longer paired with.
#[inline]
pub(super) fn drop_both(mirror: Own, twin: Option<Host>) {
    // A proxy's weak references must be dead before C's deallocator runs. A mirror may borrow
    // from its twin, so it goes first.
    match twin {
        Some(proxy) if !mirror.ty().is_host_only() => finalizers::drop_proxy(*mirror, proxy),
        twin => {
            drop(mirror);
            twin.into_iter().for_each(dying_atoms::release_twin);
        }
    }
}
