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

use std::sync::OnceLock;

pub(crate) use array::Replaced;

use crate::host::cpython::{HostRef, Res, error, lifecycle, locking};
use crate::host::support::scoped::Mark;
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, turn};

/// Carries C's writes to the definitions of built-in functions, once some C is known to make them.
static PATCHES: GilCell<Option<fn(Gil)>> = GilCell::new(None);

/// How a layer above keeps copies of its own in step.
pub(crate) struct Others {
    /// Gives the host what C has written. False if no copy had to be compared.
    pub(crate) store: fn(Gil, &mut Replaced) -> bool,
    /// Shows C what the host has changed. If told so, a known address may be that of a new object.
    pub(crate) load: fn(Gil, bool),
    pub(crate) parted: fn(Twin),
}

pub(crate) static OTHERS: OnceLock<Others> = OnceLock::new();

pub(crate) fn install() {
    turn::install(turn::Passing { to_host, to_c });
}

/// Has `carry` run whenever the host gets the turn.
pub(crate) fn watch_patches(gil: Gil, carry: fn(Gil)) {
    PATCHES.set(gil, Some(carry));
    turn::open(gil);
}

/// Runs `action`, which makes objects cross, at a moment when no exception can be raised.
pub(crate) fn quietly(gil: Gil, action: impl FnOnce() -> Res<()>) {
    error::shielded(|| {
        lifecycle::undisturbed(gil, || {
            if error::no_panic(action).is_err() {
                error::report_unraisable(None);
            }
        })
    });
}

fn are_own_open(gil: Gil) -> bool {
    arrays::are_any_hot(gil)
        || tuples::are_any_unfilled(gil)
        || values::are_any_unshared(gil)
        || PATCHES.get(gil).is_some()
}

fn to_host() {
    let Some(gil) = locking::held() else { return };
    // What C has replaced is released last. That may run C again.
    while turn::is_of_c() {
        let mut replaced = Replaced::default();
        turn::set(gil, false, false);
        // Storing one of theirs may leave one of these to be stored.
        let are_others_open = OTHERS.get().is_some_and(|others| (others.store)(gil, &mut replaced));
        if are_own_open(gil) {
            store_own(gil, &mut replaced);
        }
        if are_others_open || are_own_open(gil) {
            turn::open(gil);
        }
        drop(replaced);
    }
}

#[inline(never)]
fn store_own(gil: Gil, replaced: &mut Replaced) {
    quietly(gil, || {
        PATCHES.get(gil).inspect(|carry| carry(gil));
        let stored = arrays::store_writes(gil, replaced);
        stored.and(tuples::share_filled(gil)).and(values::share_newest(gil))
    });
}

fn to_c() {
    let Some(gil) = locking::held() else { return };
    // Showing C one copy may make another.
    while turn::is_of_the_host() {
        turn::set(gil, true, true);
        let may_be_other = twins::take_has_lost_shown(gil);
        arrays::load_changes(gil, may_be_other);
        OTHERS.get().inspect(|others| (others.load)(gil, may_be_other));
    }
}

/// Drops what was kept for a pair that has ended.
pub(crate) fn parted(twin: Twin) {
    match HostRef::from(twin) {
        text if text.is_exact_str() => texts::forget(text),
        other => {
            doubles::forget(other);
            snapshots::forget(other);
            arrays::forget(other);
            OTHERS.get().inspect(|others| (others.parted)(twin));
        }
    }
}

/// A call into C has returned.
#[inline]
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
#[inline]
pub(crate) fn within<R>(gil: Gil, action: impl FnOnce() -> R) -> R {
    let began = Mark::now();
    let result = action();
    after_return(gil, began);
    result
}
