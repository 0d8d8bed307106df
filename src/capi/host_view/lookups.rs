//! Lookups that give a strong reference, and tell absence from failure.

use super::prelude::*;
use crate::capi::dicts::{self, require_dict, with_name};
use crate::capi::glue::null_error;
use crate::capi::strings::PyUnicode_FromString;
use crate::capi::{imports, iteration, lists, modules, objects, sequences};
use crate::host::cpython::names;

/// The result of a lookup, for which an exception of class `absence` means that there is none.
fn optional<T>(lookup: Res<T>, absence: HostRef) -> Res<Option<T>> {
    match lookup {
        Err(_) if error::clear_if(absence) => Ok(None),
        found => found.map(Some),
    }
}

#[export]
fn PyObject_GetOptionalAttr(object: Obj, name: Obj, result: Place) -> Res<bool> {
    objects::_PyObject_LookupAttr(object, name, result)
}

#[export]
fn PyObject_GetOptionalAttrString(object: Obj, name: &CStr, result: Place) -> Res<bool> {
    let lookup = objects::PyObject_GetAttrString(object, name);
    give(result, optional(lookup, exception!(PyExc_AttributeError)))
}

#[export]
fn PyObject_HasAttrWithError(object: Obj, name: Obj) -> Res<bool> {
    Ok(objects::attribute(object, to_host(name))?.is_some())
}

#[export]
fn PyObject_HasAttrStringWithError(object: Obj, name: &CStr) -> Res<bool> {
    Ok(objects::attribute(object, names::interned(object.gil(), name))?.is_some())
}

#[export]
fn PyObject_DelAttr(object: Obj, name: Obj) -> Res<()> {
    objects::PyObject_SetAttr(object, name, None)
}

#[export]
fn PyObject_DelAttrString(object: Obj, name: &CStr) -> Res<()> {
    objects::PyObject_SetAttrString(object, name, None)
}

fn item(mapping: Obj, key: Obj) -> Res<Option<Own>> {
    if mapping.is(statics::DICT) {
        return entry(mapping, key);
    }
    optional(sequences::PyObject_GetItem(mapping, key), exception!(PyExc_KeyError))
}

#[export]
fn PyMapping_GetOptionalItem(mapping: Obj, key: Obj, result: Place) -> Res<bool> {
    give(result, item(mapping, key))
}

#[export]
fn PyMapping_GetOptionalItemString(mapping: Obj, name: Option<&CStr>, result: Place) -> Res<bool> {
    give(
        result,
        name.map_or_else(null_error, |name| with_name(mapping, name, |key| item(mapping, key))),
    )
}

#[export]
fn PyMapping_HasKeyWithError(mapping: Obj, key: Obj) -> Res<bool> {
    Ok(item(mapping, key)?.is_some())
}

#[export]
fn PyMapping_HasKeyStringWithError(mapping: Obj, name: &CStr) -> Res<bool> {
    with_name(mapping, name, |key| PyMapping_HasKeyWithError(mapping, key))
}

fn entry(dict: Obj, key: Obj) -> Res<Option<Own>> {
    Ok(dicts::PyDict_GetItemWithError(dict, key)?.map(Obj::own))
}

#[export]
fn PyDict_GetItemRef(dict: Obj, key: Obj, result: Place) -> Res<bool> {
    give(result, entry(dict, key))
}

#[export]
fn PyDict_GetItemStringRef(dict: Obj, name: &CStr, result: Place) -> Res<bool> {
    give(result, dicts::_PyDict_GetItemStringWithError(dict, name).map(|value| value.map(Obj::own)))
}

#[export]
fn PyDict_ContainsString(dict: Obj, name: &CStr) -> Res<bool> {
    with_name(dict, name, |key| dicts::PyDict_Contains(dict, key))
}

/// Says whether the key was there already.
#[export]
fn PyDict_SetDefaultRef(dict: Obj, key: Obj, fallback: Obj, result: Place) -> Res<bool> {
    result.set(None::<Own>);
    require_dict(dict, "PyDict_SetDefaultRef")?;
    #[cfg(Py_3_13)]
    if dicts::local(dict, key).is_none() {
        let mut value = null_mut::<sys::PyObject>();
        let found = relay!(PyDict_SetDefaultRef(dict, key, fallback, &mut value) -> c_int)?;
        // SAFETY: the host left a new reference, or null with an exception.
        result.set(adopt(unsafe { Host::new(value) }?)?);
        return Ok(found == 1);
    }
    let found = entry(dict, key)?;
    let is_present = found.is_some();
    let insert = || dicts::PyDict_SetItem(dict, key, fallback).map(|()| fallback.own());
    result.set(found.map_or_else(insert, Ok)?);
    Ok(is_present)
}

