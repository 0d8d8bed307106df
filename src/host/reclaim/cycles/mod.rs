//! Collecting cycles that run through C, the managed heap and the host.
//!
//! A pass runs outside the collector. [`survey`] builds one graph of all
//! three worlds, and [`teardown`] frees what is dead in it, referrers first. Whenever other code
//! has run, the dead part is surveyed again, so that what it resurrected is left whole.

mod entity;
mod prefetch;
pub(crate) mod survey;
mod teardown;
mod weak;

use super::queues::{self, Flow};
use super::{finalizers, pacing};
use crate::host::cpython::{Res, error, lifecycle};
use crate::host::support::stack;
use crate::object::world::Among;
use crate::object::{Gil, GilCell, observer, stores, turn};
use survey::Survey;

/// The process and thread of the pass that is under way.
static RUNNING: GilCell<Option<(u32, libc::pthread_t)>> = GilCell::new(None);
static PASSES: GilCell<u64> = GilCell::new(0);

pub(crate) fn passes(gil: Gil) -> u64 {
    PASSES.get(gil)
}

/// Whether a pass can begin: none is under way, and objects are still freed.
pub(super) fn can_collect(gil: Gil) -> bool {
    // Another thread's pass never ends in the child of a fork, or once the interpreter exits.
    let will_end = |(process, thread)| {
        thread == stack::this_thread() || process == std::process::id() && !lifecycle::is_exiting()
    };
    queues::flow(gil) != Flow::Stopped && !RUNNING.get(gil).is_some_and(will_end)
}

/// One pass from these links, if it [can begin](can_collect).
pub(crate) fn collect(gil: Gil, among: Among) -> Res<()> {
    if !can_collect(gil) {
        return Ok(());
    }
    RUNNING.set(gil, Some((std::process::id(), stack::this_thread())));
    let survivors = error::no_panic(|| pass(gil, among));
    RUNNING.set(gil, None);
    PASSES.with(gil, |passes| *passes += 1);
    pacing::note_pass(gil, *survivors.as_ref().unwrap_or(&0));
    survivors.map(drop)
}

/// Puts right what a survey reads, and what may have fallen behind.
fn bring_up_to_date(gil: Gil) {
    drop(stores::recount(gil));
    turn::to_host();
    finalizers::rearm(gil);
}

/// Returns how many live objects it had to look at.
fn pass(gil: Gil, among: Among) -> Res<usize> {
    bring_up_to_date(gil);
    observer::tell(|observer| observer.surveying(gil));
    let mut survey = Survey::of_containers(gil, among)?;
    let survivors = survey.graph.node_count() - survey.garbage.nodes().len();
    // What no cycle holds dies as it would have by counting, with nothing cleared.
    for step in [teardown::release_acyclic, teardown::finalize] {
        if !survey.garbage.components().any(|component| survey.is_tangled(component)) {
            return teardown::release_acyclic(&survey).map(|_| survivors);
        }
        if step(&survey)? {
            bring_up_to_date(gil);
            survey = survey.again(gil)?;
        }
    }
    teardown::clear_cycles(&survey).map(|()| survivors)
}
