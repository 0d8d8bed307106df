//! Collecting cycles that run through C, the managed heap and the host.
//!
//! A pass runs outside the collector, after a full collection. [`survey`] builds one graph of all
//! three worlds, and [`teardown`] frees what is dead in it, referrers first. Whenever other code
//! has run, the dead part is surveyed again, so that what it resurrected is left whole.

pub(crate) mod survey;
mod teardown;
mod weak;

use std::time::{Duration, Instant};

use survey::Survey;

use super::{Res, host};
use crate::object::{GilCell, memory, world};

/// The least growth, in links and C containers, that calls for a pass.
const MIN_GROWTH: usize = 20_000;
/// Slower growth gets a pass when that adds at most one part in this many to the time spent.
const TIME_RATIO: u32 = 50;

struct Schedule {
    running: bool,
    /// The population after the last pass, and the growth from there that calls for the next.
    baseline: usize,
    allowance: usize,
    /// When slow growth next deserves a pass.
    affordable: Option<Instant>,
    full_collections: u64,
    passes: u64,
}

static SCHEDULE: GilCell<Schedule> = GilCell::new(Schedule {
    running: false,
    baseline: 0,
    allowance: MIN_GROWTH,
    affordable: None,
    full_collections: 0,
    passes: 0,
});

fn population() -> usize {
    memory::containers_in_use() + world::with(|world| world.links.p_links() + world.links.o_links())
}

pub(crate) fn passes() -> u64 {
    SCHEDULE.with(|schedule| schedule.passes)
}

/// Runs a pass if a full collection or C's own containers have left the population grown.
pub(super) fn collect_if_due() -> Res<()> {
    let full_collections = world::full_collections();
    let collected = SCHEDULE
        .with(|schedule| std::mem::replace(&mut schedule.full_collections, full_collections))
        != full_collections;
    if !collected && !memory::containers_over_quota() {
        return Ok(());
    }
    let population = population();
    let due = SCHEDULE.with(|schedule| {
        let growth = population.saturating_sub(schedule.baseline);
        growth >= schedule.allowance
            || growth > 8 && schedule.affordable.is_none_or(|time| Instant::now() >= time)
    });
    memory::set_container_quota(SCHEDULE.with(|schedule| schedule.allowance));
    if due && host!(PyGC_IsEnabled())? != 0 { collect() } else { Ok(()) }
}

/// One pass. It does nothing if another is under way.
pub(super) fn collect() -> Res<()> {
    if SCHEDULE.with(|schedule| std::mem::replace(&mut schedule.running, true)) {
        return Ok(());
    }
    let began = Instant::now();
    let survivors = super::error::no_panic(pass);
    let (baseline, cost) = (population(), began.elapsed().min(Duration::from_secs(60)));
    let allowance = survivors.as_ref().map_or(0, |survivors| survivors / 2).max(MIN_GROWTH);
    let (affordable, full_collections) =
        (Some(Instant::now() + cost * TIME_RATIO), world::full_collections());
    SCHEDULE.with(|schedule| {
        *schedule = Schedule {
            running: false,
            baseline,
            allowance,
            affordable,
            full_collections,
            passes: schedule.passes + 1,
        };
    });
    memory::set_container_quota(allowance);
    survivors.map(drop)
}

/// Returns how many live objects it had to look at.
fn pass() -> Res<usize> {
    let mut survey = Survey::of_everything()?;
    let survivors = survey.graph.node_count() - survey.garbage.nodes().len();
    // What no cycle holds dies as it would have by counting, with nothing cleared.
    for step in [teardown::release_acyclic, teardown::finalize] {
        if !survey.garbage.components().any(|component| survey.is_tangled(component)) {
            teardown::release_acyclic(&survey)?;
            return Ok(survivors);
        }
        if step(&survey)? {
            survey = survey.again()?;
        }
    }
    teardown::clear_cycles(&survey).map(|()| survivors)
}
