//! How much to look at after each test, so that a large heap does not make a suite crawl.
//!
//! A reference that the test took and still holds is always looked for. Collecting, and looking at
//! everything else, is done as often as its cost allows; so in a large heap a fault in a
//! deallocator or a traversal, or a lost block, may be laid to a later test.

use std::time::Duration;

use super::books::blocks;
use super::place::calls;
use super::rules::contracts::pairs;
use super::rules::counts::leaks;
use super::rules::memory::{contents, edges};
use super::rules::memory::{exports, lost_blocks, touches};
use super::rules::types::clearing;
use super::rules::types::{trapped, traverse};
use crate::host::reclaim::collect;
use crate::object::{Gil, GilCell, Guarded};

/// Work that took no longer than this is repeated whenever C has run.
const NEGLIGIBLE: Duration = Duration::from_millis(2);
/// Other work waits until this many times its cost has passed.
const PATIENCE: u32 = 10;

/// When some work last ended, and the processor time that it took.
#[derive(Default)]
struct Budget(Option<(Duration, Duration)>);

#[derive(Default, Guarded)]
struct Schedule {
    cycles: Budget,
    heap: Budget,
    blocks: Budget,
    calls: u64,
}

static SCHEDULE: GilCell<Option<Schedule>> = GilCell::new(None);

/// Unlike the clock, this does not depend on how busy the machine is.
fn thread_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only fills in the time.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

impl Budget {
    fn allows(&self, free: Duration) -> bool {
        self.0.is_none_or(|(ended, cost)| {
            cost < free || thread_time().saturating_sub(ended) >= cost * PATIENCE
        })
    }

    fn spend(work: impl FnOnce()) -> Self {
        let began = thread_time();
        work();
        Self(Some((thread_time(), thread_time() - began)))
    }
}

fn find_lost(gil: Gil, with_old: bool) {
    leaks::resolve_overdrafts(gil);
    leaks::search(gil, with_old);
}

pub(super) fn search(gil: Gil, is_thorough: bool) {
    let mut schedule = SCHEDULE.with_default(gil, std::mem::take);
    let has_run = std::mem::replace(&mut schedule.calls, calls::count()) != calls::count();
    let free = if has_run { NEGLIGIBLE } else { Duration::ZERO };
    let collects_cycles = is_thorough || schedule.cycles.allows(Duration::ZERO);
    if collects_cycles {
        schedule.cycles = Budget::spend(|| {
            collect::collect(gil, true);
            trapped::search(gil);
            clearing::search(gil);
        });
    }
    if collects_cycles || schedule.heap.allows(free) {
        schedule.heap = Budget::spend(|| {
            traverse::check(gil);
            collect::collect_until_stable(gil);
            find_lost(gil, true);
        });
    } else if has_run {
        find_lost(gil, false);
    }
    if is_thorough || schedule.blocks.allows(free) {
        schedule.blocks = Budget::spend(|| {
            edges::search();
            lost_blocks::search(gil);
        });
    }
    contents::search(gil);
    pairs::search(gil);
    touches::report_noted(gil);
    blocks::renew_allowances();
    exports::renew_allowances(gil);
    SCHEDULE.with_default(gil, |place| *place = schedule);
}
