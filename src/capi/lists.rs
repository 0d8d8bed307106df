//! Lists, whether their items are in the managed heap or in the host.

use super::prelude::*;
use super::tuples::clamp;
use crate::host::cpython::containers::HostList;
use crate::host::cross::inbound::ready_mirror;
use crate::host::cross::outbound;
use crate::object::cell;
use crate::object::list::{self, ManagedList};
use crate::object::memory::try_collect;
use crate::object::tuple::{self, Tuple};

/// A list, by where its items are. That can change whenever host code runs.
#[derive(Clone, Copy)]
pub(super) enum List {
    Managed(ManagedList),
    Host(HostList),
}

impl List {
    #[inline(always)]
    pub(super) fn of(object: Obj, function: &str) -> Res<Self> {
        Self::exact(object).map_or_else(|| Self::of_other(object, function), Ok)
    }

    /// An exact list that is linked.
    #[inline(always)]
    fn exact(object: Obj) -> Option<Self> {
        Some(match cell::Cell::of(object).filter(|_| object.is(statics::LIST))?.twin() {
            // SAFETY: the twin of a list is one.
            Some(twin) => Self::Host(unsafe { HostList::unchecked(twin.into()) }),
            None => Self::Managed(ManagedList::unchecked(object)),
        })
    }

    #[cold]
    fn of_other(object: Obj, function: &str) -> Res<Self> {
        if !object.is_list() {
            return bad_call(function);
        }
        // An instance of a C subclass gets its proxy when it first needs somewhere for its items.
        HostList::of(*to_host(object)?)
            .map_or_else(|| bad_call(function), |list| Ok(Self::Host(list)))
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        match self {
            Self::Managed(list) => list.len(),
            Self::Host(list) => list.len(),
        }
    }

    /// The item, or `None` if there is none or it is not filled in yet.
    #[inline(always)]
    pub(super) fn get(self, index: usize) -> Res<Option<Obj>> {
        match self {
            Self::Managed(list) => list
                .get(index)
                .map_or_else(|| Ok(list.unfilled_item(index)?), |item| Ok(Some(item))),
            Self::Host(list) => list.get(index).map(from_host).transpose(),
        }
    }

    /// The items in `range`, borrowed from the list.
    pub(super) fn items(self, range: std::ops::Range<usize>) -> Res<Vec<Obj>> {
        try_collect(range.map(|index| Ok(self.get(index)?.unwrap_or(statics::NONE))))
    }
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
    safe_point(gil);
    Ok(list::new(gil, len)?.0)
}

#[inline(always)]
pub(super) fn known_size(list: Obj) -> Option<isize> {
    Some(List::exact(list)?.len() as isize)
}

/// An item that has its mirror already.
#[inline(always)]
pub(super) fn known_item(list: Obj, index: isize) -> Option<Obj> {
    match List::exact(list)? {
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
    let list = List::of(list, "PyList_GetItem")?;
    if index as usize >= list.len() {
        return fail!(PyExc_IndexError, "list index out of range");
    }
    list.get(index as usize)
}

#[export(shortcut = known_item)]
fn PyList_GET_ITEM(list: Obj, index: isize) -> Res<Option<Obj>> {
    PyList_GetItem(list, index)
}

#[export]
fn PyList_SetItem(object: Obj, index: isize, item: Option<Own>) -> Res<()> {
    let (list, index, item) =
        (List::of(object, "PyList_SetItem")?, index as usize, item.as_deref().copied());
    if index >= list.len() {
        return fail!(PyExc_IndexError, "list assignment index out of range");
    }
    list::update_view(object, index, item);
    match list {
        List::Managed(list) => Ok(list.set(index, item)?),
        List::Host(list) => outbound::or_none(item).map(|item| drop(list.replace(index, item))),
    }
}

/// As on CPython, the list's reference to the old item is not released: it becomes the caller's.
#[export]
fn PyList_SET_ITEM(list: Obj, index: isize, item: Option<Own>) -> Void {
    let store = || {
        let old = match List::of(list, "PyList_SET_ITEM")? {
            List::Managed(list) => list.get(index as usize),
            in_host => in_host.get(index as usize)?,
        };
        old.map(|old| old.own().into_ptr());
        PyList_SetItem(list, index, item)
    };
    store().into()
}

#[export]
fn PyList_Insert(object: Obj, index: isize, item: Obj) -> Res<()> {
    match List::of(object, "PyList_Insert")? {
        List::Managed(list) => {
            let index = if index < 0 { index.saturating_add(list.len() as isize) } else { index };
            Ok(list.insert(index.clamp(0, list.len() as isize) as usize, item)?)
        }
        List::Host(list) => host!(PyList_Insert(list, index, item)).map(drop),
    }
}

#[export]
fn PyList_Append(list: Obj, item: Obj) -> Res<()> {
    match List::of(list, "PyList_Append")? {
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
    match List::of(list, "PyList_GetSlice")? {
        List::Host(list) => adopt(host!(PyList_GetSlice(list, start, stop))?),
        managed => from_items(gil, &managed.items(clamp(start, stop, managed.len()))?),
    }
}

#[export]
fn PyList_SetSlice(object: Obj, start: isize, stop: isize, items: Option<Obj>) -> Res<()> {
    let list = List::of(object, "PyList_SetSlice")?;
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
fn PyList_Reverse(list: Obj) -> Res<()> {
    match List::of(list, "PyList_Reverse")? {
        List::Managed(list) => list.reverse(0..list.len()),
        List::Host(list) => drop(host!(PyList_Reverse(list))?),
    }
    Ok(())
}

#[export]
fn PyList_AsTuple(list: Obj) -> Res<Own> {
    let gil = list.gil();
    let list = List::of(list, "PyList_AsTuple")?;
    Ok(tuple::new(gil, list.items(0..list.len())?.into_iter())?)
}
