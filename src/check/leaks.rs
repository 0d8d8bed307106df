//! The search for references that C owns and has no pointer to.

use hashbrown::HashSet;

use super::blocks::{self, Pointers};
use super::calls::{self, CallId};
use super::faults::{self, Kind, Step};
use super::ledger::{self, Account, LEDGER, Reputation, Take};
use super::sites::{Place, Site};
use super::{State, debts, quarantine};
use crate::host::start::is_pinned;
use crate::object::statics::STATIC_COUNT;
use crate::object::{GilCell, Obj, dealloc};

/// Functions that have returned an ordinary object which an earlier call took, as a `pop` does.
static MOVERS: State<HashSet<Place>> = State::new();

/// Whether the user wants to hear of what a module's set-up leaks.
pub(super) static REPORTS_SET_UP: GilCell<bool> = GilCell::new(false);

/// A function returns a reference that an earlier call took. It either moves that out of C's
/// memory, or leaves the pointer there without one.
pub(super) fn note_untaken_result(object: Obj, site: Option<Site>) {
    let Some(place) = site.map(Site::place) else { return };
    if !is_pinned(object) {
        MOVERS.with(|movers| movers.insert(place));
    } else if MOVERS.with(|movers| movers.contains(&place)) {
        return;
    }
    ledger::edit(object, |account| account.returned_untaken = site);
}

pub(super) fn settle_debts() {
    let due = debts::due(&calls::running());
    let found = blocks::search(&due);
    debts::settle_all(due.into_iter().zip(found).map(|(object, found)| (object, found.in_tuples)));
}

/// The objects that C holds, and no running call has taken, with the pointers to each.
fn survey(is_wanted: impl Fn(&Account) -> bool) -> Vec<(Obj, Pointers)> {
    let running: Vec<CallId> = calls::running();
    let is_quiet =
        |account: &Account| !account.takes.iter().any(|take| running.contains(&take.call));
    let mut held: Vec<Obj> = LEDGER.with(|ledger| {
        let accounts = ledger.accounts.iter();
        let held = accounts.filter(|(_, account)| is_wanted(account) && is_quiet(account));
        held.map(|(object, _)| *object).collect()
    });
    held.retain(|object| {
        let is_there = blocks::holds(*object) && !quarantine::is_freed(*object);
        if !is_there {
            ledger::close(*object);
        }
        is_there && !dealloc::is_dying(*object)
    });
    let found = blocks::search(&held);
    held.into_iter().zip(found).collect()
}

/// Lowers the balance to what the count allows, and returns the references without a pointer.
fn unexplained(object: Obj, account: &mut Account, pointers: Pointers) -> isize {
    let counted = object.owners() - if is_pinned(object) { STATIC_COUNT } else { 0 };
    account.balance = account.balance.min(counted - pointers.in_tuples).max(0);
    account.balance - pointers.elsewhere - account.entrusted
}

/// Writes off what a module's set-up keeps for good. That happens once, so it cannot pile up.
pub(super) fn forgive_import() {
    for (object, pointers) in survey(|account| account.takes.iter().any(|take| take.at_import)) {
        let mut written_off = Vec::new();
        ledger::edit(object, |account| {
            let mut lost = unexplained(object, account, pointers).max(0);
            for take in account.takes.iter_mut().filter(|take| take.at_import) {
                let forgiven = lost.min(take.count as isize);
                written_off.extend((forgiven > 0).then_some((take.site, forgiven)));
                (take.count, take.at_import) = (take.count - forgiven as u32, false);
                take.is_old = true;
                lost -= forgiven;
                account.balance -= forgiven;
            }
            account.takes.retain(|take| take.count > 0);
        });
        // A static object cannot be freed, so a spare reference to it is no leak.
        if REPORTS_SET_UP.get() && !is_pinned(object) {
            for (site, count) in written_off {
                faults::report(Kind::Leak, Some(object), &[("taken", site)], count);
            }
        }
    }
}

fn reputation(take: &Take) -> Reputation {
    let known = |site: Site| LEDGER.with(|ledger| ledger.reputations.get(&site.place()).copied());
    take.site.and_then(known).unwrap_or(Reputation::Unknown)
}

