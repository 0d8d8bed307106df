//! Keeping a list and the array that C has of its items in step.
//!
//! A slot owns its reference, so C has taken over what it overwrote, and has given up what it wrote.

use smallvec::SmallVec;

use super::register;
use crate::abi::PyObject;
use crate::host::cpython::Res;
use crate::host::cross::lists::List;
use crate::host::support::scoped::{Entry, Mark};
use crate::object::cell::{Cell, Flag};
use crate::object::{Gil, Obj, OutOfMemory, Own, linking, list_array};

/// Each call of the host's pays for comparing so many slots.
const SLOTS_PER_CALL: usize = 64;
/// Only so many of the newest open lists are compared unasked.
const NEWEST: usize = 8;

#[inline(always)]
pub(crate) fn is_open(list: Obj) -> bool {
    Cell::of(list).is_some_and(|cell| cell.has(Flag::ArrayOpen))
}

fn slots_of(list: Obj) -> Res<List> {
    List::of(list, "a list's item array")
}

fn open(list: Obj) -> Res<()> {
    if !is_open(list) {
        linking::link(list)?.set(Flag::ArrayOpen, true);
        register::with(list.gil(), |open| open.lists.push((list, None)));
    }
    Ok(())
}

/// The array, which stays where it is unless the list has grown.
pub(crate) fn array(list: Obj) -> Res<*mut *mut PyObject> {
    let slots = slots_of(list)?;
    open(list)?;
    if !is_current(list, slots) {
        take_writes(list)?;
        reload(list)?;
    }
    Ok(list_array::with(list, |array| array.slots.as_mut_ptr().cast()))
}

/// Whether the list is as it was when the array was last loaded.
fn is_current(list: Obj, slots: List) -> bool {
    list_array::with(list, |array| match slots {
        List::Managed(_) => array.is_current,
        List::Host(twin) => array.is_current && twin.has_items(&array.twins),
    })
}

fn reload(list: Obj) -> Res<()> {
    let slots = slots_of(list)?;
    let mut items = Vec::new();
    items.try_reserve_exact(slots.len()).map_err(|_| OutOfMemory)?;
    while items.len() < slots.len() {
        items.push(slots.get(items.len())?);
    }
    list_array::with(list, |array| {
        // What lies past the end is C's own, and stays.
        let kept = if array.is_current { array.slots.len() } else { 0 };
        array.slots.resize(items.len().max(kept), None);
        array.agreed.resize(array.slots.len(), None);
        array.slots[..items.len()].copy_from_slice(&items);
        array.agreed[..items.len()].copy_from_slice(&items);
        array.twins.clear();
        if let List::Host(twin) = slots {
            array.twins.extend(twin.items().map(|item| item.map_or(0, |item| item.ptr() as usize)));
        }
        array.is_current = true;
    });
    Ok(())
}

/// Stores in the list what C has written to these slots.
fn take(list: Obj, indexes: impl Iterator<Item = usize>) -> Res<()> {
    let len = slots_of(list)?.len();
    let writes: Vec<_> = list_array::with(list, |array| {
        indexes
            .filter(|index| *index < len)
            .filter_map(|index| Some((index, array.take_written(index)?)))
            .collect()
    });
    // An item that only moved must be C's before the list takes it back.
    let mut held = Vec::new();
    for (index, _) in writes.iter().filter(|(_, write)| write.had_item) {
        held.extend(
            slots_of(list)?.get(*index)?.inspect(|old| _ = old.own().into_ptr()).map(Obj::own),
        );
    }
    for (index, write) in writes {
        // SAFETY: C gave up the reference by writing it there.
        let item = write.item.and_then(|item| unsafe { Own::new(item.ptr()) });
        slots_of(list)?.set(index, item.as_deref().copied())?;
        held.extend(item);
    }
    Ok(())
}

/// Stores in an open list what C has written to one slot.
#[cold]
pub(crate) fn take_write(list: Obj, index: usize) -> Res<()> {
    take(list, std::iter::once(index))
}

