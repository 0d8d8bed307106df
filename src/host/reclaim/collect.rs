//! Safe points and collections: when the queues are drained, and when cycles are looked for.

use super::allowance::{self, Allowance, Need};
use super::queues::{self, Flow};
use super::{cycles, low_memory, pacing, silent_code, unraisable};
use crate::host::cpython::{Res, host_raw};
use crate::host::support::spare_numbers;
use crate::object::memory::{reserve, shortage};
use crate::object::world::Among;
use crate::object::{Gil, GilCell, Own, attention, freeing, stores, world};

/// A long chain can lose one link a round, and must not cost a collection for each.
const MAX_ROUNDS: usize = 8;

/// How many full collections there had been at the last recount of stores.
static RECOUNTED_AT: GilCell<u64> = GilCell::new(0);

/// A place where Python code could run, and so CPython's collector. Does whatever has fallen due.
#[inline]
pub(crate) fn safe_point(gil: Gil) {
    if attention::is_needed() {
        attend(gil);
    }
}

/// A place where CPython may run no code at all. It is a safe point only under deferred freeing.
#[inline]
pub(crate) fn deferred_safe_point(gil: Gil) {
    #[inline(never)]
    fn in_full(gil: Gil) {
        if !freeing::is_prompt() {
            attend(gil);
        } else if world::with(gil, |world| world.is_stressed()) {
            world::attend(gil);
        }
    }
    if attention::is_needed() {
        in_full(gil);
    }
}

/// Where C makes a container. Python 3.11 may collect cycles there, unless that is disabled.
#[inline]
pub(crate) fn before_new_container(gil: Gil) {
    if cfg!(not(Py_3_12)) && attention::is_needed() && is_automatic() {
        attend(gil)
    } else {
        deferred_safe_point(gil)
    }
}

fn is_automatic() -> bool {
    host_raw!(PyGC_IsEnabled()).is_ok_and(|is_enabled| is_enabled != 0)
}

fn collections(gil: Gil) -> (u64, u64) {
    let stats = world::with(gil, |world| world.mutator.stats());
    (stats.collections, stats.full_collections)
}

#[inline(never)]
fn attend(gil: Gil) {
    unraisable::run(gil, || {
        world::attend(gil);
        if queues::is_draining() || queues::flow(gil) == Flow::HeldBack(collections(gil).0) {
            return Ok(());
        }
        drain(gil, drop);
        reserve::restore(world::with(gil, |world| world.links.entries()));
        if shortage::calls_for_collection(gil) {
            collect_until_stable(gil);
            low_memory::give_back(gil);
        }
        collect_cycles_if_due(gil)
    });
}

fn collect_cycles_if_due(gil: Gil) -> Res<()> {
    // While the host collects, its dead objects are in no state to be surveyed.
    let can_collect = || !silent_code::host_is_collecting(gil) && cycles::can_collect(gil);
    if let Some(halfway) = pacing::due(gil).filter(|_| is_automatic() && can_collect()) {
        if !freeing::is_prompt() {
            drop(begin_collection(gil));
        }
        cycles::collect(gil, Among::Owning)?;
        pacing::note_due_pass(gil, halfway);
    }
    Ok(())
}

/// Drains the queues. After a full collection, it first releases what dead containers stored.
fn drain(gil: Gil, finalized: impl FnMut(Own)) {
    if RECOUNTED_AT.replace(gil, collections(gil).1) != collections(gil).1 {
        drop(stores::recount(gil));
    }
    queues::drain(gil, finalized);
}

/// One full collection. Unless they are held back, its finalizers and deallocators follow, and
/// dead cycles are torn down.
pub(crate) fn collect(gil: Gil, run_pending: bool) {
    if run_pending {
        return finish_collection(gil, begin_collection(gil), Among::Watched);
    }
    unraisable::run(gil, || {
        world::collect(gil);
        queues::set_flow(gil, Flow::HeldBack(collections(gil).0));
        Ok(())
    });
}

/// Frees what a test has left: by a full collection, as often as that can be afforded.
pub(crate) fn after_test(gil: Gil) {
    static ALLOWANCE: GilCell<Option<Allowance>> = GilCell::new(None);
    let mut allowance = ALLOWANCE.with_default(gil, std::mem::take);
    if !allowance.spend(gil, (Need::Slight, 0), pacing::population, || collect(gil, true)) {
        world::collect_nursery(gil);
        run_pending(gil);
    }
    ALLOWANCE.set(gil, Some(allowance));
}

/// Collects the heap and drains the queues. Returns the records whose finalizers ran.
pub(crate) fn begin_collection(gil: Gil) -> Vec<Own> {
    let mut finalized = Vec::new();
    unraisable::run(gil, || {
        allowance::note_effort(world::with(gil, |world| world.links.entries()));
        world::collect(gil);
        drain(gil, |record| finalized.push(record));
        Ok(())
    });
    finalized
}

/// Tears down dead cycles. What a record reaches outlives the collection that `finalized` it.
pub(crate) fn finish_collection(gil: Gil, finalized: Vec<Own>, among: Among) {
    unraisable::run(gil, || cycles::collect(gil, among).map(|()| drain(gil, drop)));
    drop(finalized);
    spare_numbers::clear(gil);
    low_memory::give_back(gil);
}

/// Collects until nothing more dies, leaving cycles alone.
pub(crate) fn collect_until_stable(gil: Gil) {
    let links = || world::with(gil, |world| world.link_count());
    for _ in 0..MAX_ROUNDS {
        let before = links();
        drop(begin_collection(gil));
        if links() >= before {
            break;
        }
    }
}

pub(crate) fn run_pending(gil: Gil) {
    unraisable::run(gil, || {
        drain(gil, drop);
        Ok(())
    });
}
