//! All the [pieces](piece) that C has, and their share in each turn.
//!
//! A piece is *hot* and compared at each turn, or *cold* and protected. Once comparing the hot ones
//! has cost as much as protecting them would, they go cold, and a page's next use
//! makes its pieces hot again. So time follows the arrays that are used, and not those that exist.

pub(super) mod piece;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::OnceLock;

use hashbrown::HashMap;
use indexmap::IndexMap;
use piece::{Layout, Piece};

use super::ordinary::items::WORD;
use super::ordinary::structs::THEIR_HEADER;
use crate::host::cross::copies::arrays::{shown, without_fail};
use crate::host::cross::copies::{self, Others, Replaced, work};
use crate::host::support::errands;
use crate::host::support::faults::{self, PAGE, WORDS_PER_FAULT};
use crate::object::memory::system;
use crate::object::twins::{self, Tag, Twin};
use crate::object::{ByAddress, Gil, GilCell, Guarded, OutOfMemory, observer, turn};

/// Finding a piece takes as long as comparing so many words.
const WORDS_PER_PIECE: usize = 24;
/// While a turn costs less than comparing so many, nothing is protected.
const FEW_WORDS: usize = 1024;
/// Pages that go cold together mostly follow each other, so that so many cost as much as one fault.
const PAGES_PER_FAULT: usize = 16;
/// A page that comes back also costs a signal, new tables, and stopping the other threads three times.
const FAULTS_PER_RETURN: usize = 4;
/// More pages than this come back through a walk over all arrays, which is not soon repeated.
const MOST_RETURNS: usize = 4;
/// After so many faults in one turn, each warms a page more. That bounds the number of mappings.
const FAULTS_PER_STEP: usize = 16;

#[derive(Default)]
struct Pieces {
    /// Each is known by its [`key`].
    hot: IndexMap<usize, Rc<Piece>, ByAddress>,
    /// By the first of their pages.
    cold: BTreeMap<usize, Vec<Rc<Piece>>>,
    /// Where each of those is found.
    first_pages: HashMap<usize, usize, ByAddress>,
    /// What the hot ones cost at each turn, and have cost since any went cold.
    words_per_turn: usize,
    words_compared: usize,
    /// So many are known not to pay for protecting them.
    words_to_wait: usize,
    /// Since C last got the turn.
    faults: usize,
}

// SAFETY: the pieces are reached only with the GIL.
unsafe impl Guarded for Pieces {}

static PIECES: GilCell<Option<Pieces>> = GilCell::new(None);
static FORGET_ITEMS: OnceLock<fn(Twin)> = OnceLock::new();

/// `forget_items` ends the pieces of the items that a host object owns.
pub(super) fn install(forget_items: fn(Twin)) {
    FORGET_ITEMS.get_or_init(|| forget_items);
    copies::OTHERS.get_or_init(|| Others { store, load, parted });
}

/// A struct is found from its owner, and items from C's address.
fn key(piece: &Piece) -> usize {
    if matches!(piece.layout, Layout::Struct(_)) { piece.theirs } else { piece.ours }
}

fn cost(piece: &Piece) -> usize {
    WORDS_PER_PIECE + piece.len / WORD
}

impl Pieces {
    fn add_hot(&mut self, piece: Rc<Piece>) {
        self.words_per_turn += cost(&piece);
        self.hot.insert(key(&piece), piece);
    }

    fn remove_hot(&mut self, key: usize) -> Option<Rc<Piece>> {
        self.hot.swap_remove(&key).inspect(|piece| self.words_per_turn -= cost(piece))
    }

    fn add_cold(&mut self, first_page: usize, pieces: Vec<Rc<Piece>>) {
        self.first_pages.extend(pieces.iter().map(|piece| (key(piece), first_page)));
        self.cold.insert(first_page, pieces);
    }

    fn remove_cold(&mut self, first_page: usize) -> Vec<Rc<Piece>> {
        let pieces = self.cold.remove(&first_page).unwrap_or_default();
        pieces.iter().for_each(|piece| _ = self.first_pages.remove(&key(piece)));
        pieces
    }

    /// Notes that the hot ones have been compared, and says whether it may be time to protect them.
    #[inline]
    fn charge(&mut self) -> bool {
        self.words_compared +=
            if self.words_per_turn > FEW_WORDS { self.words_per_turn } else { 0 };
        self.words_compared >= self.words_to_wait.max(WORDS_PER_FAULT)
    }

