//! Lists, whether their items are in the managed heap or in the host.

use super::prelude::*;
use super::tuples::clamp;
use super::workers;
use crate::host::cpython::locking;
use crate::host::cross::copies::arrays;
use crate::host::cross::inbound::ready_mirror;
pub(super) use crate::host::cross::lists::List;
use crate::host::reclaim::collect::before_new_container;
use crate::object::list::{self, ManagedList};
use crate::object::memory::try_collect;
use crate::object::tuple::{self, Tuple};

/// A list with all that C has written to its array of items.
#[inline]
fn whole(object: Obj, function: &str) -> Res<List> {
    List::of(object, function).inspect(|list| _ = list.host().map(arrays::store_writes_to))
}

/// Makes a list of borrowed items.
pub(super) fn from_items(gil: Gil, items: &[Obj]) -> Res<Own> {
    let (object, list) = list::new(gil, items.len())?;
    items.iter().enumerate().try_for_each(|(index, item)| list.fill(index, *item))?;
    Ok(object)
}

#[export]
fn PyList_New(gil: Gil, len: isize) -> Res<Own> {
    let len = usize::try_from(len).or_else(|_| bad_call("PyList_New"))?;
    before_new_container(gil);
    Ok(list::new(gil, len)?.0)
}

/// An exact list. Without the GIL its cell may be moving.
#[inline]
fn known(list: Obj) -> Option<List> {
    locking::is_surely_held().then(|| List::exact(list))?
}

#[inline]
pub(super) fn known_size(list: Obj) -> Option<isize> {
    Some(known(list)?.len() as isize)
}

/// An item that has its mirror already.
#[inline]
pub(super) fn known_item(list: Obj, index: isize) -> Option<Obj> {
    match known(list)? {
        List::Managed(list) => list.get(index as usize),
        List::Host(list) if arrays::may_have_writes(list) => None,
        List::Host(list) => ready_mirror(list.get(index as usize)?),
    }
}

#[export(shortcut = known_size)]
fn PyList_Size(list: Obj) -> Res<isize> {
    let len = || Ok(List::of(list, "PyList_Size")?.len() as isize);
    if locking::is_held_by_c() { len() } else { workers::list_len(list, len) }
}

#[export(shortcut = known_size)]
fn PyList_GET_SIZE(list: Obj) -> Res<isize> {
    PyList_Size(list)
}

#[export(shortcut = known_item)]
fn PyList_GetItem(list: Obj, index: isize) -> Res<Option<Obj>> {
    read_item(list, index as usize, false)
}

/// As on CPython, what `Py_SET_SIZE` has cut off can still be read.
#[export(shortcut = known_item)]
fn PyList_GET_ITEM(list: Obj, index: isize) -> Res<Option<Obj>> {
    read_item(list, index as usize, true)
}

#[inline]
fn read_item(object: Obj, index: usize, may_be_cut_off: bool) -> Res<Option<Obj>> {
    let item = move || {
        let list = List::of(object, "PyList_GetItem")?;
        let is_inside = index < list.len();
        let has_slot =
            |twin: &_| if is_inside { arrays::may_have_writes(*twin) } else { may_be_cut_off };
        // SAFETY: the slot is in an array that C has.
        let in_array = list
            .host()
            .filter(has_slot)
            .and_then(|twin| Some(unsafe { *arrays::slot(twin, index)? }));
        match in_array {
            Some(item) if is_inside || item.is_some() => Ok(item),
            _ if is_inside => list.get(index),
            _ => fail!(PyExc_IndexError, "list index out of range"),
        }
    };
    if locking::is_held_by_c() { item() } else { workers::list_item(object, index, item) }
}

/// What C takes for the list's `ob_item`.
pub(super) fn item_array(list: Obj) -> Res<*mut *mut PyObject> {
    if locking::is_held_by_c() { arrays::items(list) } else { workers::list_array(list) }
}

#[export]
fn PyList_SetItem(object: Obj, index: isize, item: Option<Own>) -> Res<()> {
    let (list, index) = (whole(object, "PyList_SetItem")?, index as usize);
    if index >= list.len() {
        return fail!(PyExc_IndexError, "list assignment index out of range");
    }
    observer::tell(|observer| observer.filled(object, index));
    list.set(index, item.as_deref().copied())
}

/// As on CPython, the list's reference to the old item is not released: it becomes the caller's.
#[export]
fn PyList_SET_ITEM(object: Obj, index: isize, item: Option<Own>) -> Void {
    let store = || {
        let is_empty = |list: &ManagedList| list.is_unfilled(index as usize) && !observer::is_on();
        if let Some((list, item)) = ManagedList::of(object).filter(is_empty).zip(item.as_ref()) {
            return Ok(list.fill(index as usize, **item)?);
        }
        let list = List::of(object, "PyList_SET_ITEM")?;
        let index = usize::try_from(index).or_else(|_| bad_call("PyList_SET_ITEM"))?;
        let slot = match list.host() {
            _ if index >= list.len() => Some(arrays::slot_past_the_end(object, index)?),
            twin => twin.and_then(|twin| arrays::slot(twin, index)),
        };
        if let Some(slot) = slot {
            // SAFETY: this is the store that the macro makes on CPython.
            unsafe { slot.cast::<*mut PyObject>().write(item.map_or(null_mut(), Own::into_ptr)) };
            return Ok(());
        }
        if observer::tell(|observer| observer.filled(object, index)) != Some(true) {
            list.get(index)?.map(|old| old.own().into_ptr());
        }
        list.set(index, item.as_deref().copied())
    };
    store().into()
}

/// What `Py_SET_SIZE` does to a list.
#[export]
fn _PyList_SetSize(object: Obj, size: isize) -> Void {
    let resize = || {
        let size = usize::try_from(size).or_else(|_| bad_call("Py_SET_SIZE"))?;
        // Only an array can keep an item past the end.
        match ManagedList::of(object).filter(|it| (size..it.len()).all(|at| it.get(at).is_none())) {
            Some(list) => Ok(list.resize_empty_end(size)?),
            None => arrays::set_size(object, size),
        }
    };
    resize().into()
}

#[export]
fn PyList_Insert(object: Obj, index: isize, item: Obj) -> Res<()> {
    match whole(object, "PyList_Insert")? {
        List::Managed(list) => {
            let index = if index < 0 { index.saturating_add(list.len() as isize) } else { index };
            Ok(list.insert(index.clamp(0, list.len() as isize) as usize, item)?)
        }
        List::Host(list) => host!(PyList_Insert(list, index, item)).map(drop),
    }
}

#[inline]
fn append_at_once(list: Obj, item: Obj) -> Option<Res<()>> {
    ManagedList::of(list)?.push_at_once(item).map(Ok)
}

#[export(shortcut = append_at_once)]
fn PyList_Append(list: Obj, item: Obj) -> Res<()> {
    match whole(list, "PyList_Append")? {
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
    ManagedList::of(sequence).map(|list| List::Managed(list).items(0..list.len())).transpose()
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
    let list = whole(object, "PyList_SetSlice")?;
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
    Ok(())
}

#[export]
fn PyList_AsTuple(list: Obj) -> Res<Own> {
    let gil = list.gil();
    let list = whole(list, "PyList_AsTuple")?;
    Ok(tuple::new(gil, list.items(0..list.len())?.into_iter())?)
}
