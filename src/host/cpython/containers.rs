//! Direct access to the items of host lists, tuples and dicts.

use std::ptr::null_mut;

use crate::host::{Host, HostRef, Res, from_host, host_raw, sys, to_host};
use crate::object::{Obj, list, twins};

/// The twin of an item, with `None` for one that is not filled in.
pub(crate) fn or_none(item: Option<Obj>) -> Res<Host> {
    item.map_or_else(|| Ok(HostRef::none().own()), to_host)
}

/// Replaces an item of a host tuple that nobody else is looking at.
pub(crate) fn set_tuple_item(tuple: HostRef, index: usize, item: Option<Obj>) -> Res<()> {
    let item = or_none(item)?;
    let Some(old) = tuple.tuple_items().and_then(|items| items.get(index).copied()) else {
        return Ok(());
    };
    // SAFETY: the slot is in range, and its old reference passes to us.
    unsafe {
        sys::PyTuple_SET_ITEM(tuple.ptr(), index as isize, item.into_ptr());
        // The host stops tracking a tuple of plain values, and the new item may not be one.
        if sys::PyObject_GC_IsTracked(tuple.ptr()) == 0 {
            sys::PyObject_GC_Track(tuple.cast());
        }
        drop(old.map(|old| old.assume_owned()));
    }
    Ok(())
}

/// The items of the twin of a list. They are valid until it next changes.
#[inline(always)]
pub(crate) fn list_items<'a>(list: HostRef) -> &'a [Option<HostRef>] {
    // SAFETY: a list's array holds `ob_size` nullable pointers.
    unsafe {
        match (*list.cast::<sys::PyVarObject>()).ob_size as usize {
            0 => &[],
            len => {
                std::slice::from_raw_parts((*list.cast::<sys::PyListObject>()).ob_item.cast(), len)
            }
        }
    }
}

/// Replaces an item of a host list, and returns the old one. The index must be in range.
pub(crate) fn swap_list_item(list: HostRef, index: usize, item: Option<Obj>) -> Res<Option<Host>> {
    let item = or_none(item)?;
    let Some(old) = list_items(list).get(index).copied() else {
        return Ok(None);
    };
    // SAFETY: the slot is in range, and its old reference passes to us.
    unsafe {
        sys::PyList_SET_ITEM(list.ptr(), index as isize, item.into_ptr());
        Ok(old.map(|old| old.assume_owned()))
    }
}

/// The items of a host list as an array of borrowed mirrors.
pub(crate) fn list_view(mirror: Obj, twin: HostRef) -> Res<*mut *mut crate::abi::PyObject> {
    let items = || list_items(twin);
    let is_current = |view: &mut [Option<Obj>]| {
        let same = |(ours, theirs): (&Option<Obj>, &Option<HostRef>)| {
            ours.is_some() && *ours == theirs.and_then(|item| twins::find(item.twin()))
        };
        (view.len() == items().len() && view.iter().zip(items()).all(same))
            .then_some(view.as_mut_ptr().cast())
    };
    if let Some(view) = list::with_view(mirror, is_current).flatten() {
        return Ok(view);
    }
    let mut mirrors = Vec::with_capacity(items().len());
    while let Some(item) = items().get(mirrors.len()).copied() {
        mirrors.push(item.map(from_host).transpose()?);
    }
    Ok(list::set_view(mirror, &mirrors))
}

/// The next item of a host dict, as `PyDict_Next` finds it.
#[inline]
pub(crate) fn dict_next(dict: HostRef, position: &mut isize) -> Res<Option<(HostRef, HostRef)>> {
    let (mut key, mut value) = (null_mut(), null_mut());
    host_raw!(PyDict_Next(dict, position, &mut key, &mut value))?;
    // SAFETY: the host left borrowed references, or null at the end.
    Ok(unsafe { HostRef::new(key).zip(HostRef::new(value)) })
}
