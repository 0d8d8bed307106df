//! Calls that must come in pairs: recursion guards, GIL states, marks of a `repr`, and locks.

use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::{Place, Spot};
use crate::check::report::faults::{self, Kind};
use crate::host::support::stack;
use crate::object::{Gil, GilCell, Guarded};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pair {
    Recursion,
    GilState,
    Repr,
}

impl Pair {
    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Recursion => ["Py_EnterRecursiveCall", "Py_LeaveRecursiveCall"],
            Self::GilState => ["PyGILState_Ensure", "PyGILState_Release"],
            Self::Repr => ["Py_ReprEnter", "Py_ReprLeave"],
        }
    }
}

#[derive(Guarded)]
struct Open {
    pair: Pair,
    thread: libc::pthread_t,
    /// The call from Python that it is in, if any. A thread of C's may keep its state for good.
    call: Option<CallId>,
    spot: Spot,
}

static OPEN: GilCell<Vec<Open>> = GilCell::new(Vec::new());

pub(crate) fn open(gil: Gil, pair: Pair, place: Place) {
    let call = calls::with(|call| (call.function.address != 0).then_some(call.id));
    let open = Open { pair, thread: stack::this_thread(), call, spot: calls::spot(place) };
    OPEN.with(gil, |all| all.push(open));
}

pub(crate) fn close(gil: Gil, pair: Pair, place: Place) {
    let is_it = |open: &Open| open.pair == pair && open.thread == stack::this_thread();
    let found = OPEN.with(gil, |all| all.iter().rposition(is_it).map(|at| all.remove(at)));
    // A mark that is not there is simply not removed.
    if found.is_none() && pair != Pair::Repr {
        report(calls::spot(place), format!("no {} of this thread is open", pair.names()[0]));
    }
}

/// Reports what calls that have returned left open.
pub(crate) fn search(gil: Gil) {
    let running = calls::running(gil);
    let is_left = |open: &mut Open| open.call.is_some_and(|call| !running.contains(&call));
    for open in OPEN.with(gil, |all| Vec::from_iter(all.extract_if(.., is_left))) {
        report(open.spot, format!("the function returned without {}", open.pair.names()[1]));
    }
}

/// C releases a lock at `place` that nobody holds. It needs no GIL.
pub(crate) fn report_unheld(place: Place) {
    report(calls::spot(place), "the lock is not held".into());
}

fn report(spot: Spot, note: String) {
    faults::anywhere(Kind::Unpaired, None, &[("called", Some(spot))], note);
}
