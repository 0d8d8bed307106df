//! Which of the places that took an object lost the references that leaked.
//!
//! Nothing says which take a later call releases. So takes are ranked by what is known of their
//! places, and where that leaves a tie, one report names them all.

use hashbrown::HashMap;

use crate::check::books::ledger::{Account, LEDGER, Reputation, Take, path};
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind, Step};
use crate::object::{Gil, GilCell, Guarded, Obj};

/// A report names at most this many places besides its first.
const MOST_RIVALS: usize = 15;
/// Takes whose code is further apart than this are not in one row.
const ROW_BYTES: usize = 4096;

#[derive(Default, Guarded)]
struct Suspicions {
    /// For each place, the searches in which what it took did not leak, less those in which it did.
    credit: HashMap<Option<Place>, isize>,
    /// A *row* is lines that take a shared object one after the other, as when each field starts
    /// as `None`. A release cancels the last of them, whichever it is really for, so they stand or
    /// fall together. This is the latest take that may belong to one.
    last: Option<(Obj, Site)>,
    /// Each member of a row, with its first. Lines that are a row for one object are not for others.
    firsts: HashMap<(Obj, Place), Place>,
    members: HashMap<(Obj, Place), Vec<Site>>,
}

static SUSPICIONS: GilCell<Option<Suspicions>> = GilCell::new(None);

/// Notes that C counts a reference to an object that much code shares, right after `previous`.
pub(crate) fn note_shared(object: Obj, site: Site, previous: Option<Place>) {
    SUSPICIONS.with_default(object.gil(), |Suspicions { last, firsts, members, .. }| {
        let before = last.replace((object, site)).filter(|last| last.0 == object);
        let Some((_, before)) = before.filter(|last| Some(last.1.place()) == previous) else {
            return;
        };
        let (place, earlier) = (site.place(), before.place());
        if (1..ROW_BYTES).contains(&place.address.abs_diff(earlier.address))
            && !firsts.contains_key(&(object, place))
        {
            let first = *firsts.entry((object, earlier)).or_insert(earlier);
            firsts.insert((object, place), first);
            members.entry((object, first)).or_insert_with(|| vec![before]).push(site);
        }
    });
}

/// The sites of the row that `site` is in, with its line of Python, or else itself.
fn row_of(object: Obj, site: Site) -> Vec<Site> {
    let row = SUSPICIONS.with_default(object.gil(), |Suspicions { firsts, members, .. }| {
        members.get(&(object, *firsts.get(&(object, site.place()))?)).cloned()
    });
    row.map_or(vec![site], |row| row.iter().map(|member| site.at(member.place())).collect())
}

fn add_credit(gil: Gil, take: &Take, change: isize) -> isize {
    let place = take.place();
    SUSPICIONS.with_default(gil, |all| {
        let credit = all.credit.entry(place).or_default();
        *credit += change;
        *credit
    })
}

fn credit(gil: Gil, take: &Take) -> isize {
    add_credit(gil, take, 0)
}

/// Notes that none of the account's new takes has leaked.
pub(crate) fn clear(gil: Gil, account: &Account) {
    for take in account.takes.iter().filter(|take| !take.is_old) {
        add_credit(gil, take, 1);
    }
}

/// The lowest is the likeliest to have leaked.
fn rank(gil: Gil, take: &Take) -> (bool, bool, Reputation, bool, bool) {
    let is_accused = |place| LEDGER.with_default(gil, |ledger| ledger.accused.contains(&place));
    let is_accused = take.place().is_some_and(is_accused);
    (take.is_old, !take.has_failed, take.reputation(gil), !is_accused, credit(gil, take) > 0)
}

