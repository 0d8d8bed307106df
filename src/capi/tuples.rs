//! Tuples.

use super::bytes::is_private;
use super::prelude::*;
use crate::host::cross::copies::{tuples, values};
use crate::host::reclaim::dying_atoms;
use crate::object::cell::{self, Cell};
use crate::object::tuple::{self, Tuple};

#[inline]
fn as_tuple(object: Obj, function: &str) -> Res<Tuple> {
    Tuple::of(object).map_or_else(|| bad_call(function), Ok)
}

#[export]
fn PyTuple_New(gil: Gil, len: isize) -> Res<Own> {
    let len = usize::try_from(len).or_else(|_| bad_call("PyTuple_New"))?;
    Ok(tuple::unfilled(gil, len)?.0)
}

#[inline]
pub(super) fn known_size(tuple: Obj) -> Option<isize> {
    Some(Tuple::of(tuple)?.len() as isize)
}

#[inline]
pub(super) fn known_item(tuple: Obj, index: isize) -> Option<Obj> {
    *Tuple::of(tuple)?.items().get(index as usize)?
}

#[export(shortcut = known_size)]
fn PyTuple_Size(tuple: Obj) -> Res<isize> {
    Ok(as_tuple(tuple, "PyTuple_Size")?.len() as isize)
}

#[export(shortcut = known_item)]
fn PyTuple_GetItem(tuple: Obj, index: isize) -> Res<Option<Obj>> {
    let item = as_tuple(tuple, "PyTuple_GetItem")?.items().get(index as usize).copied();
    item.map_or_else(|| fail!(PyExc_IndexError, "tuple index out of range"), Ok)
}

#[export]
fn PyTuple_SetItem(object: Obj, index: isize, item: Option<Own>) -> Res<()> {
    let tuple = as_tuple(object, "PyTuple_SetItem")?;
    if !values::may_write(object) {
        return bad_call("PyTuple_SetItem");
    }
    if index as usize >= tuple.len() {
        return fail!(PyExc_IndexError, "tuple assignment index out of range");
    }
    let old = tuple.replace(index as usize, item);
    let shared = share_item(tuple, index as usize);
    drop(old);
    shared
}

/// Gives a tuple's twin, if it has one, an item that has just been stored.
pub(super) fn share_item(tuple: Tuple, index: usize) -> Res<()> {
    let Some(twin) = cell::twin_of(tuple.obj()).map(HostRef::from) else { return Ok(()) };
    let old = twin.tuple_items().and_then(|items| *items.get(index)?).map(HostRef::own);
    let _held = tuple.obj().own();
    error::aside(|| tuples::share_item(tuple, twin, index))?;
    // Each type is the first in its own order of bases.
    let class = twin.tuple_items().and_then(|items| (*items.first()?)?.as_type());
    if let Some(class) = class.filter(|class| class.ancestry()[1] == Some(twin)) {
        host!(PyType_Modified(class))?;
    }
    old.into_iter().for_each(dying_atoms::release_twin);
    Ok(())
}

/// `PyTuple_SET_ITEM` calls this after a store into a tuple that has a link.
#[export]
fn _PyTuple_ShareItem(tuple: Obj, index: isize) -> Void {
    as_tuple(tuple, "PyTuple_SET_ITEM").and_then(|tuple| share_item(tuple, index as usize)).into()
}

/// The part of a sequence of `len` items that C's slice bounds mean.
#[inline]
pub(super) fn clamp(start: isize, stop: isize, len: usize) -> std::ops::Range<usize> {
    let start = start.clamp(0, len as isize);
    start as usize..stop.clamp(start, len as isize) as usize
}

fn copy(gil: Gil, items: &[Option<Obj>], len: usize) -> Res<Own> {
    let (object, copy) = tuple::unfilled(gil, len)?;
    for (index, item) in items.iter().take(len).enumerate() {
        copy.fill(index, item.map(Obj::own));
    }
    Ok(object)
}

#[export]
fn PyTuple_GetSlice(tuple: Obj, start: isize, stop: isize) -> Res<Own> {
    let whole = as_tuple(tuple, "PyTuple_GetSlice")?;
    let items = whole.items();
    match &items[clamp(start, stop, items.len())] {
        all if all.len() == items.len() && tuple.is(statics::TUPLE) => Ok(tuple.own()),
        part => copy(tuple.gil(), part, part.len()),
    }
}

#[export]
fn _PyTuple_Resize(gil: Gil, place: &mut *mut PyObject, len: isize) -> Res<()> {
    // SAFETY: C gives up the reference in `place`, and gets another or null.
    let old = unsafe { Own::swap(place, None) };
    let is_sole = |tuple: &Tuple| {
        tuple.len() == 0
            || tuple.obj().owners() + Cell::of(tuple.obj()).map_or(0, Cell::stores) as isize == 1
    };
    let tuple = old
        .as_ref()
        .filter(|old| old.is(statics::TUPLE))
        .and_then(|old| Tuple::of(**old))
        .filter(is_sole);
    let (Some(tuple), Ok(len)) = (tuple, usize::try_from(len)) else {
        return bad_call("_PyTuple_Resize");
    };
    let resized = match old {
        // SAFETY: nothing else knows the tuple.
        Some(old) if len != 0 && is_private(*old) => unsafe { tuple::resize(old, len) }?,
        _ => copy(gil, tuple.items(), len)?,
    };
    *place = resized.into_ptr();
    Ok(())
}