/// The first time that a place's reference outlives its call, looks whether it was stored. That
/// tells which is to blame when an object that several places hold turns out to leak.
pub(super) fn examine(call: CallId, has_failed: bool) {
    let mut unknown: Vec<(Obj, Site)> = Vec::new();
    while let Some((_, object)) = LEDGER.with(|all| all.recent.pop_if(|last| last.0 >= call)) {
        let last = LEDGER.with(|ledger| {
            let takes = &mut ledger.accounts.get_mut(&object)?.takes;
            let own = takes.iter_mut().filter(|take| take.call == call);
            own.for_each(|take| take.has_failed = has_failed);
            takes.last().copied()
        });
        let new = last.filter(|take| take.call == call && reputation(take) == Reputation::Unknown);
        unknown.extend(new.and_then(|take| Some((object, take.site?))));
    }
    unknown.dedup();
    let objects: Vec<_> = unknown.iter().map(|entry| entry.0).collect();
    for ((object, site), pointers) in unknown.into_iter().zip(blocks::search(&objects)) {
        let has_grown = ledger::edit(object, |account| {
            let unstored = (account.balance - pointers.elsewhere).max(0);
            unstored > std::mem::replace(&mut account.unstored, unstored)
        });
        let reputation = if has_grown { Reputation::Lost } else { Reputation::Stored };
        LEDGER.with(|ledger| ledger.reputations.insert(site.place(), reputation));
    }
}

/// Reports each leak once. Unless `with_old`, it looks only at what was taken since the last search.
pub(super) fn search(with_old: bool) {
    settle_debts();
    let is_held = |account: &Account| {
        let is_new =
            || account.returned_untaken.is_some() || account.takes.iter().any(|take| !take.is_old);
        account.buffers > 0 || account.balance > 0 && (with_old || is_new())
    };
    for (object, pointers) in survey(is_held) {
        let mut account = ledger::edit(object, std::mem::take);
        judge(object, &mut account, pointers);
        ledger::edit(object, |place| *place = account);
    }
}

fn judge(object: Obj, account: &mut Account, pointers: Pointers) {
    let mut lost = unexplained(object, account, pointers);
    // A view on the stack of a running call has no take to show for it, if its exporter is silent.
    let buffers = account.buffers - pointers.elsewhere;
    if buffers > 0 && (!account.takes.is_empty() || calls::running().is_empty()) {
        let steps = [("requested", account.buffer_taken)];
        faults::report(Kind::BufferLeak, Some(object), &steps, buffers);
        account.buffers -= buffers;
        account.balance -= buffers.min(lost.max(0));
        lost -= buffers.min(lost.max(0));
    }
    // Many hold `None`, so its balance hides a missing reference that the pointers give away.
    let uncounted = (pointers.elsewhere - account.balance).max(0);
    let shortfall = uncounted - std::mem::replace(&mut account.uncounted_pointers, uncounted);
    let suspect = account.returned_untaken.take_if(|_| is_pinned(object) || uncounted == 0);
    if suspect.is_some() && shortfall > 0 {
        faults::report(Kind::OverRelease, Some(object), &[("returned", suspect)], shortfall);
        object.adjust_count(shortfall);
        account.balance += shortfall;
        account.uncounted_pointers -= shortfall;
    }
    if lost > 0 {
        blame(object, account, lost);
    }
    account.unstored = 0;
    if account.balance == 0 {
        account.takes.clear();
    }
    account.takes.iter_mut().for_each(|take| take.is_old = true);
}

/// Lays `lost` references to the takes that are likeliest to have leaked them.
fn blame(object: Obj, account: &mut Account, mut lost: isize) {
    let place = |take: &Take| take.site.map(Site::place);
    let rank = |take: &Take| (take.is_old, !take.has_failed, reputation(take));
    account.takes.reverse();
    account.takes.sort_by_key(rank);
    account.balance -= lost;
    let mut blamed = Vec::new();
    for take in &mut account.takes {
        let share = lost.min(take.count as isize);
        blamed.extend((share > 0).then_some((*take, share)));
        take.count -= share as u32;
        lost -= share;
    }
    match blamed.first_mut() {
        Some(first) => first.1 += lost,
        None => faults::report(Kind::Leak, Some(object), &[("taken", account.last_taken)], lost),
    }
    account.takes.retain(|take| take.count > 0);
    for (take, count) in blamed {
        let is_rival = |other: &&Take| place(other) != place(&take) && rank(other) == rank(&take);
        // Of two references that one call took, either may be the one that it failed to release.
        let is_same_call = |site: &Site| take.site.is_some_and(|own| own.is_beside(*site));
        let again = account.last_taken.filter(is_same_call).filter(|_| !object.is_none());
        let has_line = place(&take).is_some_and(|place| place.address != 0);
        let steps: [Step; 4] = [
            ("holder freed", account.holder_freed.filter(|_| !has_line)),
            ("taken", take.site),
            ("or taken", account.takes.iter().find(is_rival).and_then(|other| other.site)),
            ("taken again", again),
        ];
        faults::report(Kind::Leak, Some(object), &steps, count);
    }
    account.takes.reverse();
}
