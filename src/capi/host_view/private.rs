//! The functions with an underscore that generated code and backports call.

use super::prelude::*;
use crate::abi::PyLongObject;
use crate::capi::{dicts, memory, types};
use crate::object::tuple::Tuple;

relayed! {
    _PyLong_Copy(int: As<PyLongObject, Obj>) -> Own;
    _PySet_Update(set: Obj, items: Obj) -> {c_int};
    _PyObject_GenericSetAttrWithDict(object: Obj, name: Obj, value: Option<Obj>, dict: Option<Obj>)
        -> {c_int};
}

#[cfg(not(Py_3_13))]
passed_through! {
    _PyUnicode_ToFoldedFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToLowerFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToTitleFull(character: u32, result: *mut u32) -> c_int;
    _PyUnicode_ToUpperFull(character: u32, result: *mut u32) -> c_int;
}

/// The most derived of `least` and the types of `bases`.
#[export]
fn _PyType_CalculateMetaclass(least: Ty, bases: Obj) -> Res<*mut abi::PyTypeObject> {
    let Some(bases) = Tuple::of(bases) else { return bad_call("_PyType_CalculateMetaclass") };
    let mut candidates = bases.items().iter().flatten().map(|base| base.ty());
    let derives = |ty, base| types::PyType_IsSubtype(ty, Some(base));
    let winner = candidates.try_fold(least, |winner, other| match () {
        () if derives(winner, other) => Ok(winner),
        () if derives(other, winner) => Ok(other),
        () => fail!(
            PyExc_TypeError,
            "metaclass conflict: the metaclass of a derived class must be a (non-strict) subclass \
             of the metaclasses of all its bases"
        ),
    })?;
    Ok(winner.obj().ptr().cast())
}

#[export]
fn _PyErr_ChainExceptions1(earlier: Option<Own>) -> Void {
    let class = earlier.as_ref().map(|earlier| earlier.ty().obj().own());
    crate::capi::errors::_PyErr_ChainExceptions(class, earlier, None)
}

#[cfg(Py_3_14)]
#[export]
fn _Py_SetImmortal(object: Obj) {
    statics::pin(object);
}
#[cfg(not(Py_3_14))]
relayed! {
    _Py_fopen_obj(path: Obj, mode: &CStr) -> {*mut libc::FILE};
}

/// With `suppress`, a missing attribute is null with no exception.
#[export]
fn _PyObject_GenericGetAttrWithDict(
    object: Obj,
    name: Obj,
    dict: Option<Obj>,
    suppress: c_int,
) -> Res<Option<Own>> {
    let found = relay!(
        _PyObject_GenericGetAttrWithDict(object, name, dict, suppress) -> *mut sys::PyObject
    )?;
    // SAFETY: the function returns a new reference, or null.
    unsafe { Host::new(found) }
        .map_or_else(|_| error::check().map(|()| None), |it| adopt(it).map(Some))
}

#[export]
fn _PyStack_AsDict(values: *const *mut PyObject, names: Obj) -> Res<Own> {
    let Some(tuple) = Tuple::of(names) else { return bad_call("_PyStack_AsDict") };
    let dict = dicts::PyDict_New(names.gil())?;
    for (index, name) in tuple.items().iter().enumerate() {
        // SAFETY: C passes a value for each name.
        let Some((name, value)) = name.zip(unsafe { Obj::new(*values.add(index)) }) else {
            return bad_call("_PyStack_AsDict");
        };
        dicts::PyDict_SetItem(*dict, name, value)?;
    }
    Ok(dict)
}

#[export]
fn _PyType_LookupRef(ty: Ty, name: Obj) -> Res<Option<Own>> {
    Ok(types::_PyType_Lookup(ty, name)?.map(Obj::own))
}

#[export]
fn _Py_GET_IMMORTALITY(object: Obj) -> bool {
    statics::is_pinned(object)
}

