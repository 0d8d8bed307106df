//! Keeping in step what C and the host each have a copy of, and what C writes with no call.
//!
//! Where it can be, memory is shared instead: that of [`texts`] and of bytes objects. The rest is
//! made equal when the [turn](crate::object::turn) passes. docs/architecture.md tells how.

mod array;
pub(crate) mod arrays;
pub(crate) mod doubles;
mod pages;
mod snapshots;
pub(crate) mod streams;
pub(crate) mod texts;
pub(crate) mod tuples;
pub(crate) mod values;
pub(crate) mod work;

use crate::host::cpython::{HostRef, Res, error, lifecycle, locking};
use crate::host::support::scoped::Mark;
use crate::object::twins::Twin;
use crate::object::{Gil, GilCell, turn};

/// Carries C's writes to the definitions of built-in functions, once some C is known to make them.
static PATCHES: GilCell<Option<fn(Gil)>> = GilCell::new(None);

pub(crate) fn install() {
    turn::install(turn::Passing { to_host, to_c });
}

/// Has `carry` run whenever the host gets the turn.
pub(crate) fn watch_patches(gil: Gil, carry: fn(Gil)) {
    PATCHES.set(gil, Some(carry));
    turn::open(gil);
}

/// Runs `action`, which makes objects cross, at a moment when no exception can be raised.
fn quietly(gil: Gil, action: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        lifecycle::undisturbed(gil, || {
            if error::no_panic(action).is_err() {
                error::report_unraisable(None);
            }
        })
    });
}

fn to_host() {
    let Some(gil) = locking::held() else { return };
    // What C has replaced is released last. That may run C again.
    while turn::is_of_c() {
        let mut replaced = array::Replaced::default();
        quietly(gil, || {
            PATCHES.get(gil).inspect(|carry| carry(gil));
            let stored = arrays::store_writes(gil, &mut replaced);
            stored.and(tuples::share_filled(gil)).and(values::share_newest(gil))
        });
        let is_open = arrays::are_any_hot(gil)
            || tuples::are_any_unfilled(gil)
            || values::are_any_unshared(gil)
            || PATCHES.get(gil).is_some();
        turn::set(gil, is_open, false);
        drop(replaced);
    }
}

fn to_c() {
    let Some(gil) = locking::held() else { return };
    arrays::load_changes(gil);
    turn::set(gil, true, true);
}

/// Drops what was kept for a pair that has ended.
pub(crate) fn parted(twin: Twin) {
    match HostRef::from(twin) {
        text if text.is_exact_str() => texts::forget(text),
        other => {
            doubles::forget(other);
            snapshots::forget(other);
            arrays::forget(other);
        }
    }
}

/// A call into C has returned.
#[inline(always)]
pub(crate) fn after_return(gil: Gil, began: Mark) {
    #[cold]
    fn close(gil: Gil, began: Mark) {
        quietly(gil, || values::close_returned(gil, began));
    }
    turn::to_host();
    if Mark::now() != began {
        close(gil, began);
    }
    locking::forget_holder();
}

/// Runs `action`, which may call into C, and closes what that opens.
#[inline(always)]
pub(crate) fn within<R>(gil: Gil, action: impl FnOnce() -> R) -> R {
    let began = Mark::now();
    let result = action();
    after_return(gil, began);
    result
}
