//! The search for references that C owns and has no pointer to.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashSet;

use super::{blame, news, overdrafts};
use crate::check::books::blocks;
use crate::check::books::ledger::{self, Account, LEDGER, Ledger, Path, Reputation};
use crate::check::books::pointers::{self, Pointers};
use crate::check::books::quarantine;
use crate::check::place::calls::{self, Brief, Call, CallId};
use crate::check::place::libraries;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind};
use crate::host::builtins::capsule::Capsule;
use crate::object::bytes::Bytes;
use crate::object::statics::{self, is_pinned};
use crate::object::text::Text;
use crate::object::{Gil, GilCell, Guarded, Obj, dying};

#[derive(Default, Guarded)]
struct Leaks {
    /// Functions that have returned an ordinary object which an earlier call took, as a `pop` does.
    movers: HashSet<Place>,
    /// Whether the user wants to hear of what a module's set-up leaks.
    reports_set_up: bool,
}

static LEAKS: GilCell<Option<Leaks>> = GilCell::new(None);

pub(crate) fn report_set_up(gil: Gil, is_wanted: bool) {
    LEAKS.with_default(gil, |leaks| leaks.reports_set_up = is_wanted);
}

/// Whether the project supports a Python on which `None` and its kin need their counts.
pub(crate) static COUNTS_IMMORTALS: AtomicBool = AtomicBool::new(false);

#[inline]
pub(crate) fn is_uncounted(object: Obj) -> bool {
    libraries::is_immortal(object) && !COUNTS_IMMORTALS.load(Relaxed)
}

/// A function returns a reference that an earlier call took. It either moves that out of C's
/// memory, or leaves the pointer there without one.
pub(crate) fn note_untaken_result(object: Obj, site: Option<Site>) {
    let gil = object.gil();
    let Some(place) = site.map(Site::place) else { return };
    if !is_pinned(object) {
        LEAKS.with_default(gil, |leaks| leaks.movers.insert(place));
    } else if LEAKS.with_default(gil, |leaks| leaks.movers.contains(&place)) {
        return;
    }
    LEDGER.with_default(gil, |ledger| ledger.change(object).returned_untaken = site);
}

/// The objects whose overdrafts are due, each with the number of tuple slots that hold it.
pub(crate) fn due_overdrafts(gil: Gil) -> impl Iterator<Item = (Obj, isize)> {
    let due = overdrafts::due(gil, &calls::running(gil));
    let found = pointers::search(&due);
    due.into_iter().zip(found).map(|(object, found)| (object, found.in_tuples))
}

pub(crate) fn resolve_overdrafts(gil: Gil) {
    overdrafts::resolve_all(due_overdrafts(gil));
}

/// The objects that C holds, and no running call has taken, with the pointers to each.
fn held_by_c(gil: Gil, is_wanted: impl Fn(&Account) -> bool) -> Vec<(Obj, Pointers)> {
    let running: Vec<CallId> = calls::running(gil);
    let is_at_rest =
        |account: &Account| !account.takes.iter().any(|take| running.contains(&take.call));
    let mut held: Vec<Obj> = LEDGER.with_default(gil, |ledger| {
        let accounts = ledger.accounts.iter();
        let held = accounts.filter(|(_, account)| is_wanted(account) && is_at_rest(account));
        held.map(|(object, _)| *object).collect()
    });
    held.retain(|object| {
        let is_there = blocks::holds(*object) && !quarantine::is_freed(*object);
        if !is_there {
            ledger::close(*object);
        }
        is_there && !dying::is_dying(*object) && !is_uncounted(*object)
    });
    let mut found = pointers::search(&held);
    add_pointers_to_contents(&held, &mut found);
    held.into_iter().zip(found).collect()
}

/// C may keep a reference for the sake of an object's text or a capsule's pointer, and point only to that.
fn add_pointers_to_contents(objects: &[Obj], found: &mut [Pointers]) {
    let contents = |object: &Obj| {
        let data = Bytes::borrowed(object).map(|bytes| bytes.as_slice().as_ptr() as usize);
        let data = data.or_else(|| Some(object.fields::<Capsule>()?.fields.pointer as usize));
        data.or_else(|| Text::of(*object).map(Text::utf8_address)).filter(|at| *at != 0)
    };
    let missing = |object, found: &Pointers| ledger::balance(object) - found.elsewhere;
    let short = objects.iter().zip(found).filter(|(object, found)| missing(**object, found) > 0);
    let (addresses, short): (Vec<_>, Vec<_>) =
        short.filter_map(|each| Some((contents(each.0)? & !7, each))).unzip();
    for ((object, found), to_contents) in short.into_iter().zip(pointers::count(&addresses)) {
        found.elsewhere += to_contents.elsewhere.min(missing(*object, found));
    }
}

/// Lowers the balance to what the count allows, and returns the references without a pointer.
fn unexplained(object: Obj, account: &mut Account, pointers: Pointers) -> isize {
    let counted = statics::counted_owners(object);
    account.balance = account.balance.min(counted - pointers.in_tuples).max(0);
    account.balance - pointers.elsewhere - account.entrusted
}

/// Writes off what a module's set-up keeps for good. That happens once, so it cannot pile up.
pub(crate) fn forgive_import(gil: Gil) {
    for (object, pointers) in
        held_by_c(gil, |account| account.takes.iter().any(|take| take.at_import))
    {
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
        if LEAKS.with_default(gil, |leaks| leaks.reports_set_up) && !is_pinned(object) {
            for (site, count) in written_off {
                faults::report(gil, Kind::Leak, Some(object), &[("taken", site)], count);
            }
        }
    }
}

