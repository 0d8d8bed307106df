//! Which instances CPython's collector would be tracking. It counts on C to say so at the right times.

use hashbrown::HashMap;

use super::traverse;
use crate::abi::Py_TPFLAGS_HAVE_GC;
use crate::check::books::junk::Junk;
use crate::check::place::sites::Place;
use crate::check::place::{calls, libraries};
use crate::check::report::faults::{self, Kind};
use crate::check::rules::memory::unset;
use crate::object::{ByAddress, GilCell, Obj};

/// The instances that are not tracked, each with whether it ever was.
static UNTRACKED: GilCell<Option<HashMap<Obj, bool, ByAddress>>> = GilCell::new(None);

fn is_followed(object: Obj) -> bool {
    !object.ty().is_host_only() && object.as_type().is_none()
}

fn state(object: Obj) -> Option<bool> {
    UNTRACKED.with_default(object.gil(), |all| all.get(&object).copied())
}

pub(crate) fn is_untracked(object: Obj) -> bool {
    state(object).is_some()
}

pub(crate) fn was_never_tracked(object: Obj) -> bool {
    state(object) == Some(false)
}

/// PyPy's headers make no call to track an instance.
pub(crate) fn note_birth(object: Obj, place: Place) {
    if libraries::is_for_cpython(place.address) {
        UNTRACKED.with_default(object.gil(), |all| all.insert(object, false));
    }
}

pub(crate) fn forget(object: Obj) {
    UNTRACKED.with_default(object.gil(), |all| (!all.is_empty()).then(|| all.remove(&object)));
}

pub(crate) fn report(object: Obj, what: &'static str, place: Place, note: &str) {
    faults::anywhere(
        Kind::BadTracking,
        Some(object),
        &[(what, Some(calls::spot(place)))],
        note.into(),
    );
}

/// Whether the rules apply to what C does with the object at `place`, after a report if it is no container.
fn is_container(object: Obj, place: Place) -> bool {
    let is_judged = is_followed(object) && libraries::is_for_cpython(place.address);
    if is_judged && !object.ty().has(Py_TPFLAGS_HAVE_GC) {
        report(object, "called", place, "its type lacks Py_TPFLAGS_HAVE_GC");
    }
    is_judged && object.ty().has(Py_TPFLAGS_HAVE_GC)
}

pub(crate) fn untrack(object: Obj, place: Place) {
    if is_container(object, place) {
        UNTRACKED.with_default(object.gil(), |all| all.insert(object, true));
    }
}

pub(crate) fn track(object: Obj, place: Place) {
    let before = state(object);
    forget(object);
    if !is_container(object, place) {
        return;
    }
    let is_unset = |visit: &traverse::Visit| Junk::of(visit.0.ptr() as usize).is_some();
    if before.is_none() {
        report(object, "called", place, "the instance is tracked already, and CPython aborts");
    } else if before == Some(false) && traverse::all_visits_of(object).iter().any(is_unset) {
        let steps = [("tracked", Some(calls::spot(place))), ("made", unset::origin(object))];
        let note = "its tp_traverse visits a field that is not set yet".into();
        faults::anywhere(Kind::UnsetField, Some(object), &steps, note);
    }
}
