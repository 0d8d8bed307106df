//! Dicts, whether their items are in the managed heap or in the host.
//!
//! A key that only the host can hash or compare sends a managed dict over to the host.

use super::lists;
use super::prelude::*;
use crate::host::cpython::names;
use crate::host::cross::inbound::ready_mirror;
use crate::host::reclaim::collect::before_new_container;
use crate::host::support::unlocked;
use crate::object::dict::{self, ManagedDict, PlainKey};
use crate::object::memory::try_collect;
use crate::object::text::Text;
use crate::object::{cell, text, tuple};

/// The managed dict and the key, if the operation can be done here.
#[inline(always)]
pub(super) fn local(dict: Obj, key: Obj) -> Option<(ManagedDict, PlainKey)> {
    Some((ManagedDict::of(dict)?, PlainKey::of(key)?))
}

#[inline]
pub(super) fn require_dict(dict: Obj, function: &str) -> Res<()> {
    match dict.is_dict() {
        true => Ok(()),
        false if is_readable(dict) => {
            fail!(PyExc_TypeError, "{function}: a frozendict cannot change")
        }
        false => bad_call(function),
    }
}

/// From 3.15, the functions that only read a dict also take a `frozendict`.
#[inline]
fn is_readable(object: Obj) -> bool {
    #[cfg(Py_3_15)]
    return object.is_dict() || object.is_a(named::FROZEN_DICT);
    #[cfg(not(Py_3_15))]
    object.is_dict()
}

/// Runs `operation` with a C string as a key.
#[inline]
pub(super) fn with_name<T>(
    dict: Obj,
    name: &CStr,
    operation: impl FnOnce(Obj) -> Res<T>,
) -> Res<T> {
    let gil = dict.gil();
    match name.to_str().ok().filter(|_| ManagedDict::of(dict).is_some()) {
        Some(name) => operation(*text::from_str(gil, name)?),
        None => operation(*from_host(*names::interned(gil, name)?)?.own()),
    }
}

pub(super) fn missing_key<T>(key: Obj) -> Res<T> {
    let arguments = Host::tuple(std::iter::once(to_host(key)))?;
    host!(PyErr_SetObject(exception!(PyExc_KeyError), arguments))?;
    Err(Raised)
}

/// A new reference to each key and value, in order.
pub(super) fn entries(dict: Obj) -> Res<Vec<(Own, Own)>> {
    let (mut all, mut position) = (Vec::new(), 0);
    while let Some((key, value)) = next(dict, &mut position, true, true)? {
        all.try_reserve(1).map_err(|_| crate::object::OutOfMemory)?;
        all.extend(key.map(Obj::own).zip(value.map(Obj::own)));
    }
    Ok(all)
}

#[export]
fn PyDict_New(gil: Gil) -> Res<Own> {
    before_new_container(gil);
    Ok(dict::new(gil)?.0)
}

#[export]
fn PyDict_Size(dict: Obj) -> Res<isize> {
    let read = || match ManagedDict::of(dict) {
        Some(dict) => Some(dict.len() as isize),
        None => HostRef::from(cell::twin_of(dict)?).dict_len(),
    };
    let in_full = || super::macros::read_twin(dict, |twin| host!(PyDict_Size(twin)));
    unlocked::steadily(read).map_or_else(in_full, Ok)
}

/// A name in a host dict, as a module's globals are. No Python code runs, so C keeps the turn.
#[inline]
fn get_name_at_once(dict: Obj, key: Obj) -> Option<Option<Obj>> {
    // C may still be writing any other string.
    Text::of(key).filter(|text| text.is_interned())?;
    let twin = |mirror| cell::Cell::of(mirror)?.twin().filter(|it| !it.is_dying());
    let value = HostRef::from(twin(dict)?).dict_get_at_once(twin(key)?.into())?;
    value.map_or(Some(None), |value| ready_mirror(value).map(Some))
}

#[export]
fn PyDict_GetItemWithError(dict: Obj, key: Obj) -> Res<Option<Obj>> {
    let in_full = || super::borrowed(host_raw!(PyDict_GetItemWithError(dict, key))?);
    match local(dict, key) {
        Some((dict, key)) => Ok(dict.get(key)),
        None => get_name_at_once(dict, key).map_or_else(in_full, Ok),
    }
}

