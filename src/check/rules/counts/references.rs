//! C takes or gives up a reference.

use super::{blame, foreign, kept_types, leaks, overdrafts, uses};
use crate::check::books::{ledger, new_tuples, quarantine};
use crate::check::place::calls::{self, Brief};
use crate::check::place::libraries;
use crate::check::place::sites::Place;
use crate::check::report::faults::{self, Kind};
use crate::host::kinds::named::MODULE_DEF;
use crate::object::statics::is_pinned;
use crate::object::{Obj, dying};

pub(crate) fn increment(object: Obj, place: Place) {
    let is_usable = uses::check(object, place) == object;
    object.own().leak();
    let call = calls::brief(object.gil(), place);
    if is_usable && !overdrafts::repay(object) {
        record_in(object, place, call);
    }
    if let Some(site) = call.site.filter(|_| is_pinned(object)) {
        blame::note_shared(object, site, calls::with(|call| call.previous));
    }
}

pub(crate) fn decrement(object: Obj, place: Place) {
    if quarantine::is_freed(object) {
        return release_again(object, place);
    }
    give(object, place);
    uses::follow(object);
    // SAFETY: C's reference, or the one that stands in for it, is given up.
    drop(unsafe { object.assume_owned() });
}

/// C now owns one more of the object's counts. That may make up for one that it gave too early.
pub(crate) fn take(object: Obj, place: Place) {
    if !overdrafts::repay(object) {
        record(object, place);
    }
}

/// C has a new reference from the API.
pub(crate) fn record(object: Obj, place: Place) {
    record_in(object, place, calls::brief(object.gil(), place));
}

fn record_in(object: Obj, place: Place, call: Brief) {
    let gil = object.gil();
    if leaks::is_uncounted(object) {
        return;
    }
    // Code that changes counts unseen can have no balance, but may be working for code that can.
    if libraries::is_silent(place.address) {
        foreign::taken(object, call.site);
        return ledger::edit(object, |account| account.last_taken = call.site);
    }
    if !call.is_call {
        calls::note_thread(gil);
    }
    leaks::before_take(object, call);
    ledger::take(object, call);
    foreign::given(object);
}

/// C hands a reference to the bridge. The result has a count to go with it.
pub(crate) fn hand_over(object: Obj, place: Place) -> Obj {
    if quarantine::is_freed(object) {
        return uses::check(object, place).own().leak();
    }
    give(object, place);
    if !place.is_function && !object.is_atom() && !is_pinned(object) {
        let site =
            calls::site(object.gil(), place).filter(|site| faults::giving(Some(*site)) == "stolen");
        site.inspect(|_| ledger::edit(object, |account| account.last_stolen = site));
    }
    object
}

/// C gives up a reference. If it has none, one is made up, so that no count goes wrong.
fn give(object: Obj, place: Place) {
    if leaks::is_uncounted(object) {
        return;
    }
    let gil = object.gil();
    let call = calls::brief(gil, place);
    let site = call.site;
    new_tuples::before_release(object);
    if !libraries::is_silent(place.address) {
        foreign::claim(object);
    }
    if object.as_type().is_some() {
        kept_types::note_release(object);
    }
    let source = ledger::release(object, site, call.id);
    if source == ledger::Source::EarlierCall && call.is_returning {
        leaks::note_untaken_result(object, site);
    } else if source == ledger::Source::EarlierCall && !is_pinned(object) {
        ledger::edit(object, |account| {
            let theft =
                account.last_stolen.filter(|it| site.is_some_and(|site| it.is_beside(site)));
            account.doubted_theft = theft.or(account.doubted_theft);
        });
    }
    let has_count = object.owners() > 0;
    if has_count && source != ledger::Source::Nobody {
        return;
    }
    // Instances own their types without the ledger's knowing, and a definition is not counted.
    let is_unrecorded = object.as_type().is_some()
        || object.is(MODULE_DEF)
        || dying::is_dying(object)
        || is_pinned(object) && libraries::any_is_silent();
    let is_excused = if libraries::is_silent(place.address) {
        // It may yet add the count, unseen, unless it has returned.
        has_count || !call.is_returning
    } else {
        has_count && is_unrecorded
    };
    if !is_excused {
        overdrafts::incur(object, site, call.id, !has_count || is_pinned(object));
    }
}

/// C releases a freed object. That is a new fault, unless it pairs with a use that was reported.
pub(crate) fn release_again(object: Obj, place: Place) {
    let gil = object.gil();
    if quarantine::was_taken_again(object) {
        return object.adjust_count(-1);
    }
    let grave = quarantine::grave(object);
    let mut steps = [
        ("released", calls::site(gil, place)),
        ("taken", grave.and_then(|grave| grave.taken)),
        ("already given up", grave.and_then(|grave| grave.released.or(grave.died))),
        ("earlier stolen", grave.and_then(|it| it.stolen.filter(|_| it.stolen != it.released))),
    ];
    overdrafts::lead_with_theft(&mut steps, grave.and_then(|grave| grave.doubted_theft));
    faults::report(gil, Kind::OverRelease, Some(object), &steps, 1);
}
