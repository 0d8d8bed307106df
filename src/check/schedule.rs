//! How much to look at after each test, so that a large heap does not make a suite crawl.
//!
//! Each walk over everything is done as often as its [`Allowance`] lets it, and first where a test
//! has left more behind. So in a large heap a fault may be laid to a later test. A reference that a
//! test still holds is looked for at once, unless its line has kept one rightly before.

use super::books::blocks;
use super::place::calls;
use super::rules::contracts::pairs;
use super::rules::counts::{leaks, news};
use super::rules::memory::{contents, edges};
use super::rules::memory::{exports, lost_blocks, touches};
use super::rules::types::clearing;
use super::rules::types::{trapped, traverse};
use crate::host::reclaim::allowance::{Allowance, Need};
use crate::host::reclaim::{collect, pacing};
use crate::object::{Gil, GilCell, Guarded, dying, freeing, memory};

#[derive(Default, Guarded)]
struct Schedule {
    cycles: Allowance,
    references: Allowance,
    blocks: Allowance,
    /// The calls into C, deallocators among them, up to the last search.
    calls: usize,
}

static SCHEDULE: GilCell<Option<Schedule>> = GilCell::new(None);

fn find_in_cycles(gil: Gil) {
    collect::collect(gil, true);
    trapped::search(gil);
    clearing::search(gil);
}

fn find_leaks(gil: Gil, with_old: bool) {
    if with_old {
        traverse::check(gil);
        collect::collect_until_stable(gil);
    }
    leaks::resolve_overdrafts(gil);
    leaks::search(gil, with_old);
}

fn find_in_blocks(gil: Gil) {
    edges::search();
    lost_blocks::search(gil);
}

impl Schedule {
    fn walk(&mut self, gil: Gil, least: Need) {
        let calls = || (calls::count() + dying::count(gil)) as usize;
        self.cycles.spend(gil, (least, calls()), pacing::population, || find_in_cycles(gil));
        let (need, has_run) =
            (news::need(gil), std::mem::replace(&mut self.calls, calls()) != calls());
        // Nothing else changes unless C runs, as it may have in that collection.
        if !has_run && least.max(need) == Need::Slight && freeing::is_prompt() {
            return;
        }
        let (wish, all) = ((least.max(need.min(Need::Likely)), calls()), || find_leaks(gil, true));
        if !self.references.spend(gil, wish, memory::containers_in_use, all)
            && need == Need::Certain
        {
            find_leaks(gil, false);
        }
        self.blocks.spend(gil, (least, calls()), |_| blocks::owed(), || find_in_blocks(gil));
    }
}

pub(super) fn search(gil: Gil, is_thorough: bool) {
    let mut schedule = SCHEDULE.with_default(gil, std::mem::take);
    schedule.walk(gil, if is_thorough { Need::Certain } else { Need::Slight });
    contents::search(gil);
    pairs::search(gil);
    touches::report_noted(gil);
    blocks::renew_allowances();
    exports::renew_allowances(gil);
    SCHEDULE.with_default(gil, |place| *place = schedule);
}
