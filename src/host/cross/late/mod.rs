//! What C writes straight into an object that has a twin, into a list's array of items, or into
//! an exception's fields.
//!
//! Nothing announces such a write. So an object that C may still be writing is *open* until the
//! call that opened it returns, and is compared with its twin then, whenever it crosses, and, as
//! far as that is cheap, whenever the host gets control.

pub(crate) mod exceptions;
pub(crate) mod list_arrays;
mod register;
pub(crate) mod streams;
pub(crate) mod values;

use crate::host::cpython::{Res, error};
use crate::host::support::scoped::Mark;
use crate::object::Gil;

/// So many of the newest open objects are compared before each call of the host's API.
const AT_A_CROSSING: usize = 8;
/// And so many before Python code is called.
const AT_A_CALL: usize = 64;

/// Runs `action` unless a comparison is already under way, since comparing makes objects cross.
fn exclusively(gil: Gil, action: impl FnOnce() -> Res<()>) -> Res<()> {
    if register::with(gil, |open| std::mem::replace(&mut open.is_comparing, true)) {
        return Ok(());
    }
    let result = error::aside(action);
    register::with(gil, |open| open.is_comparing = false);
    result
}

/// Has `carry` run wherever open objects are compared.
pub(crate) fn watch_patches(gil: Gil, carry: fn(Gil)) {
    register::with(gil, |open| open.patches = Some(carry));
}

/// Makes the comparisons that cannot fail, and says whether any others are due.
fn compare_light(gil: Gil) -> bool {
    let (has_streams, patches, has_costly) =
        register::with(gil, |open| (!open.streams.is_empty(), open.patches, open.has_costly()));
    if has_streams {
        streams::compare_all(gil);
    }
    patches.inspect(|carry| carry(gil));
    has_costly
}

#[cold]
fn share_newest(gil: Gil, count: usize) -> Res<()> {
    if !compare_light(gil) {
        return Ok(());
    }
    exclusively(gil, || {
        values::share_newest(gil, count)?;
        exceptions::take_newest(gil)?;
        list_arrays::compare_cheap_ones(gil)
    })
}

/// The host is about to be given an object.
#[inline(always)]
pub(crate) fn before_crossing(gil: Gil) -> Res<()> {
    if register::is_any() { share_newest(gil, AT_A_CROSSING) } else { Ok(()) }
}

/// Any Python code is about to run.
#[inline(always)]
pub(crate) fn before_call(gil: Gil) -> Res<()> {
    if register::is_any() { share_newest(gil, AT_A_CALL) } else { Ok(()) }
}

/// The host has run, and may have changed lists.
#[inline(always)]
pub(crate) fn after_host(gil: Gil) {
    #[cold]
    fn compare(gil: Gil) {
        if !compare_light(gil) {
            return;
        }
        // After a failure the array stays as it was, and the next comparison tries again.
        error::shielded(|| exclusively(gil, || list_arrays::compare_cheap_ones(gil)).is_ok());
    }
    if register::is_any() {
        compare(gil);
    }
}

/// A call into C has returned.
#[inline(always)]
pub(crate) fn after_return(gil: Gil, began: Mark) {
    #[cold]
    fn close(gil: Gil, began: Mark) {
        streams::close_returned(gil, began);
        if !compare_light(gil) {
            return;
        }
        error::shielded(|| {
            let all = || {
                exceptions::close_returned(gil, began)?;
                list_arrays::close_returned(gil, began)?;
                values::close_returned(gil, began)
            };
            if error::no_panic(all).is_err() {
                error::report_unraisable(None);
            }
        });
    }
    if register::is_any() {
        close(gil, began);
    }
}

/// Runs `action`, which may call into C, and closes what that opens.
#[inline(always)]
pub(crate) fn within<R>(gil: Gil, action: impl FnOnce() -> R) -> R {
    let began = Mark::now();
    let result = action();
    after_return(gil, began);
    result
}
