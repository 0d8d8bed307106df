//! Which of the watched links each review looks at, so that what was dropped goes within a few calls.
//!
//! A link is looked at while it is new, and again each time that its age has grown fourfold. So an
//! object outlasts its last holder by little more than it had lived. Beside that, a cursor goes
//! round them all, at a pace that new links, deaths and the passing of time pay for.

use std::mem::take;
use std::ops::Range;

use super::cell::{Cell, Flag};
use super::trunks::{self, MANY_ITEMS};
use super::twins::Twin;
use super::world;
use crate::link::Side;
use crate::object::handle::{Gil, GilCell, Guarded, Obj, freeing};
use crate::object::memory::attention;

/// So many safe points pass between reviews while links come and go, and while none do.
pub(crate) const BUSY_TURNS: i32 = 3;
pub(crate) const IDLE_TURNS: i32 = 31;
/// The newest links are looked at in every review, and the cursor moves at least as far.
pub(crate) const ALWAYS: usize = 6;
/// The same, where reviews must make up for releases that are not heard of.
const ALWAYS_IF_SILENT: usize = 512;
/// So many reviews in a row may be that wide. A tight loop then gets one for each such interval.
const WIDE_IN_A_ROW: u64 = 5000;
const NANOSECONDS_PER_WIDE: u64 = 50_000;
/// How far the cursor moves for each link that is made.
const PER_LINK: usize = 2;
/// It moves one more step for each so many nanoseconds, which keeps its cost near 1% of the time.
const NANOSECONDS_PER_STEP: u64 = 2000;
const LEVELS: usize = 6;

pub(crate) const SIDES: [Side; 2] = [Side::O, Side::P];

#[derive(Clone, Copy)]
struct Positions {
    /// The list's length after each level's last two reviews, the earlier first.
    marks: [[usize; 2]; LEVELS],
    cursor: usize,
}

#[derive(Guarded)]
struct Watch {
    /// By [`Side`].
    positions: [Positions; 2],
    reviews: u32,
    /// Links made since the last review, apart from those of new containers.
    new_links: usize,
    /// Whether anything has been freed since then, apart from the inert.
    has_deaths: bool,
    turns: i32,
    /// When the last review ended.
    time: u64,
    /// Whether the clock has ticked since.
    was_paid_for: bool,
    /// How many more reviews may be wide.
    wide_left: u64,
    /// The proxy that a call has just returned. It is not held, so it serves only as a key.
    newest_result: Option<Twin>,
}

static WATCH: GilCell<Watch> = GilCell::new(Watch {
    positions: [Positions { marks: [[0; 2]; LEVELS], cursor: 0 }; 2],
    reviews: 0,
    new_links: 0,
    has_deaths: false,
    turns: BUSY_TURNS,
    time: 0,
    was_paid_for: false,
    wide_left: WIDE_IN_A_ROW,
    newest_result: None,
});

/// Notes a new link that may come to own anything.
#[inline(always)]
pub(crate) fn note_link(gil: Gil) {
    WATCH.with(gil, |watch| watch.new_links += 1);
    attention::within(BUSY_TURNS);
}

/// Notes that a container has gone to the host with so many items, at any depth.
///
/// A large one pays for a review as soon as its caller has had time to drop the one before it,
/// whose items a collection would otherwise have to keep.
#[inline]
pub(crate) fn note_escape(container: Obj, items: usize) {
    note_link(container.gil());
    if items >= MANY_ITEMS {
        attention::within(1);
        trunks::note_result(container);
    }
}

/// Notes an instance that a call returns with a new proxy, for the next call to look at first.
#[inline(always)]
pub(crate) fn note_new_result(instance: Obj) {
    if let Some(cell) = Cell::of(instance)
        && !cell.has(Flag::Inert)
        && !freeing::is_prompt()
    {
        WATCH.with(cell.gil(), |watch| watch.newest_result = cell.twin());
        attention::set_at_entry(true);
    }
}

#[inline]
pub(crate) fn take_new_result(gil: Gil) -> Option<Twin> {
    attention::set_at_entry(false);
    WATCH.with(gil, |watch| watch.newest_result.take())
}

/// Notes that a review frees an object, which may have held others.
#[inline(always)]
pub(crate) fn note_death(gil: Gil) {
    WATCH.with(gil, |watch| watch.has_deaths = true);
}

