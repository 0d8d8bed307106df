//! The iterator protocol.

use super::objects::leave_c;
use super::prelude::*;
use crate::host::types;

/// The type of an object, if an extension defines it. Its slots can then be called directly, with
/// no proxy made for the object.
#[inline]
pub(super) fn c_type(object: Obj) -> Res<Option<Ty>> {
    let ty = object.ty();
    if ty.origin() != crate::object::Origin::C {
        return Ok(None);
    }
    types::mirror::keep_current(ty)?;
    crate::host::support::stack::check(object.gil())?;
    turn::to_c();
    Ok(Some(ty))
}

#[export]
fn PyObject_GetIter(object: Obj) -> Res<Own> {
    let Some(iterate) = c_type(object)?.and_then(|ty| ty.tp_iter) else {
        return adopt(host!(PyObject_GetIter(object))?);
    };
    // SAFETY: the slot is of the object's own type, and returns a new reference or null.
    let iterator = unsafe { Own::new(iterate(object.ptr())) }.ok_or(Raised)?;
    if PyIter_Check(*iterator) {
        return Ok(iterator);
    }
    fail!(PyExc_TypeError, "iter() returned non-iterator of type '{}'", iterator.ty().name())
}

forwarded! {
    PyObject_GetAIter(object: Obj) -> Own;
    PySeqIter_New(sequence: Obj) -> Own;
    PyCallIter_New(callable: Obj, sentinel: Obj) -> Own;
}

#[export]
fn PyObject_SelfIter(object: Obj) -> Own {
    object.own()
}

#[export]
fn PyIter_Check(object: Obj) -> bool {
    object.ty().tp_iternext.is_some_and(|next| {
        next as usize != entry_of!(_PyObject_NextNotImplemented) as *const () as usize
    })
}

#[export]
fn PyAIter_Check(object: Obj) -> bool {
    object.ty().async_slots().is_some_and(|table| table.am_anext.is_some())
}

#[export]
fn PyIter_Next(iterator: Obj) -> Res<Option<Own>> {
    leave_c(iterator.gil())?;
    let next = iterator.ty().tp_iternext.unwrap_or(entry_of!(_PyObject_NextNotImplemented));
    // SAFETY: the slot is of the object's own type, and returns a new reference or null.
    let item = unsafe { Own::new(next(iterator.ptr())) };
    if item.is_none() && !error::clear_if(exception!(PyExc_StopIteration)) {
        error::check()?;
    }
    Ok(item)
}

#[export]
fn _PyObject_NextNotImplemented(object: Obj) -> Res<Own> {
    fail!(PyExc_TypeError, "'{}' object is not iterable", object.ty().name())
}

#[export]
fn PyIter_Send(iterator: Obj, value: Obj, result: Out<*mut PyObject>) -> Res<c_int> {
    result.set(None::<Own>);
    leave_c(iterator.gil())?;
    let mut yielded = null_mut();
    let status = host_raw!(PyIter_Send(iterator, value, &mut yielded))? as c_int;
    // SAFETY: the host left a new reference, or null with an exception.
    result.set(adopt(unsafe { Host::new(yielded) }?)?);
    Ok(status)
}
