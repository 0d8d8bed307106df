//! When a cycle pass is due. It goes by bytes asked for, and reads no clock.
//!
//! The *population* is what a dead cycle through C must contain: links that are no atoms', and C's
//! containers. What such a cycle keeps may be any memory, so the debt is the population's growth
//! and the [growth](debt) of all blocks. The allowance is proportional to the last
//! pass's work, which keeps the total linear. The heap paces its own collections in `heap::policy`.

use crate::object::memory::{self, debt};
use crate::object::{Gil, GilCell, Guarded, world};

/// The debt of each new member, for what it may own unseen.
const BYTES_PER_MEMBER: usize = 2 << 10;
/// The allowance for each live object that a pass must look at, and the least in all.
const BYTES_PER_SURVIVOR: usize = 1 << 10;
const LEAST_ALLOWANCE: usize = 16 << 20;
/// A pass only steps over an atom's link, so this many of them are as much work as one survivor.
const ATOMS_PER_SURVIVOR: usize = 8;
/// Each pass that was due in vain doubles the allowance, up to this factor.
const MOST_PATIENCE: usize = 4;

#[derive(Guarded)]
struct Pacing {
    /// The lowest population since the last pass.
    baseline: usize,
    survivors: usize,
    patience: usize,
}

static PACING: GilCell<Pacing> = GilCell::new(Pacing { baseline: 0, survivors: 0, patience: 1 });

pub(crate) fn population(gil: Gil) -> usize {
    memory::containers_in_use(gil) + world::with(gil, |world| world.watched_count())
}

/// The population halfway through its growth, if that calls for a pass.
pub(super) fn due(gil: Gil) -> Option<usize> {
    let population = population(gil);
    PACING.with(gil, |pacing| {
        pacing.baseline = pacing.baseline.min(population);
        let growth = population - pacing.baseline;
        let allowance = LEAST_ALLOWANCE.max(pacing.survivors * BYTES_PER_SURVIVOR);
        let is_due = growth * BYTES_PER_MEMBER + debt::outstanding() >= allowance * pacing.patience;
        (growth > 0 && is_due).then_some(pacing.baseline + growth / 2)
    })
}

/// Notes any pass, and how many live objects it looked at.
pub(super) fn note_pass(gil: Gil, survivors: usize) {
    let (baseline, links) = (population(gil), world::with(gil, |world| world.link_count()));
    debt::clear();
    PACING.with(gil, |pacing| {
        pacing.baseline = baseline;
        pacing.survivors = survivors + links / ATOMS_PER_SURVIVOR;
    });
}

/// Notes that the pass was one that [`due`] called for. It was in vain if it left more than `halfway`.
pub(super) fn note_due_pass(gil: Gil, halfway: usize) {
    PACING.with(gil, |pacing| {
        let was_in_vain = pacing.baseline > halfway;
        pacing.patience = if was_in_vain { MOST_PATIENCE.min(pacing.patience * 2) } else { 1 };
    });
}
