//! Running, outside the collector, the finalizers and deallocators that it queued.

use std::cell::Cell as Counter;

use super::reaping;
use crate::host::cpython::{Host, error, host};
use crate::host::cross::{pairing, to_host};
use crate::object::cell::Cell;
use crate::object::record::{Record, next_due};
use crate::object::{Gil, GilCell, Guarded, Own, OwnedTwin, link_rules, remains, twins};

/// A deallocator may ask for the queues to be drained, to this depth. Deeper, they are left to
/// the drain that is already running.
const MAX_NESTING: u32 = 8;

thread_local!(static NESTING: Counter<u32> = const { Counter::new(0) });

/// Whether the queues may be drained.
#[derive(Clone, Copy, PartialEq, Eq, Guarded)]
pub(crate) enum Flow {
    Open,
    /// The user has asked for them to be left as they are until the next drain.
    HeldBack,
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

/// Runs `action`, which may free objects, unless this thread already does or the queues are closed.
#[inline]
pub(super) fn unless_draining(gil: Gil, action: impl FnOnce()) {
    if !is_draining() && flow(gil) == Flow::Open {
        NESTING.set(1);
        action();
        NESTING.set(0);
    }
}

/// Runs all that is queued, and gives `finalized` each record whose finalizer has run.
pub(crate) fn drain(gil: Gil, mut finalized: impl FnMut(Own)) {
    let nesting = NESTING.get();
    if nesting == MAX_NESTING || flow(gil) == Flow::Stopped {
        return;
    }
    NESTING.set(nesting + 1);
    set_flow(gil, Flow::Open);
    loop {
        while let Some(record) = next_due(gil) {
            finalize_record(&record);
            finalized(record);
        }
        let mut released = 0;
        while let Some((mirror, twin)) = remains::next_pending(gil) {
            release(mirror, twin);
            released += 1;
        }
        if released == 0 {
            break;
        }
        remains::sweep_again(gil, released);
        // A deallocator must not leave an exception set, but some do.
        error::report_unraisable(None);
    }
    NESTING.set(nesting);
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
    let Some(twin) = twin.map(Host::from_twin) else { return reaping::destroy(mirror, None) };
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
    reaping::destroy(mirror, Some(twin));
}
