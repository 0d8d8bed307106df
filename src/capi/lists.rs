//! Lists, whether their items are in the managed heap or in the host.

use super::prelude::*;
use super::tuples::clamp;
use crate::host::cross::inbound::ready_mirror;
use crate::host::cross::late::list_arrays;
pub(super) use crate::host::cross::lists::List;
use crate::host::reclaim::collect::before_new_container;
use crate::object::list::{self, ManagedList};
use crate::object::list_array;
use crate::object::memory::try_collect;
use crate::object::tuple::{self, Tuple};

/// A list with all that C has written to its array of items.
#[inline(always)]
fn whole(object: Obj, function: &str) -> Res<List> {
    if list_arrays::is_open(object) {
        list_arrays::take_writes(object)?;
    }
    List::of(object, function)
}

/// The same, for one that is about to change its size. That ends the array's use, as on CPython.
#[inline(always)]
fn resizing(object: Obj, function: &str) -> Res<List> {
    if list_arrays::is_open(object) {
        list_arrays::close(object)?;
    }
    List::of(object, function)
}

/// A list with what C has written to one slot of that array.
#[inline(always)]
fn at(object: Obj, index: isize, function: &str) -> Res<List> {
    if list_arrays::is_open(object) {
        list_arrays::take_write(object, index as usize)?;
    }
    List::of(object, function)
}

/// Makes a list of borrowed items.
pub(super) fn from_items(gil: Gil, items: &[Obj]) -> Res<Own> {
    let (object, list) = list::new(gil, items.len())?;
    items.iter().enumerate().try_for_each(|(index, item)| list.set(index, Some(*item)))?;
    Ok(object)
}

#[export]
fn PyList_New(gil: Gil, len: isize) -> Res<Own> {
    let len = usize::try_from(len).or_else(|_| bad_call("PyList_New"))?;
    before_new_container(gil);
    Ok(list::new(gil, len)?.0)
}

#[inline(always)]
pub(super) fn known_size(list: Obj) -> Option<isize> {
    Some(List::exact(list)?.len() as isize)
}

/// An item that has its mirror already.
#[inline(always)]
pub(super) fn known_item(list: Obj, index: isize) -> Option<Obj> {
    match (!list_arrays::is_open(list)).then(|| List::exact(list))?? {
        List::Managed(list) => list.get(index as usize),
        List::Host(list) => ready_mirror(list.get(index as usize)?),
    }
}

#[export(shortcut = known_size)]
fn PyList_Size(list: Obj) -> Res<isize> {
    Ok(List::of(list, "PyList_Size")?.len() as isize)
}

#[export(shortcut = known_size)]
fn PyList_GET_SIZE(list: Obj) -> Res<isize> {
    PyList_Size(list)
}

#[export(shortcut = known_item)]
fn PyList_GetItem(list: Obj, index: isize) -> Res<Option<Obj>> {
    item_of(list, index)
}

#[inline(always)]
fn item_of(list: Obj, index: isize) -> Res<Option<Obj>> {
    let list = at(list, index, "PyList_GetItem")?;
    if index as usize >= list.len() {
        return fail!(PyExc_IndexError, "list index out of range");
    }
    list.get(index as usize)
}

/// As on CPython, what `Py_SET_SIZE` has cut off can still be read.
#[export(shortcut = known_item)]
fn PyList_GET_ITEM(list: Obj, index: isize) -> Res<Option<Obj>> {
    if list_arrays::is_open(list)
        && index >= PyList_Size(list)?
        && let Some(item) = list_array::with(list, |array| array.aside(index as usize))
    {
        return Ok(Some(item));
    }
    item_of(list, index)
}

#[export]
fn PyList_SetItem(object: Obj, index: isize, item: Option<Own>) -> Res<()> {
    let (list, index, item) =
        (at(object, index, "PyList_SetItem")?, index as usize, item.as_deref().copied());
    if index >= list.len() {
        return fail!(PyExc_IndexError, "list assignment index out of range");
    }
    if list_arrays::is_open(object) {
        list_array::with(object, |array| array.agree(index, item));
    }
    list.set(index, item)
}