/// Any exception from the lookup is dropped, and one that was already set stays.
#[inline]
fn silently(dict: Obj, lookup: impl FnOnce() -> Res<Option<Obj>>) -> Option<Obj> {
    let found = || lookup().inspect_err(|_| super::objects::swallow(c"PyDict_GetItem")).ok()?;
    match error::occurred() {
        _ if !is_readable(dict) => None,
        Some(_) => error::shielded(found),
        None => found(),
    }
}

#[export]
fn PyDict_GetItem(dict: Obj, key: Obj) -> Option<Obj> {
    silently(dict, || PyDict_GetItemWithError(dict, key))
}

#[export]
fn _PyDict_GetItemStringWithError(dict: Obj, name: &CStr) -> Res<Option<Obj>> {
    match ManagedDict::of(dict) {
        Some(_) => with_name(dict, name, |key| PyDict_GetItemWithError(dict, key)),
        None => super::borrowed(host_raw!(PyDict_GetItemWithError(
            dict,
            names::interned(dict.gil(), name)?
        ))?),
    }
}

#[export]
fn PyDict_GetItemString(dict: Obj, name: &CStr) -> Option<Obj> {
    silently(dict, || _PyDict_GetItemStringWithError(dict, name))
}

#[export]
fn PyDict_SetItem(dict: Obj, key: Obj, value: Obj) -> Res<()> {
    match local(dict, key) {
        Some((dict, key)) => Ok(dict.set(key, value)?),
        None => host!(PyDict_SetItem(dict, key, value)).map(drop),
    }
}

#[export]
fn PyDict_SetItemString(dict: Obj, name: &CStr, value: Obj) -> Res<()> {
    with_name(dict, name, |key| PyDict_SetItem(dict, key, value))
}

#[export]
fn PyDict_SetDefault(dict: Obj, key: Obj, fallback: Obj) -> Res<Option<Obj>> {
    let Some((dict, key)) = local(dict, key) else {
        return super::borrowed(host_raw!(PyDict_SetDefault(dict, key, fallback))?);
    };
    Ok(Some(dict.get(key).map_or_else(|| dict.set(key, fallback).map(|()| fallback), Ok)?))
}

#[export]
fn _PyDict_Pop(dict: Obj, key: Obj, fallback: Option<Obj>) -> Res<Own> {
    match PyDict_GetItemWithError(dict, key)?.map(Obj::own) {
        Some(value) => PyDict_DelItem(dict, key).map(|()| value),
        None => fallback.map_or_else(|| missing_key(key), |fallback| Ok(fallback.own())),
    }
}

/// A key's twin, with no count of ours: if C has borrowed it, it must die before its value.
fn key_to_delete(key: Obj) -> Res<HostRef> {
    // An empty value may be left unpaired, but its twin lives for ever.
    to_host(key).map(|twin| *twin)
}

#[export]
fn PyDict_DelItem(dict: Obj, key: Obj) -> Res<()> {
    match local(dict, key).map(|(dict, key)| dict.remove(key)) {
        Some(true) => Ok(()),
        Some(false) => missing_key(key),
        None => host!(PyDict_DelItem(dict, key_to_delete(key)?)).map(drop),
    }
}

#[export]
fn PyDict_DelItemString(dict: Obj, name: &CStr) -> Res<()> {
    with_name(dict, name, |key| PyDict_DelItem(dict, key))
}

#[export]
fn PyDict_Contains(dict: Obj, key: Obj) -> Res<bool> {
    if !is_readable(dict) {
        return bad_call("PyDict_Contains");
    }
    local(dict, key).map_or_else(
        || Ok(host!(PyDict_Contains(dict, key))? != 0),
        |(dict, key)| Ok(dict.get(key).is_some()),
    )
}

#[export]
fn PyDict_Clear(dict: Obj) -> Void {
    ManagedDict::of(dict)
        .map(|dict| drop(dict.clear()))
        .map_or_else(|| host!(PyDict_Clear(dict)), Ok)
        .into()
}

/// The twin of a dict that has none, which its mirror holds from now on.
#[cold]
fn twin_made_now(dict: Obj) -> Res<HostRef> {
    Ok(*to_host(dict)?)
}

