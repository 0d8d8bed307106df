//! Tuples and lists that reach Python with an item missing.
//!
//! C may put a container inside another and fill it afterwards, as a decoder of cyclic data must.
//! So unless it is returned or passed to a call, it has until the end of C's function.

use hashbrown::{HashMap, HashSet};

use crate::check::books::ledger;
use crate::check::place::calls::{self, CallId};
use crate::check::report::faults::{self, Kind, Step};
use crate::host::HostRef;
use crate::host::cpython::containers::HostList;
use crate::object::tuple::Tuple;
use crate::object::{Gil, GilCell, Guarded, Obj, cell};

#[derive(Guarded)]
struct Unfinished {
    /// The call that may still fill the empty slots, until it ends or is reported.
    call: Option<CallId>,
    empty: HashSet<usize>,
    steps: [Step; 2],
}

static UNFINISHED: GilCell<Option<HashMap<Obj, Unfinished>>> = GilCell::new(None);

pub(crate) fn escaped(container: Obj, index: usize) {
    let gil = container.gil();
    let call = calls::current();
    let made = ledger::read(container, |account| {
        account.takes.first().map_or(account.last_taken, |take| take.site)
    });
    let verb = if call.is_returning() { "returned" } else { "passed" };
    let steps = [("made", made.flatten()), (verb, calls::site(gil, call.place()))];
    let is_seen = call.is_returning() || call.place().action.contains("Call");
    let is_due = UNFINISHED.with_default(gil, |all| {
        let new = || Unfinished { call: Some(call.id), empty: HashSet::new(), steps };
        let entry = all.entry(container).or_insert_with(new);
        entry.empty.insert(index);
        entry.call.take_if(|_| is_seen).is_some()
    });
    if is_due {
        faults::report(gil, Kind::UnfilledItem, Some(container), &steps, 1);
    }
}

/// C stores an item in a list. True if that replaces the `None` which stood in an empty slot.
pub(crate) fn filled(list: Obj, index: usize) -> bool {
    UNFINISHED.with_default(list.gil(), |all| {
        all.get_mut(&list).is_some_and(|entry| entry.empty.remove(&index))
    })
}

pub(crate) fn forget(container: Obj) {
    UNFINISHED
        .with_default(container.gil(), |all| (!all.is_empty()).then(|| all.remove(&container)));
}

/// Reports what a finished call has left unfilled where Python can reach it.
pub(crate) fn report(gil: Gil, call: CallId) {
    let ended: Vec<_> = UNFINISHED.with_default(gil, |all| {
        all.retain(|_, entry| !entry.empty.is_empty());
        let ending = |(container, entry): (&Obj, &mut Unfinished)| {
            entry.call.take_if(|id| *id == call)?;
            Some((*container, entry.empty.clone(), entry.steps))
        };
        all.iter_mut().filter_map(ending).collect()
    });
    for (container, empty, steps) in ended {
        let Some(twin) = cell::twin_of(container).filter(|_| cell::is_held_by_host(container))
        else {
            continue;
        };
        let is_empty = |index: &usize| match Tuple::of(container) {
            Some(tuple) => tuple.items().get(*index) == Some(&None),
            None => {
                HostList::of(twin.into()).and_then(|list| list.get(*index)) == Some(HostRef::none())
            }
        };
        if empty.iter().any(is_empty) {
            faults::report(gil, Kind::UnfilledItem, Some(container), &steps, 1);
        }
    }
}