/// Reports `lost` references, and takes them off the account.
pub(crate) fn lay(object: Obj, account: &mut Account, mut lost: isize) {
    let gil = object.gil();
    account.balance -= lost;
    let mut ranked: Vec<_> =
        account.takes.drain(..).rev().map(|take| (rank(gil, &take), take)).collect();
    if ranked.is_empty() {
        return faults::report(
            gil,
            Kind::Leak,
            Some(object),
            &[("taken", account.last_taken)],
            lost,
        );
    }
    ranked.sort_by_key(|entry| entry.0);
    // What no take accounts for goes to the likeliest.
    let recorded: isize = ranked.iter().map(|entry| entry.1.count as isize).sum();
    let surplus = u32::try_from((lost - recorded).max(0)).unwrap_or(u32::MAX);
    ranked[0].1.count = ranked[0].1.count.saturating_add(surplus);
    for equals in ranked.chunk_by(|left, right| left.0 == right.0) {
        let mut takes: Vec<Take> = equals.iter().map(|entry| entry.1).collect();
        if lost > 0 {
            lost -= charge(object, account, &mut takes, lost);
        }
        account.takes.extend(takes.into_iter().filter(|take| take.count > 0));
    }
    account.takes.sort_by_key(|take| take.call);
}

/// Reports up to `lost` references of takes that rank alike, and returns how many.
fn charge(object: Obj, account: &Account, takes: &mut [Take], lost: isize) -> isize {
    let held: isize = takes.iter().map(|take| take.count as isize).sum();
    let mut suspects = takes.to_vec();
    suspects.sort_by_key(|take| take.place().map(|place| (place.line, place.address, place.stack)));
    suspects.dedup_by_key(|take| take.place().map(|place| (place, place.stack)));
    let is_certain = lost >= held || suspects.len() == 1;
    let has_one_exit =
        takes.windows(2).all(|it| it[0].exit.map(Site::place) == it[1].exit.map(Site::place));
    let mut left = lost;
    for take in takes {
        let share = left.min(take.count as isize);
        (take.count, left) = (take.count - share as u32, left - share);
        if is_certain && share > 0 {
            // Of one place's takes, those that were released since may have left by another way.
            let exit = take.exit.filter(|_| lost >= held || has_one_exit);
            report(object, account, &Take { exit, ..*take }, &[], share);
        }
    }
    if !is_certain {
        report(object, account, &suspects[0], &suspects[1..], lost);
    }
    for suspect in &suspects {
        add_credit(object.gil(), suspect, -1);
    }
    lost - left
}

fn report(object: Obj, account: &Account, take: &Take, rivals: &[Take], count: isize) {
    let gil = object.gil();
    // Of two references that one call took, either may be the one that it failed to release.
    let is_same_call = |site: &Site| take.site.is_some_and(|own| own.is_beside(*site));
    let again = account.last_taken.filter(is_same_call).filter(|_| !object.is_none());
    let has_line = take.place().is_some_and(|place| place.address != 0);
    let mut steps: Vec<Step> = vec![("holder freed", account.holder_freed.filter(|_| !has_line))];
    let mut sites: Vec<Site> = Vec::new();
    let suspects = take.site.into_iter().chain(rivals.iter().filter_map(|rival| rival.site));
    for site in suspects.flat_map(|site| row_of(object, site)) {
        if sites.len() <= MOST_RIVALS && sites.iter().all(|known| path(*known) != path(site)) {
            steps.push((if sites.is_empty() { "taken" } else { "or taken" }, Some(site)));
            sites.push(site);
        }
    }
    let accused: Vec<_> = sites.iter().map(|site| site.place()).collect();
    let cancelled = take.cancelled.into_iter().flatten();
    for again in again.into_iter().chain(cancelled) {
        if sites.iter().all(|site| path(*site) != path(again)) {
            steps.push(("taken again", Some(again)));
            sites.push(again);
        }
    }
    if has_line && rivals.is_empty() {
        steps.push((faults::EXITS[usize::from(take.has_failed)], take.exit));
    }
    faults::report(gil, Kind::Leak, Some(object), &steps, count);
    LEDGER.with_default(gil, |ledger| ledger.accused.extend(accused));
}
