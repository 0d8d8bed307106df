//! Running code at a moment that its caller did not choose, so that it can raise nothing.

use crate::host::cpython::{Res, error};
use crate::host::cross::copies;
use crate::object::Gil;

/// Runs `action` without disturbing the exception that is set, and reports what it raises.
#[inline]
pub(crate) fn run(gil: Gil, action: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        if copies::within(gil, || error::no_panic(action)).is_err() {
            error::report_unraisable(None);
        }
    });
}