/// The first time that a place's reference outlives its call, looks whether it was stored. That
/// tells which is to blame when an object that several places hold turns out to leak.
pub(crate) fn examine(gil: Gil, ended: &Call, has_failed: bool) {
    let (call, mut unknown) = (ended.id, Vec::<(Obj, Vec<Path>)>::new());
    while let Some((_, object)) =
        LEDGER.with_default(gil, |all| all.recent.pop_if(|last| last.0 >= call))
    {
        let places = LEDGER.with_default(gil, |Ledger { accounts, reputations, .. }| {
            let takes =
                accounts.get_mut(&object).into_iter().flat_map(|account| &mut account.takes);
            let own = takes.filter(|take| take.call == call).filter_map(|take| {
                take.has_failed = has_failed;
                take.exit = ended.last_place.and_then(|place| ended.site(gil, place));
                take.site.map(ledger::path)
            });
            let is_open = |path: &Path| {
                reputations
                    .get(path)
                    .is_none_or(|it| matches!(it, Reputation::Doubted | Reputation::Unknown))
            };
            own.filter(is_open).collect::<Vec<_>>()
        });
        if !places.is_empty() && unknown.iter().all(|entry| entry.0 != object) {
            unknown.push((object, places));
        }
    }
    let objects: Vec<_> = unknown.iter().map(|entry| entry.0).collect();
    for ((object, places), pointers) in unknown.into_iter().zip(pointers::search(&objects)) {
        let (has_grown, has_others) = ledger::edit(object, |account| {
            (measure(account, pointers), account.takes.iter().any(|take| take.call != call))
        });
        LEDGER.with_default(gil, |Ledger { reputations, has_doubts, .. }| {
            for path in places {
                let reputation = match has_grown {
                    true if has_others && !reputations.contains_key(&path) => Reputation::Doubted,
                    true => Reputation::Lost,
                    false => Reputation::Stored,
                };
                *has_doubts |= reputation == Reputation::Doubted;
                reputations.insert(path, reputation);
            }
        });
    }
}

/// Whether more of C's references lack a pointer than when that was last asked.
fn measure(account: &mut Account, pointers: Pointers) -> bool {
    let unstored = (account.balance - pointers.elsewhere).max(0);
    unstored > std::mem::replace(&mut account.unstored, unstored)
}

/// C is about to take the object. At a place that is in doubt, what is missing now is not its fault.
#[inline]
pub(crate) fn before_take(object: Obj, call: Brief) {
    let is_due = LEDGER.with_default(
        object.gil(),
        |Ledger { reputations, has_doubts, accounts, .. }| {
            let path = call.site.filter(|_| *has_doubts).map(ledger::path);
            let is_first =
                |account: &Account| account.takes.iter().all(|take| take.call != call.id);
            path.is_some_and(|path| reputations.get(&path) == Some(&Reputation::Doubted))
                && accounts.get(&object).is_some_and(is_first)
        },
    );
    if is_due {
        let pointers = pointers::search(&[object])[0];
        ledger::edit(object, |account| measure(account, pointers));
        // If the take does not outlive this call, the doubt is not worth another search.
        let path = call.site.map(|site| (ledger::path(site), Reputation::Unknown));
        LEDGER.with_default(object.gil(), |ledger| ledger.reputations.extend(path));
    }
}

/// Reports each leak once. Unless `with_old`, it looks only at what was taken since the last search.
/// Overdrafts should just have been resolved.
pub(crate) fn search(gil: Gil, with_old: bool) {
    news::note_search(gil);
    let is_held = |account: &Account| {
        let is_new =
            || account.returned_untaken.is_some() || account.takes.iter().any(|take| !take.is_old);
        account.buffers > 0 || account.balance > 0 && (with_old || is_new())
    };
    for (object, pointers) in held_by_c(gil, is_held) {
        let mut account = ledger::edit(object, std::mem::take);
        judge(object, &mut account, pointers);
        ledger::edit(object, |place| *place = account);
    }
}

fn judge(object: Obj, account: &mut Account, pointers: Pointers) {
    let gil = object.gil();
    let mut lost = unexplained(object, account, pointers);
    // A view on the stack of a running call has no take to show for it, if its exporter is silent.
    let buffers = account.buffers - pointers.elsewhere;
    if buffers > 0 && (!account.takes.is_empty() || calls::running(gil).is_empty()) {
        let steps = [("requested", account.buffer_taken)];
        faults::report(gil, Kind::BufferLeak, Some(object), &steps, buffers);
        account.buffers -= buffers;
        account.balance -= buffers.min(lost.max(0));
        lost -= buffers.min(lost.max(0));
    }
    // Many hold `None`, so its balance hides a missing reference that the pointers give away.
    let uncounted = (pointers.elsewhere - account.balance).max(0);
    let shortfall = uncounted - std::mem::replace(&mut account.uncounted_pointers, uncounted);
    let suspect = account.returned_untaken.take_if(|_| is_pinned(object) || uncounted == 0);
    if suspect.is_some() && shortfall > 0 {
        faults::report(gil, Kind::OverRelease, Some(object), &[("returned", suspect)], shortfall);
        object.adjust_count(shortfall);
        account.balance += shortfall;
        account.uncounted_pointers -= shortfall;
    }
    // A spare reference costs nothing if the object is immortal, or is an extension's own variable.
    let is_variable =
        || object.as_type().is_none() && libraries::is_extension(object.ptr() as usize);
    let is_harmless = lost > 0 && (libraries::is_immortal(object) || is_variable());
    news::note_verdict(gil, account, lost <= 0 || is_harmless);
    if is_harmless {
        account.balance -= lost;
    } else if lost > 0 {
        blame::lay(object, account, lost);
    } else {
        blame::clear(gil, account);
    }
    account.unstored = 0;
    if account.balance == 0 {
        account.takes.clear();
    }
    account.takes.iter_mut().for_each(|take| take.is_old = true);
}