fn popped(dict: Obj, key: Obj) -> Res<Option<Own>> {
    require_dict(dict, "PyDict_Pop")?;
    #[cfg(Py_3_13)]
    if dicts::local(dict, key).is_none() {
        let mut value = null_mut::<sys::PyObject>();
        let found = relay!(PyDict_Pop(dict, key, &mut value) -> c_int)?;
        // SAFETY: unless the key is missing, the host left a new reference or null.
        return (found != 0).then(|| adopt(unsafe { Host::new(value) }?)).transpose();
    }
    entry(dict, key)?.map(|value| dicts::PyDict_DelItem(dict, key).map(|()| value)).transpose()
}

#[export]
fn PyDict_Pop(dict: Obj, key: Option<Obj>, result: Place) -> Res<bool> {
    // The key of an empty dict is never looked at.
    let keyless = || if dicts::PyDict_Size(dict)? == 0 { Ok(None) } else { null_error() };
    give(result, key.map_or_else(keyless, |key| popped(dict, key)))
}

#[export]
fn PyDict_PopString(dict: Obj, name: &CStr, result: Place) -> Res<bool> {
    give(result, with_name(dict, name, |key| popped(dict, key)))
}

#[export]
fn PyList_GetItemRef(list: Obj, index: isize) -> Res<Option<Own>> {
    if !list.is_list() {
        return fail!(PyExc_TypeError, "expected a list");
    }
    Ok(lists::PyList_GetItem(list, index)?.map(Obj::own))
}

/// Whatever an iterator gave before it failed stays in the list.
#[export]
fn PyList_Extend(list: Obj, items: Obj) -> Res<()> {
    lists::List::of(list, "PyList_Extend")?;
    if items.is(statics::LIST) || items.is(statics::TUPLE) || items == list {
        return lists::_PyList_Extend(list, items).map(drop);
    }
    let iterator = iteration::PyObject_GetIter(items)?;
    while let Some(item) = iteration::PyIter_Next(*iterator)? {
        lists::PyList_Append(list, *item)?;
    }
    Ok(())
}

#[export]
fn PyList_Clear(list: Obj) -> Res<()> {
    lists::PyList_SetSlice(list, 0, isize::MAX, None)
}

#[export]
fn PyIter_NextItem(iterator: Obj, item: Place) -> Res<bool> {
    let next = match iterator.ty().tp_iternext {
        None => fail!(PyExc_TypeError, "expected an iterator, got '{}'", iterator.ty().name()),
        Some(_) => iteration::PyIter_Next(iterator),
    };
    give(item, next)
}

#[cfg(Py_3_13)]
#[export]
fn PyWeakref_GetRef(reference: Option<Obj>, result: Place) -> Res<bool> {
    result.set(None::<Own>);
    let mut target = null_mut::<sys::PyObject>();
    let found = relay!(PyWeakref_GetRef(reference, &mut target) -> c_int)?;
    // SAFETY: unless the target is dead, the host left a new reference or null.
    give(result, (found != 0).then(|| adopt(unsafe { Host::new(target) }?)).transpose())
}

#[cfg(Py_3_14)]
relayed! {
    PyWeakref_IsDead(reference: Option<Obj>) -> {c_int};
}

#[export]
fn PyModule_Add(module: Obj, name: &CStr, value: Option<Own>) -> Res<()> {
    modules::PyModule_AddObjectRef(module, name, value.as_deref().copied())
}

#[export]
fn PyImport_AddModuleRef(gil: Gil, name: &CStr) -> Res<Option<Own>> {
    Ok(imports::PyImport_AddModule(gil, name)?.map(Obj::own))
}

#[export]
fn PyImport_ImportModuleAttr(module: Obj, name: Obj) -> Res<Own> {
    objects::PyObject_GetAttr(*imports::PyImport_Import(module)?, name)
}

#[export]
fn PyImport_ImportModuleAttrString(gil: Gil, module: &CStr, name: &CStr) -> Res<Own> {
    objects::PyObject_GetAttrString(*imports::PyImport_ImportModule(gil, module)?, name)
}

fn sys_attribute(name: Obj) -> Res<Option<Own>> {
    if !name.is_str() {
        return fail!(PyExc_TypeError, "attribute name must be string, not '{}'", name.ty().name());
    }
    let sys = imports::PyImport_ImportModule(name.gil(), c"sys")?;
    entry(modules::PyModule_GetDict(*sys)?.ok_or(Raised)?, name)
}

#[export]
fn PySys_GetOptionalAttr(name: Obj, result: Place) -> Res<bool> {
    give(result, sys_attribute(name))
}

#[export]
fn PySys_GetOptionalAttrString(gil: Gil, name: &CStr, result: Place) -> Res<bool> {
    give(result, PyUnicode_FromString(gil, name).and_then(|name| sys_attribute(*name)))
}

#[export]
fn PySys_GetAttr(name: Obj) -> Res<Own> {
    let lost =
        || fail!(PyExc_RuntimeError, "lost sys.{}", to_host(name)?.utf8()?.to_string_lossy());
    sys_attribute(name)?.map_or_else(lost, Ok)
}

#[export]
fn PySys_GetAttrString(gil: Gil, name: &CStr) -> Res<Own> {
    PySys_GetAttr(*PyUnicode_FromString(gil, name)?)
}