#[export]
fn _PySlice_GetLongIndices(
    slice: As<abi::PySliceObject, Obj>,
    length: Obj,
    start: Place,
    stop: Place,
    step: Place,
) -> Res<()> {
    let places = [start, stop, step];
    places.iter().for_each(|place| place.set(None::<Own>));
    let indices = adopt(host!(PyObject_CallOneArg(to_host(slice.0)?.attr(c"indices")?, length))?)?;
    let items = Tuple::borrowed(&indices).ok_or(Raised)?.items();
    places.iter().zip(items).for_each(|(place, index)| place.set(index.map(Obj::own)));
    Ok(())
}

#[cfg(not(Py_3_13))]
#[export]
fn _PyDict_Next(
    dict: Obj,
    position: &mut isize,
    key: Place,
    value: Place,
    hash: Out<isize>,
) -> Res<bool> {
    let mut found = [null_mut::<sys::PyObject>(); 2];
    let ([its_key, its_value], mut its_hash) = (&mut found, 0_isize);
    if relay!(_PyDict_Next(dict, position, its_key, its_value, &mut its_hash) -> c_int)? == 0 {
        return Ok(false);
    }
    key.set(crate::capi::borrowed(found[0])?);
    value.set(crate::capi::borrowed(found[1])?);
    hash.set(its_hash);
    Ok(true)
}

#[export]
fn _PyDict_HasOnlyStringKeys(dict: Obj) -> Res<bool> {
    Ok(dicts::entries(dict)?.iter().all(|(key, _)| key.is_str()))
}

/// The result says whether `method` is unbound, and is 0 on failure too.
#[export]
fn _PyObject_GetMethod(object: Obj, name: Obj, method: Place) -> c_int {
    let mut found = null_mut::<sys::PyObject>();
    let is_unbound = relay!(_PyObject_GetMethod(object, name, &mut found) -> c_int);
    // SAFETY: the function has left a new reference, or null.
    let found = unsafe { Host::new(found) }.and_then(adopt).ok();
    let result = is_unbound.ok().filter(|_| found.is_some()).unwrap_or(0);
    method.set(found);
    result
}

#[export]
fn _PyUnicode_JoinArray(
    separator: Option<Obj>,
    items: *const *mut PyObject,
    count: isize,
) -> Res<Own> {
    // SAFETY: C passes so many objects.
    let item =
        |index: usize| unsafe { Obj::new(*items.add(index)) }.ok_or(Raised).and_then(to_host);
    let items = Host::tuple((0..count.max(0) as usize).map(item))?;
    adopt(host!(PyUnicode_Join(separator, items))?)
}

fn duplicate(text: &CStr, allocate: fn(usize) -> *mut c_void) -> *mut c_char {
    let (size, copy) = (text.count_bytes() + 1, allocate(text.count_bytes() + 1).cast::<c_char>());
    if !copy.is_null() {
        // SAFETY: the new block has that size.
        unsafe { copy.copy_from_nonoverlapping(text.as_ptr(), size) };
    }
    copy
}

#[export]
fn _PyMem_Strdup(text: &CStr) -> *mut c_char {
    duplicate(text, memory::PyMem_Malloc)
}

#[export]
fn _PyMem_RawStrdup(text: &CStr) -> *mut c_char {
    duplicate(text, memory::PyMem_RawMalloc)
}

#[export]
fn _PyThreadState_GetDict(thread: *mut abi::PyThreadState) -> Res<Option<Obj>> {
    let thread = crate::capi::thread_states::twin(thread);
    crate::capi::borrowed(relay!(_PyThreadState_GetDict(thread) -> *mut sys::PyObject)?)
}

// A hash or a size that is given in advance is only a hint.

#[export]
fn _PyDict_NewPresized(gil: Gil, _size: isize) -> Res<Own> {
    dicts::PyDict_New(gil)
}

#[export]
fn _PyDict_GetItem_KnownHash(dict: Obj, key: Obj, _hash: isize) -> Res<Option<Obj>> {
    dicts::PyDict_GetItemWithError(dict, key)
}

#[export]
fn _PyDict_SetItem_KnownHash(dict: Obj, key: Obj, value: Obj, _hash: isize) -> Res<()> {
    dicts::PyDict_SetItem(dict, key, value)
}
