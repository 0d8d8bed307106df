//! Prompt freeing beside *silent* code, which changes counts unseen, as PyPy's wheels do.
//!
//! Such code may hold an object whose link is weak. So a link is weak only while its twin can be
//! saved when it starts to die, and never while the host's collector could take it for garbage.

use crate::host::cpython::lifecycle;
use crate::object::freeing::{self, Freeing};
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, Guarded, state, world};

#[derive(Guarded)]
struct HostCollector {
    is_collecting: bool,
    /// From now on the host may collect without telling, as it does at exit.
    is_unannounced: bool,
    /// How many watched links there had been when each young generation was last collected.
    watched_then: [usize; 2],
    /// The twins whose links are strong only for this collection. They serve only as keys.
    kept_strong: Vec<Twin>,
}

static HOST: GilCell<HostCollector> = GilCell::new(HostCollector {
    is_collecting: false,
    is_unannounced: false,
    watched_then: [0; 2],
    kept_strong: Vec::new(),
});

/// Gives the `newest` links their states anew.
fn update_links(gil: Gil, newest: usize) {
    world::for_each_watched(gil, newest, state::update);
}

/// Notes that such a library has been loaded, before any of its code gets an object.
pub(crate) fn note_loaded(gil: Gil) {
    if freeing::is_prompt() && !freeing::has_silent_code() {
        freeing::set(Freeing::PromptWithSilentCode);
        update_links(gil, usize::MAX);
    }
}

pub(super) fn host_is_collecting(gil: Gil) -> bool {
    HOST.with(gil, |host| host.is_collecting)
}

/// Whether the host's collector rules out a weak link for now.
pub(super) fn must_stay_strong(twin: Twin) -> bool {
    HOST.with(twin.gil(), |host| {
        // With no room to note it, the link stays strong until it next changes.
        if host.is_collecting && host.kept_strong.try_reserve(1).is_ok() {
            host.kept_strong.push(twin);
        }
        host.is_collecting || host.is_unannounced
    })
}

pub(super) fn before_host_collects(gil: Gil, generation: usize) {
    let now = world::with(gil, |world| world.watched_ever);
    // No object of a generation has a link that is older than its last collection.
    let newest = HOST.with(gil, |HostCollector { is_collecting, watched_then, .. }| {
        *is_collecting = true;
        let since = now - watched_then[generation.min(1)];
        watched_then[..=generation.min(1)].fill(now);
        if generation < lifecycle::oldest_generation() { since } else { usize::MAX }
    });
    if freeing::has_silent_code() {
        update_links(gil, newest);
    }
}

pub(super) fn after_host_collects(gil: Gil) {
    let kept_strong = HOST.with(gil, |host| {
        host.is_collecting = false;
        std::mem::take(&mut host.kept_strong)
    });
    kept_strong.into_iter().filter_map(twins::find).for_each(state::settle);
}

/// The interpreter is about to shut down. Collections free what dies with it.
pub(crate) fn before_exit(gil: Gil) {
    HOST.with(gil, |host| host.is_unannounced = true);
    if freeing::has_silent_code() {
        update_links(gil, usize::MAX);
    }
}
