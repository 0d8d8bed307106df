//! An object's count as CPython would have it: the holders on both sides, without the link.

use super::prelude::*;
use crate::host::cpython::locking;
use crate::host::cross::copies::{doubles, values};
use crate::host::cross::pairing;
use crate::host::support::{errands, unlocked};
use crate::object::cell::{self, Holders};
use crate::object::{dying, linking};

/// The count that the host shows for an immortal object, which no release changes.
const IMMORTAL: Option<isize> = match () {
    () if cfg!(Py_3_14) => Some(3 << 30),
    () if cfg!(Py_3_12) => Some(u32::MAX as isize),
    () => None,
};

/// It is never too low. It is too high while a dead holder waits to be freed, and one while the
/// object itself does: C can still find it by a pointer of its own, and takes zero for a fault.
fn holders(object: Obj) -> isize {
    if statics::is_pinned(object) {
        return IMMORTAL.unwrap_or(object.owners());
    }
    let holders = Holders::of(object);
    let may_have_doubles = holders.counts > 0 && holders.in_host > 0;
    let doubled = may_have_doubles.then(|| errands::with_gil(|_| doubles::of(object)));
    match holders.total() - doubled.unwrap_or(0).min(holders.counts).min(holders.in_host) {
        0 if !dying::is_dying(object) => 1,
        count => count,
    }
}

/// C takes a count of one as leave to write a new value into the object.
fn expect_writes(object: Obj) {
    let is_reusable = [statics::FLOAT, statics::TUPLE, statics::BYTES].contains(&object.ty());
    if let Some(twin) = pairing::twin_of(object).filter(|_| is_reusable) {
        values::note_new(object, twin);
    }
}

#[export]
fn _Py_GET_HOLDERS(object: Obj) -> isize {
    if !locking::is_held() {
        return unlocked::steadily(|| holders(object));
    }
    // `Py_SET_REFCNT` knows by the link that some holders are not in `ob_refcnt`.
    if cell::is_held_by_host(object) {
        let _ = linking::link(object);
    }
    let count = holders(object);
    if count == 1 {
        expect_writes(object);
    }
    count
}

#[cfg(Py_3_14)]
#[export]
fn PyUnstable_Object_IsUniquelyReferenced(object: Obj) -> bool {
    _Py_GET_HOLDERS(object) == 1
}

/// Only the host knows whether the one holder is its stack, and it must not see the link's count.
#[cfg(Py_3_14)]
#[export]
fn PyUnstable_Object_IsUniqueReferencedTemporary(object: Obj) -> bool {
    use crate::host::cpython::invoke::same_function;

    let is_hosts = |_: &HostRef| cell::is_held_by_host(object) && _Py_GET_HOLDERS(object) == 1;
    let Some(twin) = pairing::twin_of(object).filter(is_hosts) else { return false };
    // SAFETY: the other holder keeps the twin, and the link has its reference back before any code runs.
    let by_link = (twin.count() == 2).then(|| drop(unsafe { twin.assume_owned() }));
    let asked = twin.ptr();
    let answer = same_function!(PyUnstable_Object_IsUniqueReferencedTemporary(asked: *mut sys::PyObject) -> c_int);
    by_link.map(|()| twin.own().leak());
    answer != 0
}