    /// The hot pieces by their pages, if it is time to protect them.
    fn due(&mut self) -> Option<Vec<Vec<Rc<Piece>>>> {
        let mut all = BTreeMap::<_, Vec<_>>::new();
        for piece in self.hot.values().filter(|piece| !piece.pages.is_empty()) {
            all.entry(piece.pages.start).or_default().push(Rc::clone(piece));
        }
        // Those that have come back are likely to do so again. One does for each new mirror's sake.
        let returns = all.values().filter(|page| page.iter().any(|it| it.was_cold.get())).skip(1);
        let faults = all.len().div_ceil(PAGES_PER_FAULT)
            + returns.take(MOST_RETURNS).count() * FAULTS_PER_RETURN;
        self.words_to_wait = faults * WORDS_PER_FAULT;
        (self.words_compared >= self.words_to_wait).then(|| {
            (self.words_compared, self.words_to_wait) = (0, 0);
            all.into_values().collect()
        })
    }

    /// Protects pages that follow each other. Each list has the pieces that share some of them.
    fn cool(&mut self, gil: Gil, run: &[Vec<Rc<Piece>>]) {
        let pages = run[0][0].pages.start..run[run.len() - 1][0].pages.end;
        run.iter().for_each(|pieces| faults::enter(gil, pieces[0].pages.clone(), on_fault));
        // SAFETY: the pages hold only such copies. A thread without the GIL may write until they are read-only.
        unsafe {
            let is_quiet = faults::protect(&pages, libc::PROT_READ)
                && !run.iter().flatten().any(|it| it.has_writes());
            if !(is_quiet && faults::protect(&pages, libc::PROT_NONE)) {
                return run.iter().for_each(|pieces| open(gil, &pieces[0].pages));
            }
        }
        for pieces in run {
            pieces.iter().for_each(|piece| _ = self.remove_hot(key(piece)));
            self.add_cold(pieces[0].pages.start, pieces.clone());
        }
    }

    /// Those of the hot ones that `is_wanted` picks, which mostly are none.
    #[inline]
    fn select(&self, is_wanted: impl Fn(&Piece) -> bool) -> Option<Vec<Rc<Piece>>> {
        let first = self.hot.values().position(|piece| is_wanted(piece))?;
        Some(self.hot.values().skip(first).filter(|piece| is_wanted(piece)).cloned().collect())
    }
}

/// # Safety
/// The pages hold only copies.
unsafe fn open(gil: Gil, pages: &Range<usize>) {
    // SAFETY: promised by the caller.
    if !unsafe { faults::protect(pages, libc::PROT_READ | libc::PROT_WRITE) } {
        crate::host::error::fatal(c"cagelink cannot show C the fields of an array");
    }
    // The checker hears of the faults in a page that is its own.
    if observer::tell(|observer| observer.is_guarded(pages.start)) == Some(true) {
        faults::leave(gil, pages.start);
    }
}

/// Keeps a piece in step until its owner's pair ends. One of items is loaded when C next has the turn.
#[inline]
pub(super) fn add(piece: Rc<Piece>) {
    let gil = piece.owner.gil();
    twins::tag(piece.owner.twin(), Tag::Extras, true);
    if piece.agreed().is_some() {
        turn::open(gil)
    } else {
        turn::doubt(gil)
    };
    PIECES.with_default(gil, |all| all.add_hot(piece));
}

/// The same for many pieces of items, which fill `pages`. They cost nothing until C uses them.
pub(super) fn add_items(gil: Gil, pages: Range<usize>, pieces: Vec<Rc<Piece>>) {
    // SAFETY: the pages are new, and each is entered below.
    let protect = || faults::are_heard(gil) && unsafe { faults::protect(&pages, libc::PROT_NONE) };
    let is_cold = pieces.len() > 1 && protect();
    for piece in pieces {
        if is_cold {
            twins::tag(piece.owner.twin(), Tag::Extras, true);
            faults::enter(gil, piece.pages.clone(), on_fault);
            PIECES.with_default(gil, |all| all.add_cold(piece.pages.start, vec![piece]));
        } else {
            add(piece);
        }
    }
}

/// Ends the pieces of items that have these pages.
pub(super) fn remove_items(gil: Gil, pages: Range<usize>) {
    for page in pages.step_by(PAGE) {
        PIECES.with_default(gil, |all| (all.remove_hot(page), all.remove_cold(page)));
        faults::leave(gil, page);
    }
}

fn parted(twin: Twin) {
    let (gil, key) = (twin.gil(), twin.0.as_ptr() as usize + THEIR_HEADER);
    let cold = PIECES.with_default(gil, |all| match all.remove_hot(key) {
        Some(_) => None,
        None => all.first_pages.get(&key).copied(),
    });
    if let Some(page) = cold {
        warm(gil, page);
        PIECES.with_default(gil, |all| all.remove_hot(key));
    }
    FORGET_ITEMS.wait()(twin);
}

