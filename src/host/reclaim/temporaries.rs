//! Freeing an argument that was made for one call as soon as its caller lets go of it.
//!
//! The caller still holds it when the call returns, and may only have borrowed it. So the host is
//! asked to call back at its next pause, by when a true temporary has lost that reference.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use super::{queues, quiet, reaping};
use crate::host::cpython::{HostRef, sys};
use crate::object::cell::{self, Cell};
use crate::object::twins::{self, Twin};
use crate::object::{Gil, GilCell, Obj, freeing};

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
        let Some(cell) = twins::find(twin).and_then(Cell::of).filter(|cell| cell.is_forsaken())
        else {
            continue;
        };
        queues::unless_draining(gil, || {
            quiet::quietly(gil, || {
                reaping::reap(cell.mirror());
                Ok(())
            });
        });
    }
    0
}
