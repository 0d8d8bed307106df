//! Safe points and collections: when the queues are drained, and when cycles are looked for.

use super::queues::{self, Flow};
use super::{cycles, quiet, relief, review, temporaries};
use crate::heap::Scope;
use crate::host::cpython::error;
use crate::host::support::spare_numbers;
use crate::object::memory::{reserve, shortage};
use crate::object::{Gil, Own, attention, freeing, remains, watch, world};

/// A long chain can lose one link a round, and must not cost a look at every link for each.
const MAX_ROUNDS: usize = 8;

/// A place where any code may run. Does whatever has fallen due since the last one.
#[inline(always)]
pub(crate) fn safe_point(gil: Gil) {
    if attention::is_due() {
        attend(gil);
    }
}

/// Does what must come before a call from the host goes into C.
#[inline(always)]
pub(crate) fn before_entry(gil: Gil) {
    #[inline(never)]
    fn attend_at_entry(gil: Gil) {
        if freeing::has_silent_code() { safe_point(gil) } else { temporaries::free_result(gil) }
    }
    if attention::is_needed_at_entry() {
        attend_at_entry(gil);
    }
}

/// The safe point where C makes a list or dict. It does not bring an idle review nearer, since
/// containers that come and go fill the nursery, and a collection frees them for less.
#[inline(always)]
pub(crate) fn before_new_container(gil: Gil) {
    if attention::is_within(watch::BUSY_TURNS) {
        safe_point(gil);
    }
}

#[inline(never)]
fn attend(gil: Gil) {
    if attention::is_needed() {
        quiet::quietly(gil, || {
            world::attend(gil);
            if !queues::is_draining() {
                queues::drain(gil, drop);
                reserve::restore(world::with(gil, |world| world.links.entries()));
                if shortage::calls_for_collection(gil) {
                    settle(gil, Scope::Full);
                    relief::give_back(gil);
                }
                cycles::collect_if_due(gil)?;
            }
            Ok(())
        });
    }
    review_now(gil);
}

/// Frees what has been dropped since the last review.
pub(super) fn review_now(gil: Gil) {
    attention::rest(watch::BUSY_TURNS);
    queues::unless_draining(gil, || {
        quiet::quietly(gil, || {
            review::run(gil);
            Ok(())
        });
    });
}

/// One full collection. Unless they are held back, its finalizers and deallocators follow, and
/// dead cycles are torn down.
pub(crate) fn collect(gil: Gil, run_pending: bool) {
    if run_pending {
        return finish_collection(gil, begin_collection(gil));
    }
    quiet::quietly(gil, || {
        world::collect(gil, Scope::Full);
        queues::set_flow(gil, Flow::HeldBack);
        Ok(())
    });
}

/// Collects the heap and drains the queues. Returns the records whose finalizers ran.
pub(crate) fn begin_collection(gil: Gil) -> Vec<Own> {
    let mut finalized = Vec::new();
    quiet::quietly(gil, || {
        queues::unless_draining(gil, || review::free_trunks(gil));
        world::collect(gil, Scope::Full);
        let has_pending = || world::with(gil, |world| world.links.pending() != 0);
        for round in 0..MAX_ROUNDS {
            let releases = has_pending();
            queues::drain(gil, |record| finalized.push(record));
            if !releases {
                break;
            }
            // What only the released held goes now too, as it would on CPython.
            if round == 0 {
                queues::unless_draining(gil, || review::recount(gil, true));
            }
            remains::sweep_survivors(gil);
        }
        queues::drain(gil, |record| finalized.push(record));
        Ok(())
    });
    finalized
}

/// Collects until nothing more dies, leaving cycles alone.
pub(crate) fn settle(gil: Gil, scope: Scope) {
    let links = || world::with(gil, |world| world.link_count());
    let mut before = usize::MAX;
    for _ in 0..MAX_ROUNDS {
        if links() >= before {
            break;
        }
        before = links();
        quiet::quietly(gil, || {
            world::collect(gil, scope);
            queues::drain(gil, drop);
            Ok(())
        });
    }
}

/// Tears down dead cycles. What a record reaches outlives the collection that `finalized` it.
pub(crate) fn finish_collection(gil: Gil, finalized: Vec<Own>) {
    quiet::quietly(gil, || cycles::collect(gil).map(|_| queues::drain(gil, drop)));
    drop(finalized);
    if freeing::is_prompt() && remains::needs_recount(gil) {
        queues::unless_draining(gil, || error::shielded(|| review::recount(gil, false)));
    }
    if !freeing::has_silent_code() {
        attention::rest(watch::IDLE_TURNS);
    }
    spare_numbers::clear(gil);
    relief::give_back(gil);
}

/// Releases what has died young, unless the queues are held back.
pub(crate) fn collect_nursery(gil: Gil) {
    if queues::flow(gil) != Flow::HeldBack && world::has_nursery(gil) {
        quiet::quietly(gil, || {
            world::collect(gil, Scope::Nursery);
            queues::drain(gil, drop);
            Ok(())
        });
    }
}

pub(crate) fn run_pending(gil: Gil) {
    quiet::quietly(gil, || {
        queues::drain(gil, drop);
        Ok(())
    });
}
