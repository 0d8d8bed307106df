//! Calls that are made without the GIL.

use crate::check::place::calls;
use crate::check::place::sites::Place;
use crate::check::report::faults::{self, Kind};
use crate::host::cpython::locking;
use crate::object::{Gil, Obj};

/// Runs `action` with the GIL, and reports it if C did not hold that.
pub(crate) fn with_gil(place: Place, object: Option<Obj>, action: impl FnOnce(Gil)) {
    if let Some(gil) = locking::held() {
        return action(gil);
    }
    locking::with(|gil| {
        faults::report(gil, Kind::NoGil, object, &[("called", calls::site(gil, place))], 1);
        action(gil);
    });
}