/// A clock that is quick to read, and ticks every few milliseconds.
fn coarse_time() -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only fills in the time.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC_COARSE, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

#[inline]
pub(crate) fn len(gil: Gil, side: Side) -> usize {
    world::with(gil, |world| world.links.watched(side).len())
}

/// What a review looks at, for one side.
pub(crate) struct Share {
    /// It looks at all from here on.
    pub(crate) recent: usize,
    pub(crate) older: Range<usize>,
}

#[inline]
pub(crate) fn has_undone(gil: Gil, side: Side) -> bool {
    world::with(gil, |world| world.links.undone(side) != 0)
}

/// Begins a review. The result is by [`Side`].
pub(crate) fn begin(gil: Gil) -> [Share; 2] {
    let (lengths, now) = ([Side::P, Side::O].map(|side| len(gil, side)), coarse_time());
    WATCH.with(gil, |watch| {
        watch.reviews = watch.reviews.wrapping_add(1);
        let level = (watch.reviews.trailing_zeros() as usize / 2).min(LEVELS - 1);
        let elapsed = now.saturating_sub(watch.time);
        watch.was_paid_for = elapsed != 0;
        let mut least = ALWAYS;
        if freeing::has_silent_code() {
            watch.wide_left = WIDE_IN_A_ROW.min(watch.wide_left + elapsed / NANOSECONDS_PER_WIDE);
            if watch.wide_left != 0 {
                (least, watch.wide_left) = (ALWAYS_IF_SILENT, watch.wide_left - 1);
            }
        }
        let steps =
            least.max(watch.new_links * PER_LINK) + (elapsed / NANOSECONDS_PER_STEP) as usize;
        std::array::from_fn(|side| {
            let Positions { marks, cursor } = &mut watch.positions[side];
            let recent = marks[level][0].min(lengths[side].saturating_sub(least));
            let start = if *cursor < recent && steps < recent { *cursor } else { 0 };
            *cursor = recent.min(start + steps);
            Share { recent, older: start..*cursor }
        })
    })
}

/// Ends a review, and sets the time for the next.
pub(crate) fn end(gil: Gil) {
    let lengths = [Side::P, Side::O].map(|side| len(gil, side));
    let turns = WATCH.with(gil, |watch| {
        let level = (watch.reviews.trailing_zeros() as usize / 2).min(LEVELS - 1);
        for (Positions { marks, .. }, len) in watch.positions.iter_mut().zip(lengths) {
            marks[..=level].iter_mut().for_each(|mark| *mark = [mark[1].min(len), len]);
        }
        // The time that a long review takes must not pay for the next.
        if watch.was_paid_for {
            watch.time = coarse_time();
        }
        let is_busy = (take(&mut watch.new_links) != 0) | take(&mut watch.has_deaths);
        watch.turns = if is_busy { BUSY_TURNS } else { IDLE_TURNS.min(watch.turns * 2 + 1) };
        watch.turns
    });
    attention::rest(if freeing::has_silent_code() { 0 } else { turns });
}

/// Moves the cursor, which a review has taken further than it was given.
pub(crate) fn move_cursor(gil: Gil, side: Side, position: usize) {
    WATCH.with(gil, |watch| watch.positions[side as usize].cursor = position);
}

/// Takes entries off one end of `range` until `is_wanted` picks a link. It is shown ended ones too.
#[inline(always)]
pub(crate) fn next(
    gil: Gil,
    side: Side,
    range: &mut Range<usize>,
    backward: bool,
    is_wanted: impl Fn(Cell) -> bool,
) -> Option<Cell> {
    world::with(
        gil,
        #[inline(always)]
        |world| {
            // Code that ran since the last call may have shortened the list.
            let all = world.links.watched(side);
            range.end = range.end.min(all.len());
            let mut left = all.get(range.clone())?.iter();
            let is_picked = |cell: &Cell| is_wanted(*cell) && cell.surviving_mirror().is_some();
            let mut cells = left.by_ref().copied().map(Cell);
            if backward {
                cells.rfind(is_picked).inspect(|_| range.end = range.start + left.len())
            } else {
                cells.find(is_picked).inspect(|_| range.start = range.end - left.len())
            }
        },
    )
}

/// Drops the entries of ended links, from `start` on.
pub(crate) fn tidy(gil: Gil, side: Side, start: usize) {
    world::with(gil, |world| world.links.tidy_watched(side, start));
}
