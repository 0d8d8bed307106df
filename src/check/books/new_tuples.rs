//! Tuples that C fills through `ob_item`. Each such store hands over a reference unannounced.

use super::ledger;
use crate::abi::PyObject;
use crate::check::place::calls::CallId;
use crate::object::tuple::Tuple;
use crate::object::{Gil, GilCell, Obj};

/// Only the newest are followed.
const MOST_TUPLES: usize = 32;

/// The tuples that a running call has made and still holds, and of which it has announced no store.
static TUPLES: GilCell<Vec<(Obj, CallId)>> = GilCell::new(Vec::new());

pub(crate) fn note(tuple: Obj, call: CallId) {
    TUPLES.with(tuple.gil(), |all| {
        all.drain(..all.len().saturating_sub(MOST_TUPLES));
        all.push((tuple, call));
    });
}

fn take(gil: Gil, is_wanted: impl Fn(Obj, CallId) -> bool) -> Option<(Obj, CallId)> {
    TUPLES.with(gil, |all| {
        all.iter().rposition(|entry| is_wanted(entry.0, entry.1)).map(|index| all.remove(index))
    })
}

/// C fills the tuple through the API, or it is being freed.
pub(crate) fn forget(object: Obj) {
    take(object.gil(), |tuple, _| tuple == object);
}

/// C announces a store into `slot`.
pub(crate) fn note_store(gil: Gil, slot: *mut *mut PyObject) {
    let has =
        |tuple: Tuple| (tuple.slots()..tuple.slots().wrapping_add(tuple.len())).contains(&slot);
    take(gil, |tuple, _| Tuple::of(tuple).is_some_and(has));
}

/// C gives up a reference to the object, which may then die.
pub(crate) fn before_release(object: Obj) {
    take(object.gil(), |tuple, _| tuple == object).into_iter().for_each(enter_stores);
}

pub(crate) fn close(gil: Gil, call: CallId) {
    while take(gil, |_, maker| maker == call).map(enter_stores).is_some() {}
}

fn enter_stores((tuple, call): (Obj, CallId)) {
    let Some(tuple) = Tuple::of(tuple) else { return };
    for item in tuple.items().iter().flatten() {
        let is_taken = |account: &ledger::Account| account.takes.iter().any(|t| t.call == call);
        if ledger::read(*item, is_taken) == Some(true) {
            ledger::release(*item, None, call);
        }
    }
}
