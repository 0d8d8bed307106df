//! The item, sequence and mapping protocols.

use super::dicts::{self, PyDict_Items, PyDict_Keys, PyDict_Values};
use super::glue::null_error;
use super::iteration::c_type;
use super::lists;
use super::objects::{known_len, leave_c, succeeded};
use super::prelude::*;
use super::tuples;
use crate::host::cpython::names;
use crate::object::list::ManagedList;
use crate::object::number;
use crate::object::tuple::{self, Tuple};

/// The size of an exact tuple or list.
#[inline]
fn known_size(sequence: Obj) -> Option<isize> {
    if sequence.is(statics::TUPLE) {
        tuples::known_size(sequence)
    } else {
        lists::known_size(sequence)
    }
}

/// An item of an exact tuple or list, if it has its mirror already.
#[inline]
fn known_item(sequence: Obj, index: isize) -> Option<Obj> {
    match sequence.is(statics::TUPLE) {
        true => tuples::known_item(sequence, index),
        false => lists::known_item(sequence, index),
    }
}

#[inline]
fn owned_item(sequence: Obj, index: isize) -> Option<Own> {
    known_item(sequence, index).map(Obj::own)
}

#[export(shortcut = known_size)]
fn PyObject_Size(object: Obj) -> Res<isize> {
    known_len(object).map_or_else(|| host!(PyObject_Size(object)), |len| Ok(len as isize))
}

#[export(shortcut = known_size)]
fn PySequence_Size(object: Obj) -> Res<isize> {
    let known = known_len(object).filter(|_| !object.is_dict());
    known.map_or_else(|| host!(PySequence_Size(object)), |len| Ok(len as isize))
}

#[export]
fn PyMapping_Size(object: Obj) -> Res<isize> {
    known_len(object).map_or_else(|| host!(PyMapping_Size(object)), |len| Ok(len as isize))
}

#[export]
fn PyObject_Length(object: Obj) -> Res<isize> {
    PyObject_Size(object)
}

#[export]
fn PySequence_Length(object: Obj) -> Res<isize> {
    PySequence_Size(object)
}

#[export]
fn PyMapping_Length(object: Obj) -> Res<isize> {
    PyMapping_Size(object)
}

#[export]
fn PyObject_LengthHint(object: Obj, fallback: isize) -> Res<isize> {
    known_len(object)
        .map_or_else(|| host!(PyObject_LengthHint(object, fallback)), |len| Ok(len as isize))
}

/// The position that an index means in an exact tuple or a managed list, if it is in range.
#[inline]
fn local_position(sequence: Obj, index: isize) -> Option<usize> {
    let len = known_len(sequence).filter(|_| sequence.is_tuple() || sequence.is_list())?;
    Some(if index < 0 { len.wrapping_add_signed(index) } else { index as usize })
        .filter(|position| *position < len)
}

/// An item of an exact tuple or list, if the index is in range. A negative one counts from the end.
#[inline]
fn local_item(sequence: Obj, index: isize) -> Res<Option<Obj>> {
    let is_plain = sequence.is(statics::TUPLE) || sequence.is(statics::LIST);
    let len = if is_plain { PySequence_Fast_GET_SIZE(sequence)? } else { 0 };
    let position = if index < 0 { index + len } else { index };
    if (0..len).contains(&position) {
        PySequence_Fast_GET_ITEM(sequence, position)
    } else {
        Ok(None)
    }
}

#[export]
fn PyObject_GetItem(object: Obj, key: Obj) -> Res<Own> {
    if let Some((dict, plain)) = dicts::local(object, key) {
        return dict.get(plain).map_or_else(|| dicts::missing_key(key), |value| Ok(value.own()));
    }
    if let Some(item) =
        number::int_value(key).map_or(Ok(None), |index| local_item(object, index as isize))?
    {
        return Ok(item.own());
    }
    leave_c(object.gil())?;
    match c_type(object)?.and_then(|ty| ty.mapping_slots()?.mp_subscript) {
        // SAFETY: the slot is of the object's own type, and returns a new reference or null.
        Some(subscript) => unsafe { Own::new(subscript(object.ptr(), key.ptr())) }.ok_or(Raised),
        None => adopt(host!(PyObject_GetItem(object, key))?),
    }
}

