//! A dict whose size changes between two steps of `PyDict_Next`.

use crate::check::books::per_call::PerCall;
use crate::check::place::calls::{self, CallId};
use crate::check::place::sites::Place;
use crate::check::report::faults::{self, Kind};
use crate::host::HostRef;
use crate::object::dict::ManagedDict;
use crate::object::{Gil, Obj, cell};

/// The address of C's position, what the last step left in it, and the dict's size then.
static WALKS: PerCall<(usize, isize, isize)> = PerCall::new();

fn size(dict: Obj) -> Option<isize> {
    let of_twin = || HostRef::from(cell::twin_of(dict)?).dict_len();
    ManagedDict::of(dict).map(|dict| dict.len() as isize).or_else(of_twin)
}

/// Runs a step at `place`, which says whether it found an item.
///
/// # Safety
/// `position` is C's variable.
pub(crate) unsafe fn step(
    dict: Obj,
    position: *const isize,
    place: Place,
    next: impl FnOnce() -> bool,
) {
    // SAFETY: promised by the caller.
    let (gil, now) = (dict.gil(), || unsafe { position.read() });
    let last = WALKS.with(gil, |all| all.get(&dict).copied());
    let last = last.filter(|last| (last.0, last.1) == (position as usize, now()));
    if let Some(((_, _, before), after)) =
        last.zip(size(dict)).filter(|(last, size)| last.2 != *size)
    {
        let note = format!("its size went from {before} to {after} since the last step");
        faults::anywhere(
            Kind::DictResized,
            Some(dict),
            &[("called", Some(calls::spot(place)))],
            note,
        );
    }
    match next().then(|| size(dict)).flatten() {
        Some(size) => WALKS.with(gil, |all| all.insert(dict, (position as usize, now(), size))),
        None => WALKS.forget(dict),
    };
}

pub(crate) fn forget(object: Obj) {
    WALKS.forget(object);
}

pub(crate) fn close(gil: Gil, call: CallId) {
    WALKS.close(gil, call);
}
