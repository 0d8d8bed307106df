//! C takes or gives up a reference.

use std::ffi::{c_int, c_void};

use crate::abi::{self, PyObject};
use crate::check::faults::{self, Kind};
use crate::check::ledger::{self, Source};
use crate::check::sites::Place;
use crate::check::{api, blame, calls, debts, leaks, libraries, quarantine, uses};
use crate::host::builtins::MODULE_DEF;
use crate::host::start::is_pinned;
use crate::object::{Obj, dealloc};

type Handler = unsafe extern "C" fn(*mut PyObject, c_int, c_int, *mut *mut PyObject, *mut c_void);

unsafe extern "C" {
    static mut cagelink_on_event: Option<Handler>;
    fn cagelink_event(object: *mut PyObject, line: c_int, event: c_int, slot: *mut *mut PyObject);
}

pub(crate) fn start() {
    // SAFETY: no extension is loaded yet, so nothing reads either.
    unsafe {
        cagelink_on_event = Some(on_event);
        crate::capi::CHECKER = Some(cagelink_event);
    }
}

unsafe extern "C" fn on_event(
    object: *mut PyObject,
    line: c_int,
    event: c_int,
    slot: *mut *mut PyObject,
    caller: *mut c_void,
) {
    let action = match event {
        abi::CAGELINK_INCREF => "Py_INCREF",
        abi::CAGELINK_DECREF => "Py_DECREF",
        _ => "PyTuple_SET_ITEM",
    };
    let place = Place { address: caller as usize, is_function: false, line: line as u32, action };
    // SAFETY: C passes null or an object, which is in quarantine if it was freed.
    let object = unsafe { Obj::new(object) };
    let work = || match (event, object) {
        // SAFETY: the headers pass the slot of a tuple.
        (abi::CAGELINK_FILL, item) => unsafe { fill(slot, item, place) },
        (_, None) => faults::report(Kind::NullObject, None, &[("used", calls::site(place))], 1),
        (abi::CAGELINK_INCREF, Some(object)) => increment(object, place),
        (_, Some(object)) => decrement(object, place),
    };
    api::with_gil(place, object, || calls::within(place, work));
}

fn increment(object: Obj, place: Place) {
    let is_usable = uses::check(object, place) == object;
    object.adjust_count(1);
    if is_usable {
        take(object, place);
    }
    if let Some(site) = is_pinned(object).then(|| calls::site(place)).flatten() {
        blame::note_shared(object, site, calls::with(|call| call.previous));
    }
}

fn decrement(object: Obj, place: Place) {
    if quarantine::is_freed(object) {
        return quarantine::release_again(object, place);
    }
    give(object, place);
    // SAFETY: C's reference, or the one that stands in for it, is given up.
    drop(unsafe { object.assume_owned() });
}

/// `PyTuple_SET_ITEM` takes over the item, and leaves the old one to C.
unsafe fn fill(slot: *mut *mut PyObject, item: Option<Obj>, place: Place) {
    let item = item.map(|item| hand_over(item, place));
    // SAFETY: the caller passes a slot that holds null or an object.
    let old = unsafe { slot.cast::<Option<Obj>>().replace(item) };
    if let Some(old) = old.filter(|old| !quarantine::is_freed(*old)) {
        take(old, place);
    }
}

/// C now owns one more of the object's counts. That may make up for one that it gave too early.
pub(crate) fn take(object: Obj, place: Place) {
    if !debts::repay(object) {
        record(object, place);
    }
}

/// C has a new reference from the API.
pub(crate) fn record(object: Obj, place: Place) {
    let call = calls::brief(place);
    // Code that changes counts unseen can have no balance, and so no leak is laid to it.
    if libraries::is_silent(place.address) {
        return ledger::edit(object, |account| account.last_taken = call.site);
    }
    if !call.is_call {
        calls::note_thread();
    }
    ledger::take(object, call);
}

/// C hands a reference to the bridge. The result has a count to go with it.
pub(crate) fn hand_over(object: Obj, place: Place) -> Obj {
    if quarantine::is_freed(object) {
        return uses::check(object, place).own().leak();
    }
    give(object, place);
    object
}

/// C gives up a reference. If it has none, one is made up, so that no count goes wrong.
fn give(object: Obj, place: Place) {
    let call = calls::brief(place);
    let site = call.site;
    let source = ledger::release(object, site, call.id);
    if source == Source::EarlierCall && call.is_returning {
        leaks::note_untaken_result(object, site);
    }
    let has_count = object.owners() > 0;
    if has_count && source != Source::Nobody {
        return;
    }
    // Instances own their types without the ledger's knowing, and a definition is not counted.
    let is_unrecorded = object.as_type().is_some()
        || object.is(MODULE_DEF)
        || dealloc::is_dying(object)
        || is_pinned(object) && libraries::any_is_silent();
    let is_excused = if libraries::is_silent(place.address) {
        // It may yet add the count, unseen, unless it has returned.
        has_count || !call.is_returning
    } else {
        has_count && is_unrecorded
    };
    if !is_excused {
        debts::incur(object, site, call.id, !has_count || is_pinned(object));
    }
}