/// The next key and value, of which only the wanted ones need a mirror.
#[inline(always)]
pub(super) fn next(
    dict: Obj,
    position: &mut isize,
    wants_key: bool,
    wants_value: bool,
) -> Res<Option<(Option<Obj>, Option<Obj>)>> {
    // A position must stay good if the dict escapes, so one with gaps escapes before it gives any.
    if let Some(dict) = ManagedDict::of(dict).filter(|dict| *position != 0 || !dict.has_gaps()) {
        let item = dict.next(*position as usize).inspect(|item| *position = item.2 as isize);
        return Ok(item.map(|(key, value, _)| (Some(key), Some(value))));
    }
    let twin = cell::twin_of(dict).map_or_else(|| twin_made_now(dict), |twin| Ok(twin.into()))?;
    let Some((key, value)) = twin.dict_next(position) else { return Ok(None) };
    Ok(Some((
        wants_key.then(|| from_host(key)).transpose()?,
        wants_value.then(|| from_host(value)).transpose()?,
    )))
}

/// The next item of a host dict, if both its parts have their mirrors already.
#[inline]
fn next_at_once(
    dict: Obj,
    position: &mut isize,
    key: Out<*mut PyObject>,
    value: Out<*mut PyObject>,
) -> Option<bool> {
    let mut after = *position;
    let item = HostRef::from(cell::Cell::of(dict)?.twin()?).dict_next_at_once(&mut after)?;
    let item = (ready_mirror(item.0)?, ready_mirror(item.1)?);
    *position = after;
    key.set(item.0);
    value.set(item.1);
    Some(true)
}

/// C's loops take any result but 0 for an item, so a failure ends the loop with its exception set.
#[export(shortcut = next_at_once)]
fn PyDict_Next(
    dict: Obj,
    position: &mut isize,
    key: Out<*mut PyObject>,
    value: Out<*mut PyObject>,
) -> bool {
    let item = next(dict, position, key.is_wanted(), value.is_wanted()).unwrap_or(None);
    item.inspect(|item| (key.set(item.0), value.set(item.1)).0).is_some()
}

#[export]
fn PyDict_Keys(dict: Obj) -> Res<Own> {
    let gil = dict.gil();
    match ManagedDict::of(dict) {
        Some(dict) => {
            lists::from_items(gil, &try_collect(dict.items().map(|item| Res::Ok(item.0)))?)
        }
        None => adopt(host!(PyDict_Keys(dict))?),
    }
}

#[export]
fn PyDict_Values(dict: Obj) -> Res<Own> {
    let gil = dict.gil();
    match ManagedDict::of(dict) {
        Some(dict) => {
            lists::from_items(gil, &try_collect(dict.items().map(|item| Res::Ok(item.1)))?)
        }
        None => adopt(host!(PyDict_Values(dict))?),
    }
}

#[export]
fn PyDict_Items(dict: Obj) -> Res<Own> {
    let gil = dict.gil();
    let Some(dict) = ManagedDict::of(dict) else { return adopt(host!(PyDict_Items(dict))?) };
    let (items, list) = crate::object::list::new(gil, 0)?;
    dict.items()
        .try_for_each(|(key, value)| list.push(*tuple::new(gil, [key, value].into_iter())?))?;
    Ok(items)
}

#[export]
fn PyDict_Copy(dict: Obj) -> Res<Own> {
    if ManagedDict::of(dict).is_none() {
        return adopt(host!(PyDict_Copy(dict))?);
    }
    let copy = dict::new(dict.gil())?.0;
    PyDict_Merge(*copy, dict, true).map(|()| copy)
}

#[export]
fn PyDict_Update(dict: Obj, other: Obj) -> Res<()> {
    PyDict_Merge(dict, other, true)
}

#[export]
fn PyDict_Merge(dict: Obj, other: Obj, replace: bool) -> Res<()> {
    let Some(source) = ManagedDict::of(other).filter(|_| ManagedDict::of(dict).is_some()) else {
        return host!(PyDict_Merge(dict, other, c_int::from(replace))).map(drop);
    };
    source.items().try_for_each(|(key, value)| match replace {
        true => PyDict_SetItem(dict, key, value),
        false => PyDict_SetDefault(dict, key, value).map(drop),
    })
}

#[export]
fn PyDict_MergeFromSeq2(dict: Obj, pairs: Obj, replace: c_int) -> Res<()> {
    require_dict(dict, "PyDict_MergeFromSeq2")?;
    host!(PyDict_MergeFromSeq2(dict, pairs, replace)).map(drop)
}

forwarded! {
    PyDictProxy_New(mapping: Obj) -> Own;
    PyODict_New() -> Own;
}

#[export]
fn PyDictProxy_Check(object: Obj) -> bool {
    object.is_a(named::DICT_PROXY)
}
