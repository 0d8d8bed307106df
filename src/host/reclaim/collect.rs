//! Safe points: running, outside the collector, the finalizers and deallocators that it queued.

use std::cell::Cell as Counter;

use crate::heap::Scope;
use crate::host::{Host, HostRef, Res, cycles, error, escape, host, inbound, proxy, to_host};
use crate::object::cell::Cell;
use crate::object::record::{self, Record};
use crate::object::twins::{self, Twin};
use crate::object::{GilCell, Own, world};

/// A deallocator may ask for the queues to be drained, to this depth. Deeper, they are left to
/// the drain that is already running.
const MAX_NESTING: u32 = 8;

thread_local!(static NESTING: Counter<u32> = const { Counter::new(0) });

/// Set while the user has asked for the queues to be left as they are.
static HELD_BACK: GilCell<bool> = GilCell::new(false);

/// While the host collects, its dead objects are in no state to be surveyed.
pub(crate) static HOST_IS_COLLECTING: GilCell<bool> = GilCell::new(false);

/// A place where any code may run. Does whatever has fallen due since the last one.
#[inline(always)]
pub(crate) fn safe_point() {
    if world::needs_attention() {
        attend();
    }
}

#[cold]
fn attend() {
    quietly(|| {
        world::attend();
        escape::finish_tuples()?;
        if NESTING.get() == 0 {
            drain(drop);
            if !HOST_IS_COLLECTING.get() {
                cycles::collect_if_due()?;
            }
        }
        Ok(())
    });
}

/// Runs `action` without disturbing the exception that is set, and reports what it raises.
pub(crate) fn quietly(action: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        if error::no_panic(action).is_err() {
            error::report_unraisable(None);
        }
    });
}

/// One full collection. Unless they are held back, its finalizers and deallocators follow, and
/// dead cycles are torn down.
pub(crate) fn collect(run_pending: bool) {
    if run_pending {
        return finish_collection(begin_collection());
    }
    quietly(|| {
        world::collect(Scope::Full);
        HELD_BACK.set(true);
        Ok(())
    });
}

/// Collects the heap and drains the queues. Returns the records whose finalizers ran.
pub(crate) fn begin_collection() -> Vec<Own> {
    let mut finalized = Vec::new();
    quietly(|| {
        world::collect(Scope::Full);
        drain(|record| finalized.push(record));
        Ok(())
    });
    finalized
}

/// Collects until nothing more dies, leaving cycles alone.
pub(crate) fn settle(scope: Scope) {
    /// A long chain can lose one link a round, and must not cost a collection for each.
    const MAX_ROUNDS: usize = 8;
    let links = || world::with(|world| world.links.p_links() + world.links.o_links());
    let mut before = usize::MAX;
    for _ in 0..MAX_ROUNDS {
        if links() >= before {
            break;
        }
        before = links();
        quietly(|| {
            world::collect(scope);
            drain(drop);
            Ok(())
        });
    }
}

/// Tears down dead cycles. What a record reaches outlives the collection that `finalized` it.
pub(crate) fn finish_collection(finalized: Vec<Own>) {
    quietly(|| cycles::collect().map(|_| drain(drop)));
    drop(finalized);
}

/// Releases what has died young, unless the queues are held back.
pub(crate) fn collect_nursery() {
    if !HELD_BACK.get() && world::has_nursery() {
        quietly(|| {
            world::collect(Scope::Nursery);
            drain(drop);
            Ok(())
        });
    }
}

pub(crate) fn run_pending() {
    quietly(|| {
        drain(drop);
        Ok(())
    });
}

/// Runs all that is queued, and gives `finalized` each record whose finalizer has run.
fn drain(mut finalized: impl FnMut(Own)) {
    let nesting = NESTING.get();
    if nesting == MAX_NESTING || crate::host::exit::has_stopped() {
        return;
    }
    NESTING.set(nesting + 1);
    HELD_BACK.set(false);
    loop {
        while let Some(record) = record::next_due() {
            finalize_record(&record);
            finalized(record);
        }
        let mut released = 0;
        while let Some((mirror, twin)) = world::next_pending() {
            release(mirror, twin);
            released += 1;
        }
        if released == 0 {
            break;
        }
        world::sweep_again(released);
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
fn release(mirror: Own, twin: Option<Twin>) {
    let Some(twin) = twin else { return };
    // SAFETY: the queue hands over the reference that the cell owned.
    let twin = unsafe { HostRef::from(twin).assume_owned() };
    if Cell::of(*mirror).is_some() {
        return;
    }
    let is_instance = !mirror.ty().is_host_only();
    let wanted = mirror.count() > 1 || twin.count() > 1;
    if wanted || is_instance && proxy::awaits_finalizer(*twin) {
        if inbound::revive(*mirror, *twin).is_err() {
            // With the heap full, keeping both for good is the only safe choice.
            error::clear();
            std::mem::forget((mirror, twin));
        } else if !wanted {
            proxy::finalize(*twin);
        }
        return;
    }
    world::mark_queued(*mirror, false);
    twins::remove(twin.twin());
    destroy(mirror, Some(twin));
}

/// Drops an unlinked mirror, and the twin that it is no longer paired with.
#[inline]
pub(crate) fn destroy(mirror: Own, twin: Option<Host>) {
    // A proxy's weak references must be dead before C's deallocator runs. A mirror may borrow
    // from its twin, so it goes first.
    match twin {
        Some(proxy) if !mirror.ty().is_host_only() => proxy::without_finalizer(proxy),
        _ => drop(mirror),
    }
}
