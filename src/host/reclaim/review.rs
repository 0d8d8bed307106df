//! Reviews: looking among the watched links for what has been dropped, between collections.

use std::ops::Range;
use std::time::Instant;

use super::{prompt, reaping};
use crate::host::cpython::error;
use crate::link::Side;
use crate::object::cell::{self, Cell, Flag};
use crate::object::watch::{self, Share};
use crate::object::{Gil, GilCell, Guarded, freeing, ownership, world};

/// A pass that frees something is repeated, for what only that held, while each death pays for
/// looking at this many links.
const LINKS_PER_DEATH: usize = 16;
/// Recounting stores takes at most one part in this many of the time.
const TIME_RATIO: u32 = 50;

#[derive(Clone, Copy, Guarded)]
struct NextRecount(Option<Instant>);

static NEXT_RECOUNT: GilCell<NextRecount> = GilCell::new(NextRecount(None));

/// Deals with each link in `range` that nobody holds, and returns how many it freed.
fn scan(gil: Gil, side: Side, mut range: Range<usize>, backward: bool) -> usize {
    let mut freed = 0;
    if freeing::is_prompt() {
        let is_unsettled = |cell: Cell| !cell.has(Flag::Weak) && ownership::is_let_go(cell);
        while let Some(mirror) = watch::next(gil, side, &mut range, backward, is_unsettled) {
            freed += usize::from(!cell::is_held_by_host(mirror));
            prompt::settle(mirror);
            error::report_unraisable(None);
        }
        return freed;
    }
    let is_dead = |cell: Cell| reaping::is_dead(cell) && !cell.has(Flag::Viewed);
    while let Some(mirror) = watch::next(gil, side, &mut range, backward, is_dead) {
        reaping::reap(mirror);
        // A deallocator must not leave an exception set, but some do.
        error::report_unraisable(None);
        freed += 1;
    }
    freed
}

/// Looks at each side's links from its start on. True if that freed any.
///
/// A holder is usually linked before what it holds, but a chain may have been built from its end.
/// So the passes go in turn from the oldest and from the newest.
fn scan_recent(gil: Gil, starts: [usize; 2]) -> bool {
    let mut passes = 0;
    loop {
        let (mut freed, mut left) = (0, 0);
        for side in watch::SIDES {
            let start = starts[side as usize];
            let here = scan(gil, side, start..usize::MAX, passes % 2 == 1);
            if here != 0 || passes == 0 {
                watch::tidy(gil, side, start);
            }
            (freed, left) = (freed + here, left + watch::len(gil, side).saturating_sub(start));
        }
        passes += 1;
        if freed == 0 || passes > 2 && left > (freed + watch::ALWAYS) * LINKS_PER_DEATH {
            return freed != 0 || passes > 1;
        }
    }
}

/// Looks at some older links, and goes on to either side for as long as that frees any.
fn scan_older(gil: Gil, side: Side, Share { recent, older }: &Share) -> bool {
    let mut freed = scan(gil, side, older.clone(), false);
    if freed == 0 {
        return false;
    }
    let (mut start, mut end) = (older.start, older.end);
    while freed != 0 {
        let reach = watch::ALWAYS + freed * 2;
        let (lower, upper) = (start.saturating_sub(reach), (*recent).min(end + reach));
        freed = scan(gil, side, end..upper, false)
            + scan(gil, side, lower..start + reach.min(older.len()), true);
        (start, end) = (lower, upper);
    }
    watch::move_cursor(gil, side, end);
    true
}

/// One review. No exception may be set.
pub(super) fn run(gil: Gil) {
    if world::needs_recount(gil)
        && NEXT_RECOUNT.get(gil).0.is_none_or(|time| time <= Instant::now())
    {
        recount(gil);
    }
    let shares = watch::begin(gil);
    let mut has_freed = false;
    for side in watch::SIDES {
        has_freed |= scan_older(gil, side, &shares[side as usize]);
    }
    has_freed |= scan_recent(gil, [shares[0].recent, shares[1].recent]);
    watch::end(gil, has_freed);
}

/// Puts right the counts of what was in containers that a collection found dead.
pub(super) fn recount(gil: Gil) {
    let began = Instant::now();
    world::recount(gil);
    if freeing::is_prompt() {
        scan_recent(gil, [0, 0]);
    }
    NEXT_RECOUNT.set(gil, NextRecount(Some(Instant::now() + began.elapsed() * TIME_RATIO)));
}
