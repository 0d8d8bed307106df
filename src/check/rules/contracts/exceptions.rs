//! The exception that is set, against what C returns, calls and clears.

use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries};
use crate::check::report::faults::{self, Kind};
use crate::host::cpython::exception;
use crate::host::{HostRef, Res, error, fail, sys};
use crate::object::{Gil, Obj};

fn report(gil: Gil, kind: Kind, object: Option<Obj>, steps: &[(&'static str, Option<Place>)]) {
    let site =
        |(what, place): &(_, Option<Place>)| (*what, place.and_then(|at| calls::site(gil, at)));
    faults::report(gil, kind, object, &Vec::from_iter(steps.iter().map(site)), 1);
}

/// The function that the bridge called has returned success, and `result` if that is an object.
pub(crate) fn check_success(gil: Gil, result: Option<Obj>) {
    let is_excused = calls::with(|call| call.began_with_exception || call.has_stand_in);
    if !is_excused && error::occurred().is_some() {
        let call = calls::current();
        let steps = [("exception set", call.raised), ("returned", Some(call.function))];
        report(gil, Kind::ResultWithException, result, &steps);
    }
}

/// It has returned failure.
pub(crate) fn check_failure(gil: Gil) {
    if error::occurred().is_none() {
        let call = calls::current();
        let steps = [("returned", Some(call.function)), ("last call", call.last_place)];
        report(gil, Kind::NullWithoutException, None, &steps);
    }
}

/// C is about to call a function at `place` that may run Python code.
pub(crate) fn check_none_is_set(gil: Gil, place: Place) {
    if error::occurred().is_some()
        && !calls::with(|call| call.has_stand_in)
        && libraries::is_for_cpython(place.address)
    {
        let steps = [("called", Some(place)), ("exception set", calls::with(|call| call.raised))];
        report(gil, Kind::CallWithException, None, &steps);
    }
}

/// C is about to clear the exception at `place`.
pub(crate) fn check_clearing(gil: Gil, place: Place) {
    // SAFETY: the classes are live.
    let is = |class: HostRef| unsafe { sys::PyErr_ExceptionMatches(class.ptr()) } != 0;
    if error::occurred().is_none()
        || !is(exception!(PyExc_KeyboardInterrupt)) && !is(exception!(PyExc_SystemExit))
    {
        return;
    }
    let call = calls::current();
    // C that has set the exception, or has asked for its class, knows what it clears.
    let is_own = call.raised.is_some_and(|raised| {
        raised.action.starts_with("PyErr_") && raised.action != "PyErr_CheckSignals"
    });
    if !is_own && !call.has_matched && libraries::is_extension(place.address) {
        report(
            gil,
            Kind::SwallowedExit,
            None,
            &[("cleared", Some(place)), ("exception set", call.raised)],
        );
    }
}

/// Runs the finalizer at `place`, with an exception set if CPython would have one.
pub(crate) fn during_finalizer(gil: Gil, place: Place, has_exception: bool, finalize: &dyn Fn()) {
    if !has_exception || !libraries::is_for_cpython(place.address) {
        return during_death(gil, place, finalize);
    }
    let _: Res<()> =
        fail!(PyExc_RuntimeError, "an exception is on its way while this is finalized");
    calls::with(|call| call.began_with_exception = true);
    during_death(gil, place, finalize);
    drop(error::fetch());
}

/// Runs the deallocator at `place`, and then sets the exception as it was.
pub(crate) fn during_death(gil: Gil, place: Place, deallocate: &dyn Fn()) {
    let before = error::occurred();
    let saved = before.map(|_| {
        let parts = error::fetch();
        error::put_back(parts.each_ref().map(|part| part.as_ref().map(|part| part.own())));
        parts
    });
    let raised = calls::with(|call| call.raised);
    deallocate();
    let after = error::occurred();
    if after == before {
        return;
    }
    let call = calls::current();
    if !call.has_stand_in {
        let note = match (before, after) {
            (None, _) => "it leaves an exception set",
            (_, None) => "it clears the exception that was set",
            _ => "it replaces the exception that was set",
        };
        let set = call.raised.filter(|_| after.is_some() && call.raised != raised);
        let steps = [("changed", Some(place)), ("exception set", set)];
        let steps = steps.map(|(what, place)| (what, place.and_then(|at| call.site(gil, at))));
        faults::explain(gil, Kind::ChangedException, None, &steps, 1, Some(note.into()));
    }
    error::put_back(saved.unwrap_or_default());
    calls::with(|call| call.raised = raised);
}
