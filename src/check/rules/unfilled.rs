//! Tuples and lists that reach Python with an item missing.
//!
//! C may put a container inside another and fill it afterwards, as a decoder of cyclic data must.
//! So unless it is returned or passed to a call, it has until the end of C's function.

use hashbrown::{HashMap, HashSet};

use crate::check::calls::{self, CallId};
use crate::check::faults::{self, Kind, Step};
use crate::check::{State, ledger};
use crate::host::HostRef;
use crate::host::containers::list_items;
use crate::object::tuple::Tuple;
use crate::object::{Obj, cell};

struct Unfinished {
    /// The call that may still fill the gaps, until it ends or is reported.
    call: Option<CallId>,
    gaps: HashSet<usize>,
    steps: [Step; 2],
}

static UNFINISHED: State<HashMap<Obj, Unfinished>> = State::new();

pub(crate) fn escaped(container: Obj, index: usize, doomed: bool) {
    let call = calls::current();
    let made = ledger::read(container, |account| {
        account.takes.first().map_or(account.last_taken, |take| take.site)
    });
    let verb = if call.is_returning() { "returned" } else { "passed" };
    let steps = [("made", made.flatten()), (verb, calls::site(call.place()))];
    let is_seen = doomed || call.is_returning() || call.place().action.contains("Call");
    let is_due = UNFINISHED.with(|all| {
        let new = || Unfinished { call: Some(call.id), gaps: HashSet::new(), steps };
        let entry = all.entry(container).or_insert_with(new);
        entry.gaps.insert(index);
        entry.call.take_if(|_| is_seen).is_some()
    });
    if is_due {
        faults::report(Kind::UnfilledItem, Some(container), &steps, 1);
    }
}

/// C stores an item in a list. True if that replaces the `None` which stood in a gap.
pub(crate) fn filled(list: Obj, index: usize) -> bool {
    UNFINISHED.with(|all| all.get_mut(&list).is_some_and(|entry| entry.gaps.remove(&index)))
}

pub(crate) fn forget(container: Obj) {
    UNFINISHED.with(|all| (!all.is_empty()).then(|| all.remove(&container)));
}

/// Reports what a finished call has left unfilled where Python can reach it.
pub(crate) fn settle(call: CallId) {
    let ended: Vec<_> = UNFINISHED.with(|all| {
        all.retain(|_, entry| !entry.gaps.is_empty());
        let ending = |(container, entry): (&Obj, &mut Unfinished)| {
            entry.call.take_if(|id| *id == call)?;
            Some((*container, entry.gaps.clone(), entry.steps))
        };
        all.iter_mut().filter_map(ending).collect()
    });
    for (container, gaps, steps) in ended {
        let Some(twin) = cell::twin_of(container).filter(|twin| twin.is_shared()) else { continue };
        let is_gap = |index: &usize| match Tuple::of(container) {
            Some(tuple) => tuple.items().get(*index) == Some(&None),
            None => list_items(twin.into()).get(*index) == Some(&Some(HostRef::none())),
        };
        if gaps.iter().any(is_gap) {
            faults::report(Kind::UnfilledItem, Some(container), &steps, 1);
        }
    }
}
