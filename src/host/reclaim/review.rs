//! Reviews: looking among the watched links for what has been dropped, between collections.

use std::ops::Range;
use std::time::Instant;

use super::{prompt, reaping};
use crate::host::cpython::error;
use crate::link::Side;
use crate::object::cell::{Cell, Flag};
use crate::object::watch::{self, Share};
use crate::object::{Gil, GilCell, Guarded, bare, freeing, remains, statics, trunks};

/// A pass that frees something is repeated, for what only that held, while each death pays for
/// looking at this many links.
const LINKS_PER_DEATH: usize = 16;
/// Recounting stores takes at most one part in this many of the time.
const TIME_RATIO: u32 = 50;

#[derive(Clone, Copy, Guarded)]
struct NextRecount(Option<Instant>);

static NEXT_RECOUNT: GilCell<NextRecount> = GilCell::new(NextRecount(None));

/// Deals with each link in `range` that nobody holds, and returns how many it freed.
#[inline(always)]
fn scan(gil: Gil, side: Side, mut range: Range<usize>, backward: bool) -> usize {
    if freeing::is_prompt() {
        return settle_all(gil, side, range, backward);
    }
    let mut freed = 0;
    while let Some(cell) = watch::next(gil, side, &mut range, backward, Cell::is_forsaken) {
        free(cell);
        freed += 1;
    }
    freed
}

#[inline(never)]
fn free(cell: Cell) {
    if !cell.has(Flag::Inert) {
        watch::note_death(cell.gil());
    }
    if bare::is_one(cell) {
        return bare::free(cell);
    }
    reaping::reap_forsaken(cell);
    // A deallocator must not leave an exception set, but some do.
    error::report_unraisable(None);
}

/// [`scan`], under prompt freeing.
#[inline(never)]
fn settle_all(gil: Gil, side: Side, mut range: Range<usize>, backward: bool) -> usize {
    let is_unsettled = |cell: Cell| !cell.has(Flag::Weak) && cell.is_let_go();
    let mut freed = 0;
    while let Some(cell) = watch::next(gil, side, &mut range, backward, is_unsettled) {
        if !cell.is_held_by_host() {
            watch::note_death(gil);
            freed += 1;
        }
        prompt::settle(cell.mirror());
        error::report_unraisable(None);
    }
    freed
}

/// Looks at each side's links from its start on.
///
/// A holder is usually linked before what it holds, but a chain may have been built from its end.
/// So the passes go in turn from the oldest and from the newest.
fn scan_recent(gil: Gil, starts: [usize; 2]) {
    let mut passes = 0;
    loop {
        let (mut freed, mut left) = (0, 0);
        for side in watch::SIDES {
            let start = starts[side as usize];
            let here = scan(gil, side, start..usize::MAX, passes % 2 == 1);
            if here != 0 || passes == 0 && watch::has_undone(gil, side) {
                watch::tidy(gil, side, start);
            }
            (freed, left) = (freed + here, left + watch::len(gil, side).saturating_sub(start));
        }
        passes += 1;
        if freed == 0 || passes > 2 && left > (freed + watch::ALWAYS) * LINKS_PER_DEATH {
            return;
        }
    }
}

/// Looks at some older links, and goes on to either side for as long as that frees any.
#[inline(always)]
fn scan_older(gil: Gil, side: Side, share: &Share) {
    let freed = scan(gil, side, share.older.clone(), false);
    if freed != 0 {
        scan_around(gil, side, share, freed);
    }
}

#[inline(never)]
fn scan_around(gil: Gil, side: Side, Share { recent, older }: &Share, mut freed: usize) {
    let (mut start, mut end) = (older.start, older.end);
    while freed != 0 {
        let reach = watch::ALWAYS + freed * 2;
        let (lower, upper) = (start.saturating_sub(reach), (*recent).min(end + reach));
        freed = scan(gil, side, end..upper, false)
            + scan(gil, side, lower..start + reach.min(older.len()), true);
        (start, end) = (lower, upper);
    }
    watch::move_cursor(gil, side, end);
}

/// Frees the [`trunks`] that the host has dropped.
#[inline(always)]
pub(super) fn free_trunks(gil: Gil) {
    while !freeing::is_prompt()
        && let Some(cell) = trunks::take_dead(gil)
    {
        // The twin's address may by now be a record's, which waits for its turn to be finalized.
        if !cell.mirror().is(statics::RECORD) {
            free(cell);
        }
    }
}

/// One review. No exception may be set.
pub(super) fn run(gil: Gil) {
    if remains::needs_recount(gil)
        && NEXT_RECOUNT.get(gil).0.is_none_or(|time| time <= Instant::now())
    {
        recount(gil, false);
    }
    free_trunks(gil);
    let shares = watch::begin(gil);
    for side in watch::SIDES {
        scan_older(gil, side, &shares[side as usize]);
    }
    scan_recent(gil, [shares[0].recent, shares[1].recent]);
    watch::end(gil);
}

/// Puts right the counts of what was in containers that a collection found dead.
pub(super) fn recount(gil: Gil, with_atoms: bool) {
    let began = Instant::now();
    remains::recount(gil, with_atoms);
    if freeing::is_prompt() {
        scan_recent(gil, [0, 0]);
    }
    NEXT_RECOUNT.set(gil, NextRecount(Some(Instant::now() + began.elapsed() * TIME_RATIO)));
}
