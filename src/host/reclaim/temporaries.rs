//! Freeing a temporary, which is an argument or a result of one call, as soon as Python lets go of it.
//!
//! The caller still holds an argument when the call returns, and may only have borrowed it. So the
//! host is asked to call back at its next pause, by when a true temporary has lost that reference.
//! A result is looked at before the next call, whose C may behave otherwise while it lives.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use super::{queues, quiet, reaping};
use crate::host::cpython::{HostRef, sys};
use crate::object::cell::{self, Cell};
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, Obj, freeing, statics, watch};

/// The caller's reference and the link's.
const HOLDERS: isize = 2;
/// Any beyond this many are left to the reviews.
const ROOM: usize = 8;

/// The host calls back if there are any. They are not held, so they serve only as keys.
static NOTED: GilCell<Vec<Twin>> = GilCell::new(Vec::new());

/// Whether an argument is held by its caller alone, and would outlast that hold.
#[inline]
pub(crate) fn may_be_one(mirror: Obj, argument: HostRef) -> bool {
    argument.count() == HOLDERS
        && !mirror.is_atom()
        && (!freeing::is_prompt() || freeing::has_silent_code())
}

/// Takes note of an argument of a call that is returning, if it may be a temporary.
pub(crate) fn note_argument(mirror: Obj) {
    let twin = cell::twin_of(mirror).map(HostRef::from);
    let Some(argument) = twin.filter(|twin| may_be_one(mirror, *twin)) else { return };
    NOTED.with(argument.gil(), |noted| {
        // SAFETY: this only queues the function, which ignores its argument.
        let ask = || unsafe { sys::Py_AddPendingCall(Some(free_the_dead), null_mut()) } == 0;
        if noted.len() < ROOM && (!noted.is_empty() || ask()) {
            noted.push(argument.twin());
        }
    });
}

extern "C" fn free_the_dead(_: *mut c_void) -> c_int {
    // SAFETY: the host runs its pending calls with the GIL.
    let gil = unsafe { Gil::assume() };
    while let Some(twin) = NOTED.with(gil, Vec::pop) {
        free_if_dead(twin);
    }
    0
}

/// Frees the last call's result, if that was a new instance and has been dropped.
pub(super) fn free_result(gil: Gil) {
    if !queues::is_draining() {
        watch::take_new_result(gil).into_iter().for_each(free_if_dead);
    }
}

fn free_if_dead(twin: Twin) {
    // The address may by now be a record's, which waits for its turn to be finalized.
    let mirror = twins::find(twin).filter(|mirror| !mirror.is(statics::RECORD));
    let Some(cell) = mirror.and_then(Cell::of).filter(|cell| cell.is_forsaken()) else { return };
    let (gil, mirror) = (cell.gil(), cell.mirror());
    queues::unless_draining(gil, || {
        quiet::quietly(gil, || {
            reaping::reap(mirror);
            Ok(())
        });
    });
}
