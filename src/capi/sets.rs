//! Sets and frozensets, which live in the host.

use super::prelude::*;
use named::{FROZEN_SET, SET};

type_checks! {
    PySet_Check PySet_CheckExact: SET;
    PyFrozenSet_Check PyFrozenSet_CheckExact: FROZEN_SET;
}

#[export]
fn PyAnySet_Check(object: Obj) -> bool {
    object.is_a(SET) || object.is_a(FROZEN_SET)
}

#[export]
fn PyAnySet_CheckExact(object: Obj) -> bool {
    object.is(SET) || object.is(FROZEN_SET)
}

#[export]
fn PySet_Size(set: Obj) -> Res<isize> {
    super::macros::read_twin(set, |twin| host!(PySet_Size(twin)))
}

forwarded! {
    PySet_New(items: Option<Obj>) -> Own;
    PyFrozenSet_New(items: Option<Obj>) -> Own;
    PySet_Contains(set: Obj, key: Obj) -> c_int;
    PySet_Discard(set: Obj, key: Obj) -> c_int;
    PySet_Pop(set: Obj) -> Own;
    PySet_Clear(set: Obj) -> ();
}

/// A new frozenset may be added to only while it has one owner, so its twin is merely borrowed.
#[export]
fn PySet_Add(set: Obj, key: Obj) -> Res<()> {
    if set.is_a(FROZEN_SET) && set.owners() > 1 {
        return bad_call("PySet_Add");
    }
    let twin = *to_host(set)?;
    host!(PySet_Add(twin, key)).map(drop)
}

#[export]
fn _PySet_NextEntry(
    set: Obj,
    position: &mut isize,
    key: Out<*mut PyObject>,
    hash: &mut isize,
) -> Res<bool> {
    let mut found = null_mut();
    if host!(_PySet_NextEntry(set, position, &mut found, hash))? == 0 {
        return Ok(false);
    }
    key.set(super::borrowed(found)?);
    Ok(true)
}