/// As on CPython, the list's reference to the old item is not released: it becomes the caller's.
#[export]
fn PyList_SET_ITEM(object: Obj, index: isize, item: Option<Own>) -> Void {
    let store = || {
        let list = List::of(object, "PyList_SET_ITEM")?;
        if index >= list.len() as isize {
            return list_arrays::set_past_end(object, index as usize, item);
        }
        // What C wrote there itself is simply C's again.
        let write = list_arrays::is_open(object)
            .then(|| list_array::with(object, |array| array.take_written(index as usize)));
        if write.flatten().is_none_or(|write| write.had_item) {
            list.get(index as usize)?.map(|old| old.own().into_ptr());
        }
        PyList_SetItem(object, index, item)
    };
    store().into()
}

/// What `Py_SET_SIZE` does to a list.
#[export]
fn _PyList_SetSize(list: Obj, size: isize) -> Void {
    usize::try_from(size)
        .or_else(|_| bad_call("Py_SET_SIZE"))
        .and_then(|size| list_arrays::set_size(list, size))
        .into()
}

#[export]
fn PyList_Insert(object: Obj, index: isize, item: Obj) -> Res<()> {
    match resizing(object, "PyList_Insert")? {
        List::Managed(list) => {
            let index = if index < 0 { index.saturating_add(list.len() as isize) } else { index };
            Ok(list.insert(index.clamp(0, list.len() as isize) as usize, item)?)
        }
        List::Host(list) => host!(PyList_Insert(list, index, item)).map(drop),
    }
}

#[inline(always)]
fn append_at_once(list: Obj, item: Obj) -> Option<Res<()>> {
    ManagedList::of(list).filter(|_| !list_arrays::is_open(list))?.push_at_once(item).map(Ok)
}

#[export(shortcut = append_at_once)]
fn PyList_Append(list: Obj, item: Obj) -> Res<()> {
    match resizing(list, "PyList_Append")? {
        List::Managed(list) => Ok(list.push(item)?),
        List::Host(list) => host!(PyList_Append(list, item)).map(drop),
    }
}

/// The items of an exact tuple or a managed list, borrowed from it.
pub(super) fn local_items(sequence: Obj) -> Res<Option<Vec<Obj>>> {
    if let Some(tuple) = Tuple::of(sequence).filter(|_| sequence.is(statics::TUPLE)) {
        return try_collect(tuple.items().iter().map(|item| Ok(item.unwrap_or(statics::NONE))))
            .map(Some);
    }
    ManagedList::of(sequence)
        .map(|list| whole(sequence, "a list")?.items(0..list.len()))
        .transpose()
}

#[export]
fn _PyList_Extend(list: Obj, items: Obj) -> Res<Own> {
    PyList_SetSlice(list, isize::MAX, isize::MAX, Some(items))?;
    Ok(statics::NONE.own())
}

#[export]
fn PyList_GetSlice(list: Obj, start: isize, stop: isize) -> Res<Own> {
    let gil = list.gil();
    match whole(list, "PyList_GetSlice")? {
        List::Host(list) => adopt(host!(PyList_GetSlice(list, start, stop))?),
        managed => from_items(gil, &managed.items(clamp(start, stop, managed.len()))?),
    }
}

#[export]
fn PyList_SetSlice(object: Obj, start: isize, stop: isize, items: Option<Obj>) -> Res<()> {
    let list = resizing(object, "PyList_SetSlice")?;
    let range = clamp(start, stop, list.len());
    let (List::Managed(list), Some(new)) = (list, items.map_or(Ok(Some(Vec::new())), local_items)?)
    else {
        return host!(PyList_SetSlice(object, start, stop, items)).map(drop);
    };
    Ok(list.splice(range, &new)?)
}

#[export]
fn PyList_Sort(list: Obj) -> Res<()> {
    List::of(list, "PyList_Sort")?;
    host!(PyList_Sort(list)).map(drop)
}

#[export]
fn PyList_Reverse(object: Obj) -> Res<()> {
    match whole(object, "PyList_Reverse")? {
        List::Managed(list) => list.reverse(0..list.len()),
        List::Host(list) => drop(host!(PyList_Reverse(list))?),
    }
    if list_arrays::is_open(object) { list_arrays::refresh(object) } else { Ok(()) }
}

#[export]
fn PyList_AsTuple(list: Obj) -> Res<Own> {
    let gil = list.gil();
    let list = whole(list, "PyList_AsTuple")?;
    Ok(tuple::new(gil, list.items(0..list.len())?.into_iter())?)
}