#[export]
fn PyObject_SetItem(object: Obj, key: Obj, value: Obj) -> Res<()> {
    match (
        dicts::local(object, key),
        number::int_value(key).filter(|_| ManagedList::of(object).is_some()),
    ) {
        (Some((dict, key)), _) => Ok(dict.set(key, value)?),
        (_, Some(index)) => PySequence_SetItem(object, index as isize, Some(value)),
        _ => host!(PyObject_SetItem(object, key, value)).map(drop),
    }
}

#[export]
fn PyObject_DelItem(object: Obj, key: Obj) -> Res<()> {
    if object.is(statics::DICT) {
        return dicts::PyDict_DelItem(object, key);
    }
    host!(PyObject_DelItem(object, key)).map(drop)
}

#[export]
fn PyObject_DelItemString(object: Obj, name: &CStr) -> Res<()> {
    PyObject_DelItem(object, *adopt(names::interned(object.gil(), name)?)?)
}

#[export]
fn PySequence_Check(object: Obj) -> bool {
    !object.is_dict() && object.ty().sequence_slots().is_some_and(|table| table.sq_item.is_some())
}

#[export]
fn PyMapping_Check(object: Option<Obj>) -> bool {
    object.and_then(|object| object.ty().mapping_slots()?.mp_subscript).is_some()
}

forwarded! {
    PySequence_Concat(left: Obj, right: Obj) -> Own;
    PySequence_InPlaceConcat(left: Obj, right: Obj) -> Own;
    PySequence_Repeat(sequence: Obj, count: isize) -> Own;
    PySequence_InPlaceRepeat(sequence: Obj, count: isize) -> Own;
    PySequence_DelItem(sequence: Obj, index: isize) -> ();
    PySequence_GetSlice(sequence: Obj, start: isize, stop: isize) -> Own;
    PySequence_SetSlice(sequence: Obj, start: isize, stop: isize, items: Option<Obj>) -> ();
    PySequence_DelSlice(sequence: Obj, start: isize, stop: isize) -> ();
    PySequence_Count(sequence: Obj, value: Obj) -> isize;
    PySequence_Index(sequence: Obj, value: Obj) -> isize;
}

#[export(shortcut = owned_item)]
fn PySequence_GetItem(sequence: Obj, index: isize) -> Res<Own> {
    if let Some(item) = local_item(sequence, index)? {
        return Ok(item.own());
    }
    leave_c(sequence.gil())?;
    match c_type(sequence)?.and_then(|ty| ty.sequence_slots()?.sq_item).filter(|_| index >= 0) {
        Some(_) => PySequence_ITEM(sequence, index),
        None => adopt(host!(PySequence_GetItem(sequence, index))?),
    }
}

/// Calls `sq_item` with the index as it is, even a negative one.
#[export(shortcut = owned_item)]
fn PySequence_ITEM(sequence: Obj, index: isize) -> Res<Own> {
    if let Some(item) = known_item(sequence, index) {
        return Ok(item.own());
    }
    match sequence.ty().sequence_slots().and_then(|table| table.sq_item) {
        // SAFETY: the slot is of the object's own type, and returns a new reference or null.
        Some(item) => unsafe { Own::new(item(sequence.ptr(), index)) }.ok_or(Raised),
        None => {
            fail!(PyExc_TypeError, "'{}' object does not support indexing", sequence.ty().name())
        }
    }
}

#[export]
fn PySequence_SetItem(sequence: Obj, index: isize, value: Option<Obj>) -> Res<()> {
    match local_position(sequence, index).filter(|_| sequence.is_list()).zip(value) {
        Some((position, value)) => {
            lists::PyList_SetItem(sequence, position as isize, Some(value.own()))
        }
        None => host!(PySequence_SetItem(sequence, index, value)).map(drop),
    }
}