/// Stores in an open list all that C has written.
#[cold]
pub(crate) fn take_writes(list: Obj) -> Res<()> {
    let written: Vec<usize> = list_array::with(list, |array| {
        let is_same = !array.is_current || array.slots == array.agreed;
        let changed = (0..if is_same { 0 } else { array.slots.len() })
            .filter(|index| array.slots[*index] != array.agreed[*index]);
        changed.chain(array.outside.keys().copied()).collect()
    });
    if written.is_empty() { Ok(()) } else { take(list, written.into_iter()) }
}

/// Stores what C has written to any open list, so that each shows all that it holds.
pub(crate) fn take_all_writes(gil: Gil) -> Res<()> {
    let open: Vec<Own> =
        register::with(gil, |open| open.lists.entries().map(|it| it.0.own()).collect());
    open.iter().filter(|list| is_open(***list)).try_for_each(|list| take_writes(**list))
}

/// The host is being given an open list, and may change it.
#[cold]
pub(crate) fn crossing(list: Obj) -> Res<()> {
    list_array::with(list, |array| array.credit = 2 * array.slots.len());
    take_writes(list)
}

/// Shows C a change that the bridge has made to the whole of an open list.
#[cold]
pub(crate) fn refresh(list: Obj) -> Res<()> {
    if list_array::with(list, |array| array.is_current) { reload(list) } else { Ok(()) }
}

/// Takes C's writes for the last time. It can still read the array, until the list changes.
#[cold]
pub(crate) fn close(list: Obj) -> Res<()> {
    let result = take_writes(list);
    list_array::with(list, |array| {
        (array.agreed, array.twins, array.outside, array.is_current) = Default::default();
    });
    register::with(list.gil(), |open| open.lists.remove(list));
    Cell::of(list).inspect(|cell| cell.set(Flag::ArrayOpen, false));
    result
}

/// As `Py_SET_SIZE`. What is cut off becomes C's, and is still there if the list grows again.
pub(crate) fn set_size(list: Obj, size: usize) -> Res<()> {
    let len = slots_of(list)?.len();
    open(list)?;
    for index in size..len {
        let write = list_array::with(list, |array| array.take_written(index));
        let had_item = write.as_ref().is_none_or(|write| write.had_item);
        let old = slots_of(list)?
            .get(index)?
            .filter(|_| had_item)
            .inspect(|old| _ = old.own().into_ptr());
        list_array::with(list, |array| {
            array.put_aside(index, write.map_or(old, |write| write.item))
        });
    }
    slots_of(list)?.set_len(size)
}

/// As `PyList_SET_ITEM` past the end. The reference stays C's until the list grows over it.
pub(crate) fn set_past_end(list: Obj, index: usize, item: Option<Own>) -> Res<()> {
    open(list)?;
    let given = item.as_deref().copied();
    item.map(Own::into_ptr);
    list_array::with(list, |array| array.put_aside(index, given));
    Ok(())
}

pub(super) fn compare_cheap_ones(gil: Gil) -> Res<()> {
    let newest: SmallVec<[Entry; NEWEST]> =
        register::with(gil, |open| open.lists.entries().take(NEWEST).collect());
    for (list, _) in newest {
        // Releasing what C overwrote may have run code that freed this one.
        if !register::with(gil, |open| {
            open.lists.entries().take(NEWEST).any(|entry| entry.0 == list)
        }) {
            continue;
        }
        let is_affordable = list_array::with(list, |array| {
            array.credit += SLOTS_PER_CALL;
            let cost = array.slots.len() + array.outside.len();
            // A list that has just crossed keeps enough for the comparison after the call.
            array.credit.checked_sub(cost).map(|left| array.credit = left.min(cost)).is_some()
        });
        if is_affordable {
            let _held = list.own();
            take_writes(list)?;
            if !is_current(list, slots_of(list)?) {
                refresh(list)?;
            }
        }
    }
    Ok(())
}

pub(super) fn close_returned(gil: Gil, began: Mark) -> Res<()> {
    while let Some((list, _)) = register::with(gil, |open| open.lists.pop_since(began)) {
        close(*list.own())?;
    }
    Ok(())
}
