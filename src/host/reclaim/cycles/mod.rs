//! Collecting cycles that run through C, the managed heap and the host.
//!
//! A pass runs outside the collector, after a full collection. [`survey`] builds one graph of all
//! three worlds, and [`teardown`] frees what is dead in it, referrers first. Whenever other code
//! has run, the dead part is surveyed again, so that what it resurrected is left whole.

mod entity;
pub(crate) mod survey;
mod teardown;
mod weak;

use std::time::{Duration, Instant};

use super::queues::{self, Flow};
use crate::host::cpython::{Res, error, host, lifecycle};
use crate::host::support::stack;
use crate::object::{Gil, GilCell, Guarded, memory, observer, world};
use survey::Survey;

/// The least growth, in links and C containers, that calls for a pass.
const MIN_GROWTH: usize = 20_000;
/// Each pass that growth calls for in vain doubles the growth for the next, up to this factor.
const MAX_PATIENCE: usize = 8;
/// Slower growth gets a pass when that adds at most one part in this many to the time spent.
const TIME_RATIO: u32 = 50;

#[derive(Guarded)]
struct Schedule {
    /// While the host collects, its dead objects are in no state to be surveyed.
    host_is_collecting: bool,
    /// The process and thread of the pass that is under way.
    running: Option<(u32, libc::pthread_t)>,
    /// The lowest population since the last pass.
    baseline: usize,
    /// How many live objects the last pass had to look at.
    survivors: usize,
    patience: usize,
    /// When the last pass ended, and what it took for each member of the population.
    last: Option<(Instant, Duration)>,
    full_collections: u64,
    passes: u64,
}

static SCHEDULE: GilCell<Schedule> = GilCell::new(Schedule {
    host_is_collecting: false,
    running: None,
    baseline: 0,
    survivors: 0,
    patience: 1,
    last: None,
    full_collections: 0,
    passes: 0,
});

impl Schedule {
    fn allowance(&self) -> usize {
        self.patience * MIN_GROWTH.max(self.survivors.max(self.baseline) / 2)
    }

    fn is_due(&mut self, population: usize) -> bool {
        self.baseline = self.baseline.min(population);
        let is_affordable = |(ended, each): (Instant, Duration)| {
            ended.elapsed() >= each.mul_f64(population as f64) * TIME_RATIO
        };
        let growth = population - self.baseline;
        growth >= self.allowance() || growth > 8 && self.last.is_none_or(is_affordable)
    }
}

fn population(gil: Gil) -> usize {
    memory::containers_in_use(gil) + world::with(gil, |world| world.link_count())
}

pub(crate) fn passes(gil: Gil) -> u64 {
    SCHEDULE.with(gil, |schedule| schedule.passes)
}

pub(super) fn note_host_collecting(gil: Gil, is_collecting: bool) {
    SCHEDULE.with(gil, |schedule| schedule.host_is_collecting = is_collecting);
}

/// Runs a pass if a full collection or C's own containers have left the population grown.
pub(crate) fn collect_if_due(gil: Gil) -> Res<()> {
    if SCHEDULE.with(gil, |schedule| schedule.host_is_collecting) {
        return Ok(());
    }
    let full_collections = world::full_collections(gil);
    let seen = SCHEDULE
        .with(gil, |schedule| std::mem::replace(&mut schedule.full_collections, full_collections));
    if seen == full_collections && !memory::containers_over_quota(gil) {
        return Ok(());
    }
    let population = population(gil);
    if SCHEDULE.with(gil, |schedule| schedule.is_due(population)) && host!(PyGC_IsEnabled())? != 0 {
        let was_fruitful = collect(gil)?;
        SCHEDULE.with(gil, |schedule| {
            schedule.patience =
                if was_fruitful { 1 } else { MAX_PATIENCE.min(schedule.patience * 2) };
        });
    }
    memory::set_container_quota(gil, MIN_GROWTH);
    Ok(())
}

/// One pass, unless another is under way. True if it found a dead cycle, or more dead than alive.
pub(crate) fn collect(gil: Gil) -> Res<bool> {
    let (process, thread) = (std::process::id(), stack::this_thread());
    // Another thread's pass never ends in the child of a fork, or once the interpreter exits.
    let will_end =
        |other: (u32, _)| other.1 == thread || other.0 == process && !lifecycle::is_exiting();
    if queues::flow(gil) == Flow::Stopped
        || SCHEDULE.with(gil, |schedule| schedule.running).is_some_and(will_end)
    {
        return Ok(false);
    }
    SCHEDULE.with(gil, |schedule| schedule.running = Some((process, thread)));
    let (began, before) = (Instant::now(), population(gil));
    let outcome = error::no_panic(|| pass(gil));
    let (baseline, full_collections) = (population(gil), world::full_collections(gil));
    SCHEDULE.with(gil, |schedule| {
        *schedule = Schedule {
            running: None,
            baseline,
            survivors: outcome.as_ref().map_or(0, |outcome| outcome.survivors),
            last: Some((Instant::now(), began.elapsed().div_f64(before.max(1) as f64))),
            full_collections,
            passes: schedule.passes + 1,
            ..*schedule
        };
    });
    memory::set_container_quota(gil, MIN_GROWTH);
    outcome.map(|outcome| outcome.was_fruitful)
}

struct Outcome {
    survivors: usize,
    was_fruitful: bool,
}

fn pass(gil: Gil) -> Res<Outcome> {
    observer::tell(|observer| observer.surveying(gil));
    let mut survey = Survey::of_containers(gil)?;
    let dead = survey.garbage.nodes().len();
    let survivors = survey.graph.node_count() - dead;
    let was_fruitful =
        dead > survivors || survey.garbage.components().any(|component| component.is_cycle);
    let outcome = Outcome { survivors, was_fruitful };
    // What no cycle holds dies as it would have by counting, with nothing cleared.
    for step in [teardown::release_acyclic, teardown::finalize] {
        if !survey.garbage.components().any(|component| survey.is_tangled(component)) {
            return teardown::release_acyclic(&survey).map(|_| outcome);
        }
        if step(&survey)? {
            survey = survey.again(gil)?;
        }
    }
    teardown::clear_cycles(&survey).map(|()| outcome)
}