#[export]
fn PySequence_Contains(container: Obj, value: Obj) -> Res<bool> {
    match dicts::local(container, value) {
        Some((dict, key)) => Ok(dict.get(key).is_some()),
        None => Ok(host!(PySequence_Contains(container, value))? != 0),
    }
}

#[export]
fn PySequence_In(container: Obj, value: Obj) -> Res<bool> {
    PySequence_Contains(container, value)
}

#[export]
fn PySequence_List(iterable: Obj) -> Res<Own> {
    lists::local_items(iterable)?.map_or_else(
        || adopt(host!(PySequence_List(iterable))?),
        |items| lists::from_items(iterable.gil(), &items),
    )
}

#[export]
fn PySequence_Tuple(iterable: Obj) -> Res<Own> {
    if iterable.is(statics::TUPLE) {
        return Ok(iterable.own());
    }
    match lists::local_items(iterable)? {
        Some(items) => Ok(tuple::new(iterable.gil(), items.into_iter())?),
        None => adopt(host!(PySequence_Tuple(iterable))?),
    }
}

#[export]
fn PySequence_Fast(iterable: Obj, message: Option<&CStr>) -> Res<Own> {
    if iterable.is(statics::TUPLE) || iterable.is(statics::LIST) {
        return Ok(iterable.own());
    }
    adopt(host!(PySequence_Fast(iterable, message.unwrap_or(c"object is not iterable")))?)
}

#[export(shortcut = known_size)]
fn PySequence_Fast_GET_SIZE(sequence: Obj) -> Res<isize> {
    Tuple::of(sequence)
        .map_or_else(|| lists::PyList_Size(sequence), |tuple| Ok(tuple.len() as isize))
}

#[export(shortcut = known_item)]
fn PySequence_Fast_GET_ITEM(sequence: Obj, index: isize) -> Res<Option<Obj>> {
    if sequence.is_tuple() {
        tuples::PyTuple_GetItem(sequence, index)
    } else {
        lists::PyList_GET_ITEM(sequence, index)
    }
}

#[export]
fn PySequence_Fast_ITEMS(sequence: Obj) -> Res<*mut *mut PyObject> {
    Tuple::of(sequence).map_or_else(|| lists::item_array(sequence), |tuple| Ok(tuple.slots()))
}

#[export]
fn PyMapping_Keys(mapping: Obj) -> Res<Own> {
    if mapping.is(statics::DICT) {
        PyDict_Keys(mapping)
    } else {
        adopt(host!(PyMapping_Keys(mapping))?)
    }
}

#[export]
fn PyMapping_Values(mapping: Obj) -> Res<Own> {
    if mapping.is(statics::DICT) {
        PyDict_Values(mapping)
    } else {
        adopt(host!(PyMapping_Values(mapping))?)
    }
}

#[export]
fn PyMapping_Items(mapping: Obj) -> Res<Own> {
    if mapping.is(statics::DICT) {
        PyDict_Items(mapping)
    } else {
        adopt(host!(PyMapping_Items(mapping))?)
    }
}

#[export]
fn PyMapping_HasKey(mapping: Option<Obj>, key: Option<Obj>) -> bool {
    let lookup =
        mapping.zip(key).map_or_else(null_error, |(mapping, key)| PyObject_GetItem(mapping, key));
    succeeded(c"PyMapping_HasKey", lookup, exception!(PyExc_KeyError))
}

#[export]
fn PyMapping_HasKeyString(mapping: Option<Obj>, name: Option<&CStr>) -> bool {
    let lookup = mapping
        .zip(name)
        .map_or_else(null_error, |(mapping, name)| PyMapping_GetItemString(mapping, name));
    succeeded(c"PyMapping_HasKeyString", lookup, exception!(PyExc_KeyError))
}

#[export]
fn PyMapping_GetItemString(mapping: Obj, name: &CStr) -> Res<Own> {
    PyObject_GetItem(mapping, *adopt(names::interned(mapping.gil(), name)?)?)
}

#[export]
fn PyMapping_SetItemString(mapping: Obj, name: &CStr, value: Obj) -> Res<()> {
    PyObject_SetItem(mapping, *adopt(names::interned(mapping.gil(), name)?)?, value)
}