/// Makes the pieces that start in a page hot. For structs that runs no other part of the bridge, which
/// may have touched a mirror at any moment. Their references then wait until C next has the turn.
fn warm(gil: Gil, first_page: usize) {
    let pieces = PIECES.with_default(gil, |all| all.remove_cold(first_page));
    let Some(first) = pieces.first() else { return };
    let pages = first.pages.clone();
    pieces.iter().for_each(|piece| piece.was_cold.set(true));
    // SAFETY: the pages hold only these copies, and the new ones take their place whole.
    unsafe {
        if matches!(first.layout, Layout::Struct(_)) {
            open(gil, &pages);
            pieces.iter().for_each(|piece| _ = piece.load(piece.ours, None));
        } else {
            // Other threads must never see the pages half filled, so they are filled elsewhere.
            without_fail(gil, || {
                let scratch = system::map(0, pages.len()).ok_or(OutOfMemory)?;
                first
                    .agreed()
                    .inspect(|[ours, _]| (scratch as *mut u8).copy_from(*ours as _, first.len));
                first.load(scratch, Some(&mut shown))?;
                Ok(system::move_over(scratch, pages.start, pages.len())
                    .then_some(())
                    .ok_or(OutOfMemory)?)
            });
        }
    }
    PIECES.with_default(gil, |all| pieces.into_iter().for_each(|piece| all.add_hot(piece)));
    turn::doubt(gil);
}

fn on_fault(gil: Gil, addresses: Range<usize>) {
    let pages: Vec<usize> = PIECES.with_default(gil, |all| {
        all.faults += 1;
        let touched = all.cold.range(..=addresses.start).next_back();
        let Some((&start, first)) = touched.filter(|it| it.1[0].pages.contains(&addresses.start))
        else {
            return Vec::new();
        };
        let kind = |pieces: &[Rc<Piece>]| std::mem::discriminant(&pieces[0].layout);
        let near = all.cold.range(start..addresses.end + all.faults / FAULTS_PER_STEP * PAGE);
        near.filter(|it| kind(it.1) == kind(first)).map(|it| *it.0).collect()
    });
    pages.into_iter().for_each(|page| warm(gil, page));
    if errands::has_stopped_other_code() {
        turn::to_c();
    }
}

fn store(gil: Gil, replaced: &mut Replaced) -> bool {
    let (written, is_due, is_open) = PIECES.with_default(gil, |all| {
        work::count(gil, all.words_per_turn);
        (
            all.select(
                #[inline(always)]
                |piece| piece.has_writes(),
            ),
            all.charge(),
            !all.hot.is_empty(),
        )
    });
    written.inspect(|written| store_writes(gil, written, replaced));
    is_due.then(|| cool(gil));
    is_open
}

#[cold]
fn store_writes(gil: Gil, written: &[Rc<Piece>], replaced: &mut Replaced) {
    copies::quietly(gil, || {
        let mut writes = Vec::new();
        let outcomes = Vec::from_iter(written.iter().map(|piece| piece.store(&mut writes)));
        piece::store_references(writes, replaced).and(outcomes.into_iter().collect())
    });
}

#[cold]
fn cool(gil: Gil) {
    let due = PIECES.with_default(gil, Pieces::due);
    if let Some(due) = due.filter(|due| !due.is_empty() && faults::are_heard(gil)) {
        let runs = due.chunk_by(|pieces, next| pieces[0].pages.end == next[0].pages.start);
        PIECES.with_default(gil, |all| runs.for_each(|run| all.cool(gil, run)));
    }
}

fn load(gil: Gil, may_be_other: bool) {
    let changed = PIECES.with_default(gil, |all| {
        all.faults = 0;
        all.select(
            #[inline(always)]
            |piece| may_be_other || piece.has_changes(),
        )
    });
    changed.inspect(|changed| load_changes(gil, changed));
}

#[cold]
fn load_changes(gil: Gil, changed: &[Rc<Piece>]) {
    // Loading one piece may end another.
    let is_hot = |piece: &&Rc<Piece>| {
        PIECES.with_default(gil, |all| {
            all.hot.get(&key(piece)).is_some_and(|it| Rc::ptr_eq(it, piece))
        })
    };
    // SAFETY: the place is the copy's own.
    let load = |piece: &Rc<Piece>| unsafe { piece.load(piece.ours, Some(&mut shown)) };
    without_fail(gil, || changed.iter().filter(is_hot).try_for_each(load));
}
